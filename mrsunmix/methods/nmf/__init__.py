"""Nonnegative matrix factorisation: both the concentrations and the spectra are nonnegative."""
