"""The normal form for denominators of any degree, by chains of ideals."""
