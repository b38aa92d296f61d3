"""From a result to its text."""
