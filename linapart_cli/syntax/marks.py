"""Every control character that stands for something in a text of ours. Each has one meaning, and none is ever input.

Printers write what they mean, with the exceptions below. docs/architecture.md gives the measurements.
"""

# Around an abbreviated letter in a result. Only the writer of the whole table knows its number, so that replaces it.
# Parked results hold these two, so they are part of the journal's format.
LETTER_START, LETTER_END = "\x01", "\x02"

# In a grid, FLINT prints all monomials at once, and `Printer` replaces its generators by letters. That is
# quicker than printing term by term. A hole keeps the place of a letter, and a field ends a coefficient or a monomial.
HOLE, FIELD = "\x00", "\x03"
