"""Preparation: steps from Dataset to Dataset. The original is never changed."""
