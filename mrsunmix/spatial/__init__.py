"""Geometry of maps, with no knowledge of how they are drawn."""
