"""From a program to sums of fractions."""
