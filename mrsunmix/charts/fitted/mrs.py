"""Figures and tables of a fit of metabolites."""
