"""What the window shows and edits, free of Qt."""
