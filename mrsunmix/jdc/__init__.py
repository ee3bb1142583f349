"""Joint diagonalisation by congruence: slices X_k ~ A diag(C[k]) A', and the cumulants to fit."""
