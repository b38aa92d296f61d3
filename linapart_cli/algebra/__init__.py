"""Rings, fractions and results: the values that all methods compute with."""
