"""Enumerate the admissible bases of an arrangement that is given by integer rows (slopes, then the constant).

A chain picks letters from late to early. Each must be the earliest of its class of proportional letters on the flat
cut out so far, which is what it means to hold no broken circuit.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from math import gcd
from typing import NamedTuple, TypeVar

from flint import fmpz_mat

Unit = TypeVar("Unit")
IntegerRow = tuple[int, ...]
Classes = dict[IntegerRow, tuple[int, int]]  # a primitive row -> (its earliest letter, the total power of its letters)

# A heuristic: chains are cut into at least this many independent units, which are dealt to the shares.
UNITS = 200


class Chain(NamedTuple):
    letters: tuple[int, ...]
    classes: Classes  # all that are not constant on the flat, in order of their earliest letters
    missing: int  # letters still to be picked


def pivot_columns(rows: Sequence[IntegerRow]) -> list[int]:
    """The variables that are pivots of the slopes. The other variables can be left out."""
    reduced, _, rank = fmpz_mat([list(row[:-1]) for row in rows]).rref()
    return [next(column for column, entry in enumerate(row) if entry) for row in reduced.tolist()[:rank]]


def admissible_bases(
    rows: Sequence[IntegerRow], powers: Sequence[int], share: tuple[int, int]
) -> Iterator[tuple[int, ...]]:
    """The bases whose letters can all get a pole, each from its latest letter down, in ascending order.

    The rows must have full rank. Share (i, n) is the i-th of n consecutive stretches.
    """
    for unit in stretch(_units(tuple(rows), tuple(powers), UNITS if share[1] > 1 else 1), share):
        for chain in _completions(unit, restrict_last=False):
            yield chain.letters


@lru_cache(maxsize=1)
def _units(rows: tuple[IntegerRow, ...], powers: tuple[int, ...], wanted: int) -> list[Chain]:
    """The beginnings of all chains. Cached, since a worker does several shares of one cell."""
    units = [Chain((), _merged(zip(rows, enumerate(powers))), len(rows[0]) - 1)]
    while 0 < len(units) < wanted and units[0].missing:
        units = [longer for chain in units for longer in _extensions(chain, restrict=chain.missing > 1)]
    return units


def lightest_direction(rows: Sequence[IntegerRow], powers: Sequence[int]) -> int:
    """The least total power of the letters that vary along some direction.

    A fraction whose numerator has a lower degree vanishes at infinity on every line, so all its terms have full rank.
    """
    classes = _merged(((*row[:-1], 0), (i, power)) for i, (row, power) in enumerate(zip(rows, powers)))
    lines = _completions(Chain((), classes, len(rows[0]) - 2), restrict_last=True)
    return min(sum(power for _, power in line.classes.values()) for line in lines)


def stretch(items: Sequence[Unit], share: tuple[int, int]) -> Sequence[Unit]:
    return items[len(items) * share[0] // share[1] : len(items) * (share[0] + 1) // share[1]]


def _completions(start: Chain, restrict_last: bool) -> Iterator[Chain]:
    stack = [start]
    while stack:
        chain = stack.pop()
        if chain.missing:
            stack += reversed(list(_extensions(chain, restrict_last or chain.missing > 1)))
        else:
            yield chain


def _extensions(chain: Chain, restrict: bool) -> Iterator[Chain]:
    for position, (plane, (letter, power)) in enumerate(chain.classes.items()):
        if chain.letters and letter > chain.letters[-1]:
            return
        # The rest of the chain is picked from the classes before this one, so there must be enough of them.
        if power and position >= chain.missing - 1:
            classes = _restricted(chain.classes, plane) if restrict else {}
            yield Chain((*chain.letters, letter), classes, chain.missing - 1)


def _restricted(classes: Classes, plane: IntegerRow) -> Classes:
    pivot = next(i for i, entry in enumerate(plane) if entry)
    lead, rest = plane[pivot], plane[:pivot] + plane[pivot + 1 :]
    images = []
    for row, value in classes.items():
        slope, image = row[pivot], row[:pivot] + row[pivot + 1 :]
        images.append((tuple([lead * a - slope * b for a, b in zip(image, rest)]) if slope else image, value))
    return _merged(images)


def _merged(rows: Iterable[tuple[IntegerRow, tuple[int, int]]]) -> Classes:
    classes: Classes = {}
    zero = (0,)
    for row, value in rows:
        if not any(row[:-1]):
            continue
        content = gcd(*row) if row > zero * len(row) else -gcd(*row)
        if content != 1:
            row = tuple([entry // content for entry in row])
        classes[row] = (classes[row][0], classes[row][1] + value[1]) if row in classes else value
    return classes
