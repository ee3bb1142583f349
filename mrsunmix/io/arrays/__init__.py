"""Files of named arrays. Each format lists its `Variable`s; `variables` makes a Dataset of them."""
