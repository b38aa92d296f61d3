"""Containers. A reader yields the cells of a file and the text between them; joined, they are the file again."""

# What --from accepts, and the family of containers that each belongs to.
FORMATS = {
    "mathematica": "nested",
    "notebook": "nested",
    "plain": "nested",
    "lines": "nested",
    "python": "nested",
    "maple": "nested",
    "maxima": "nested",
    "singular": "nested",
    "fire": "nested",
    "form": "form",
    "matrix": "matrix",
    "entries": "entries",
    "reduze": "reduze",
    "kira": "kira",
    "json": "json",
    "terms": "terms",
}
