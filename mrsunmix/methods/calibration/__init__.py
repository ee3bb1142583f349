"""Methods that learn from known samples or known spectra."""
