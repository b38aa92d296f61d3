"""Find the rules for some keys in a file, whichever program has written it."""
