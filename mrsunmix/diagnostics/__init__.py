"""How many components there are, what they are, and how far a result can be trusted."""
