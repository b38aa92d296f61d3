"""Put the text of a cell together from the printed coefficients of its products of functions."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from ..syntax.dialects import Dialect
from ..syntax.lexicon import STRING

# Python's compiler nests a sum one level for each term, and gives up at a few thousand. This changes the bytes.
LONGEST_PYTHON_SUM = 500
SUM_TOKEN = rf'{STRING}|[][()]|(?<![*,])\s?[-+]|[^][()"+\- ]+|.'


class PrintedSum(NamedTuple):
    """The coefficient of one product of functions, or a stretch of its terms."""

    position: int  # of the product in its cell
    functions: str
    terms: str  # each with its sign, as " + ..." or " - ..."


def joined(terms: str) -> str:
    """Signed terms as an expression."""
    if not terms:
        return "0"
    return terms[3:] if terms[1] == "+" else "-" + terms[3:]


def whole_text(sums: Iterable[PrintedSum], dialect: Dialect) -> str:
    """The stretches of one product must come in their order.

    >>> from ..syntax.dialects import PLAIN
    >>> whole_text([PrintedSum(0, "", " - 1/x"), PrintedSum(1, "f(1)", " + 1/x"), PrintedSum(1, "f(1)", " - y")], PLAIN)
    '-1/x + f(1)*(1/x - y)'
    """
    parts: list[str] = []
    printed = sorted((item for item in sums if item.terms), key=lambda item: item.position)
    for (_, functions), stretches in groupby(printed, key=lambda item: item[:2]):
        first, *rest = (stretch.terms for stretch in stretches)
        if not functions:
            parts += [first, *rest]
        elif not rest and first in (" + 1", " - 1"):
            parts.append(first[:3] + functions)
        else:
            parts += [f" + {functions}{dialect.times}(", joined(first), *rest, ")"]
    text = "".join([joined(parts[0]), *parts[1:]]) if parts else "0"
    return _in_short_sums(text) if dialect.power == "**" else text


def _in_short_sums(text: str) -> str:
    """With the terms of each long sum in groups. How long a sum is shows only once its shares are put together."""
    if text.count("+") + text.count("-") <= 2 * LONGEST_PYTHON_SUM:
        return text
    levels: list[list[list[str]]] = [[[]]]  # for each open bracket, the tokens of each of its terms so far
    for token in re.findall(SUM_TOKEN, text):
        if token in (")", "]"):
            token = _grouped(levels.pop()) + token
        elif token.strip() in ("+", "-") and levels[-1][-1]:
            levels[-1].append([])
        levels[-1][-1].append(token)
        if token in ("(", "["):
            levels.append([[]])
    return _grouped(levels.pop())


def _grouped(tokens: list[list[str]]) -> str:
    terms = ["".join(term) for term in tokens]
    while len(terms) > 2 * LONGEST_PYTHON_SUM:
        groups = ("".join(terms[i : i + LONGEST_PYTHON_SUM]) for i in range(0, len(terms), LONGEST_PYTHON_SUM))
        first, *others = (f"({group.lstrip(' +')})" for group in groups)
        terms = [first, *(f" + {group}" for group in others)]
    return "".join(terms)
