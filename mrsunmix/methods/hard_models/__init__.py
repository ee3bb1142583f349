"""Hard models: concentrations that follow a rate law, an equilibrium or a decay."""
