"""Insert tables and substitutions into a program, sort it by masters, and expand it as a series."""
