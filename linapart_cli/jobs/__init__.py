"""One module for each command, and what they share: the planning of paths, and notices."""
