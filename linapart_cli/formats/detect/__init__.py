"""Recognise the format and the language of a file from its start."""
