"""Joint diagonalisers that sweep over columns or pairs of columns."""
