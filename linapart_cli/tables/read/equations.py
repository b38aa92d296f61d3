"""The equations of Reduze and Kira as rules. The terms of each add up to zero, and it is solved for the first."""

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby

from ...errors import InputError
from ...families.notation import REDUZE_NUMBERS
from ...formats.pieces import Cell, Item, Role
from ...formats.read.equations import REDUZE_INTEGRAL
from .skimming import keys_of
from .wanted import KeyedRule, rule_at, unreadable


def rules_in(items: Iterable[Item], file: str, keys: Collection[str]) -> Iterator[KeyedRule]:
    for _, cells in groupby(_coefficients(items, file), key=lambda cell: cell.path[0]):
        (left, first), *others = [(_as_call(cell.left.text), cell) for cell in cells if cell.left]
        if (key := keys_of([left])[0]) in keys:
            if any(integral.isdigit() for integral, _ in others):
                raise unreadable(file, first.line, left, "it has a weight in the place of an integral")
            terms = "+".join(f"{integral}*({cell.text})" for integral, cell in others) or "0"
            yield key, rule_at(file, first, left, f"-({terms})/({first.text})")


def calls_of_reduze(text: str) -> str:
    """The integrals of a text.

    >>> calls_of_reduze("  T 2 3  2 0  1 1 0\\n   (d-3)/s\\n")
    'T[1,1,0]'
    """
    return " ".join(map(_as_call, re.findall(rf"(?<!\S){REDUZE_INTEGRAL.pattern}", text)))


def _coefficients(items: Iterable[Item], file: str) -> Iterator[Cell]:
    for item in items:
        if isinstance(item, Cell):
            yield item
        elif item.role == Role.CODE:
            raise InputError(f"{file}:{item.line}:1: this is no integral times a coefficient; correct it")


def _as_call(integral: str) -> str:
    name, *numbers = integral.split()
    return integral if "[" in name or not numbers else f"{name}[{','.join(numbers[REDUZE_NUMBERS:])}]"
