"""A run in the formats of other programs. Nothing written here carries a folder path."""
