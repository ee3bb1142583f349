"""Canonical polyadic fits of the slices that impose neither symmetry nor nonnegativity."""
