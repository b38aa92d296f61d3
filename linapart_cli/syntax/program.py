"""A parsed expression: a list of nodes, each of which refers to earlier ones by position.

Equal subexpressions share one node. Nothing that walks a program recurses, so nesting depth costs only time.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import IntEnum
from itertools import repeat
from typing import Any, NamedTuple, TypeVar

from flint import fmpq, fmpq_mpoly

Computed = TypeVar("Computed")

RATIONAL = re.compile(r"-?[0-9]+(?:/0*[1-9][0-9]*)?")
MONOMIAL_FACTOR = re.compile(r"-?([A-Za-z][A-Za-z0-9_]*)(?:\^[0-9]+)?")


class Kind(IntEnum):
    NUMBER = 0  # data: an fmpq
    NAME = 1  # data: the name as it was spelled
    IMAGINARY = 2
    STRING = 3  # data: the text with its quotes; legal only inside a call
    SUM = 4
    PRODUCT = 5
    POWER = 6  # one argument; data: an int
    RAISE = 7  # base and exponent, which is not a whole number
    CALL = 8  # data: (the name, or None if the first argument is the head; the opening bracket)
    LIST = 9  # data: the opening bracket; legal only inside a call
    RUN = 10  # data: a Run


DOT = ("Dot", ".")  # the data of the call that a dot product is
ATOMS = (Kind.NAME, Kind.CALL, Kind.RAISE)
ARITHMETIC = (Kind.SUM, Kind.PRODUCT, Kind.POWER, Kind.RUN)


class Node(NamedTuple):
    kind: Kind
    args: tuple[int, ...] = ()
    data: Any = None


class Run:
    """A long sum kept as validated text, so that it needs no node for each term.

    Term i is heads[i] over the product of tails[i]; a head is tokens with `*` between them. A token is a RATIONAL,
    or a key of `above` (in a head) or `below` (in a tail). Those give its node; one of `below` is already inverted.
    """

    def __init__(
        self, heads: Sequence[str], tails: Sequence[tuple[str, ...]], above: dict[str, int], below: dict[str, int]
    ) -> None:
        self.heads = heads
        self.tails = tails  # none at all, if no term has one
        self.above = above
        self.below = below
        self.polynomial: fmpq_mpoly | None = None  # once FLINT has read all of it, with the names as generators

    def factors(self, value: Callable[[int], Computed], number: Callable[[fmpq], Computed]) -> Iterator[list[Computed]]:
        """The factors of each term, given the value of a node and of a number. This is the slow, general way."""
        for head, tail in zip(self.heads, self.tails or repeat(())):
            above = [value(self.above[t]) if t in self.above else number(fmpq(t)) for t in head.split("*")]
            yield above + [value(self.below[t]) if t in self.below else number(1 / fmpq(t)) for t in tail]


def reachable(nodes: list[Node], roots: Iterable[int], kinds: Iterable[Kind] = Kind) -> list[int]:
    """The nodes under `roots`, in ascending order, looking only inside nodes of the given kinds."""
    opened = frozenset(kinds)
    seen = set(roots)
    stack = list(seen)
    while stack:
        node = nodes[stack.pop()]
        if node.kind in opened:
            for arg in node.args:
                if arg not in seen:
                    seen.add(arg)
                    stack.append(arg)
    return sorted(seen)


def fold(
    nodes: list[Node], root: int, step: Callable[[int, dict[int, Computed]], Computed], kinds: Iterable[Kind] = Kind
) -> Computed:
    """Compute `step(position, values so far)` from the leaves up, dropping each value after its last use."""
    opened = frozenset(kinds)
    order = reachable(nodes, [root], opened)
    last_use = {arg: index for index in order if nodes[index].kind in opened for arg in nodes[index].args}
    values: dict[int, Computed] = {}
    for index in order:
        values[index] = step(index, values)
        for arg in nodes[index].args:
            if last_use.get(arg) == index:
                values.pop(arg, None)
    return values[root]
