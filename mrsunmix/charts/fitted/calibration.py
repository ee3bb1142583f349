"""Figures and tables of a calibration."""
