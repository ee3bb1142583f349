"""Classical ICA: whiten the mixtures, then find the rotation that separates them."""
