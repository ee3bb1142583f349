"""Curve resolution with what the user knows: constrained least squares and known spectra."""
