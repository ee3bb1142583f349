"""Figures and tables of kinetic, equilibrium, decay and trilinear models."""
