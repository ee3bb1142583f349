"""Readers: a small module for each format, behind `load`."""
