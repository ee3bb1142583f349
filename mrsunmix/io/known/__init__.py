"""What is known beside the mixtures: reference spectra and concentrations."""
