"""How each family of programs spells an expression."""

from typing import NamedTuple


class Dialect(NamedTuple):
    name: str
    juxtaposition: bool = False  # whether `a b` and `f(x)` are products
    call: str = "("
    list: str = "["
    power: str = "^"
    imaginary: str = "I"
    sqrt: str | None = None  # None prints x^(1/2)
    den: str | None = None  # the function that is 1 / its argument, in which denominators are printed
    rat: str | None = None  # the function that is the ratio of its two arguments
    noncommuting: frozenset[str] = frozenset()


MATHEMATICA = Dialect("mathematica", juxtaposition=True, call="[", list="{", sqrt="Sqrt")
PLAIN = Dialect("plain")
FORM = Dialect("form", imaginary="i_", noncommuting=frozenset({"g_", "g5_", "g6_", "g7_", "gi_"}))
LATEX = Dialect("latex", list="{")
# Atoms are compared and sorted by their spelling in this dialect, with their names folded.
NEUTRAL = Dialect("neutral", call="[", list="{")

CLOSING = {"(": ")", "[": "]", "{": "}"}
SQUARE_ROOTS = ("Sqrt", "sqrt", "sqrt_")
# What Kira, Reduze and FORM's PolyRatFun write. Outside FORM these are ordinary names.
DEN_NAMES = ("den", "Den")
NUM_NAMES = ("num", "Num")
RAT_NAMES = ("rat", "prf", "Rat")
