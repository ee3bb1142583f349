"""The default method: it weighs the readings that the data allows, and says which it took."""
