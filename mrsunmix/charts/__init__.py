"""Figures and their captions as plain descriptions, which the window and the report both draw."""
