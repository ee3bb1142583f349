"""Steps for MR spectra: coils, water, frequency, phase and line shape."""
