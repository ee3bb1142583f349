"""How many chemical species the data holds, judged from its singular values and vectors."""
