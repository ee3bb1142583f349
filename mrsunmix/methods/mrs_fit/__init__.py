"""Linear-combination fitting of MR spectra with a basis of metabolites."""
