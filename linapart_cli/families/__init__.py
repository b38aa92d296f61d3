"""Families of integrals: their notation, their configuration, and the splitting of dependent propagators."""
