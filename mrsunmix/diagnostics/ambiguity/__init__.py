"""Rotational ambiguity: the other solutions that fit as well, within noise and constraints."""
