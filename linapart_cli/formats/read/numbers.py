"""A run of plain numbers in a list. Tables hold thousands of them, so a job may take the run as one item."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from flint import fmpq

from ..pieces import Cell, Item, Piece, Role
from ..source import position

MOST_DIGITS = 200
_DIGITS = rf"[1-9][0-9]{{0,{MOST_DIGITS - 1}}}+"
NUMBER = re.compile(rf"(?:-?{_DIGITS}(?>(?:/{_DIGITS})?)|0)")
COMMA = re.compile(r"(,[ \t\n]*+)")
RUN = re.compile(rf"{NUMBER.pattern}(?=,)(?:,[ \t\n]*+{NUMBER.pattern}(?=,)){{3,4000}}")


class Numbers(NamedTuple):
    text: str  # from the first number to the last
    first: Cell  # without its text
    counted: bool  # whether its list adds a level to the paths

    @property
    def cells(self) -> int:
        return self.text.count(",") + 1

    def reduced(self) -> str:
        """With each fraction in lowest terms."""
        parts = COMMA.split(self.text)
        parts[::2] = [str(number_of(part)) if "/" in part else part for part in parts[::2]]
        return "".join(parts)

    def items(self) -> Iterator[Item]:
        first = self.first
        line, column, path = first.line, first.column, first.path
        for part in COMMA.split(self.text):
            if part[0] == ",":
                yield Piece(Role.LAYOUT, ",", "", first.dialect, line)
                if len(part) > 1:
                    yield Piece(Role.LAYOUT, part[1:])
                path = (*path[:-1], int(path[-1]) + 1) if self.counted else path
            else:
                yield Cell(part, part, first.dialect, line, column, path, first.left)
            line, column = position(part, line, column)


def number_of(text: str) -> fmpq:
    top, _, bottom = text.partition("/")
    return fmpq(int(top), int(bottom or 1))


def are_equal(left: str, right: str) -> bool:
    """Whether two texts are plain numbers, or runs of them, with the same values. By cross products."""
    lefts, rights = COMMA.split(left)[::2], COMMA.split(right)[::2]
    return len(lefts) == len(rights) and all(map(_are_equal, lefts, rights))


def _are_equal(left: str, right: str) -> bool:
    if not NUMBER.fullmatch(left) or not NUMBER.fullmatch(right):
        return False
    (a, _, b), (c, _, d) = left.partition("/"), right.partition("/")
    return left == right or int(a) * int(d or 1) == int(c) * int(b or 1)


def one_by_one(items: Iterable[Item | Numbers]) -> Iterator[Item]:
    for item in items:
        if isinstance(item, Numbers):
            yield from item.items()
        else:
            yield item
