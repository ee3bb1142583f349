"""Spin physics: the signals that metabolites give in an MR experiment."""
