"""Figures, described once and drawn for the window or for print, and the HTML report."""
