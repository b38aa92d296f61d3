"""Keep deep Horner forms from costing time quadratic in their depth.

Each level of ((a x + b) x + c) x + ... would copy the whole polynomial so far. Instead the levels are recorded as
maps p -> m p + a, and neighbouring maps are composed pairwise, like the digits of a long number.
"""

from collections.abc import Callable, Sequence

from ..algebra.ring import Poly
from .sums import Arithmetic, Value

# Copying a polynomial of this many terms takes as long as recording a level (about 3 microseconds).
LONG = 400

Level = tuple[Poly, Poly, int, "Level | None"]  # m, a, how many maps it stands for, the maps applied before it


class Deferred:
    """A long polynomial, and the maps that are still to be applied to it."""

    def __init__(self, base: Poly, levels: Level | None, arithmetic: Arithmetic) -> None:
        self.base, self.levels, self.arithmetic = base, levels, arithmetic

    @staticmethod
    def settle(value: "Value | Deferred") -> Value:
        if not isinstance(value, Deferred):
            return value
        if value.levels is not None:
            level = value.levels
            while level[3] is not None:
                level = value._composed(level, level[3])
            value.base, value.levels = value.arithmetic.times(level[0], value.base) + level[1], None
        return value.base

    @staticmethod
    def apply(
        operation: Callable[[Sequence[Value]], Value],
        adding: bool,
        operands: Sequence["Value | Deferred"],
        arithmetic: Arithmetic,
    ) -> "Value | Deferred":
        """The sum or product of `operands`, deferred if one is a long polynomial and the others are short ones."""
        short = [operand for operand in operands if isinstance(operand, Poly) and len(operand) < LONG]
        if len(short) == len(operands):
            return operation(short)
        if len(short) == len(operands) - 1 > 0:
            long = next(o for o in operands if not isinstance(o, Poly) or len(o) >= LONG)
            step = long if isinstance(long, list) else operation(short)
            if isinstance(step, Poly) and not isinstance(long, list) and (adding or len(step) == 1):
                one = arithmetic.ring.one
                deferred = long if isinstance(long, Deferred) else Deferred(long, None, arithmetic)
                level: Level = (one, step, 1, deferred.levels) if adding else (step, one * 0, 1, deferred.levels)
                while level[3] is not None and level[3][2] <= level[2]:
                    level = deferred._composed(level, level[3])
                return Deferred(deferred.base, level, arithmetic)
        return operation([Deferred.settle(operand) for operand in operands])

    def _composed(self, outer: Level, inner: Level) -> Level:
        times = self.arithmetic.times
        return times(outer[0], inner[0]), times(outer[0], inner[1]) + outer[1], outer[2] + inner[2], inner[3]
