"""Polynomial ideals and their Groebner bases."""
