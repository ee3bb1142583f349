"""The constraints that MCR-ALS offers, one a file, in the order in which they are imposed."""

from mrsunmix.methods.mcr.rules import closure, equality, nonnegativity, unimodality

RULES = (nonnegativity.RULE, closure.RULE, unimodality.RULE, equality.RULE)
