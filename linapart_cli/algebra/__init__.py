"""Expressions as data, factored fractions, letters and their arrangements, and the type of a result."""
