"""Building blocks that every family of methods shares."""
