"""Dialogs. Each collects choices and leaves the work to a controller."""
