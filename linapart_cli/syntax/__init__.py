"""From text to a program, and from the atoms of a program back to text."""
