"""Working out what a file leaves unsaid: its axis, orientation, positions and headings."""
