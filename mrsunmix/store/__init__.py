"""The three formats that keep work: project, result and recipe."""
