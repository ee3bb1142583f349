"""Independent component analysis by joint diagonalisation of cumulants."""
