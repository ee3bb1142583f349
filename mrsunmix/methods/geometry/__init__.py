"""Methods that choose a P x P transformation of the signal subspace from its shape.

With mixtures ~ U diag(s) V, every factorisation that fits is spectra = W V and concentrations
= U diag(s) inv(W) for some unmixing matrix W. They all fit equally well, so these methods pick
W by what the columns of V (the points) or the rows of U (the mixtures) look like.
"""
