"""Touching files safely: bounded reading, plain refusals and atomic writing."""
