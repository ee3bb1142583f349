"""Sparse ICA on the derivatives of the spectra."""
