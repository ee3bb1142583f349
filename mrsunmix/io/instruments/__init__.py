"""Readers of the formats that instruments and their programs write."""
