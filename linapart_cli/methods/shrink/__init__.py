"""The search for the shortest form."""
