"""Checks of value and form. They work on parsed programs and share no code with the methods."""
