"""The default method: it makes candidate answers, and a fitted model chooses among them."""
