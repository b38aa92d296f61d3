"""Long sums, added in pairs: the operands stay alike in size, so n terms cost n log n and not n^2."""

from collections.abc import Callable, Sequence
from typing import TypeVar

Addend = TypeVar("Addend")


def in_pairs(summands: Sequence[Addend], add: Callable[[Addend, Addend], Addend]) -> Addend:
    """The sum of one or more summands. Neighbours are added first."""
    level = list(summands)
    while len(level) > 1:
        sums = [add(left, right) for left, right in zip(level[::2], level[1::2])]
        level = sums + level[2 * len(sums) :]
    return level[0]
