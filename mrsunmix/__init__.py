"""Separate measured mixtures into pure components and their concentrations."""
