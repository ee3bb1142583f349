"""Simulated spectra and the sample data that is built from them."""
