"""Keep deep Horner forms from costing time quadratic in their depth.

Each level of ((a x + b) x + c) x + ... would copy the whole polynomial so far. Instead the levels are recorded as
maps p -> m p + a, and neighbouring maps are composed pairwise, like the digits of a long number.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..algebra.ring import Poly
from .sums import Arithmetic, Value

LONG = 400  # a heuristic: a polynomial with fewer terms is copied rather than deferred


class _Map(NamedTuple):
    """p -> factor * p + summand."""

    factor: Poly
    summand: Poly
    levels: int  # how many levels of the form it stands for
    earlier: "_Map | None"  # the map to apply before this one


class Deferred(NamedTuple):
    """A long polynomial, and the last of the maps that are still to be applied to it."""

    base: Poly
    last: _Map


Pending = Value | Deferred


class Horner:
    """Sums and products that are deferred where one operand is a long polynomial and all others are short ones."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic, self.one = arithmetic, arithmetic.ring.one

    def add(self, operands: Sequence[Pending]) -> Pending:
        long, short = _long_and_short(operands)
        if long is not None and isinstance(summand := self.arithmetic.add(short), Poly):
            return self._deferred(long, self.one, summand)
        return self.arithmetic.add(map(self.applied, operands))

    def multiply(self, operands: Sequence[Pending]) -> Pending:
        long, short = _long_and_short(operands)
        if long is not None and isinstance(factor := self.arithmetic.multiply(short), Poly) and len(factor) == 1:
            return self._deferred(long, factor, self.one * 0)
        return self.arithmetic.multiply(map(self.applied, operands))

    def applied(self, value: Pending) -> Value:
        """With all its maps applied."""
        if not isinstance(value, Deferred):
            return value
        whole = value.last
        while whole.earlier is not None:
            whole = self._composed(whole, whole.earlier)
        return self.arithmetic.times(whole.factor, value.base) + whole.summand

    def _deferred(self, long: Poly | Deferred, factor: Poly, summand: Poly) -> Deferred:
        base, earlier = long if isinstance(long, Deferred) else (long, None)
        last = _Map(factor, summand, 1, earlier)
        while last.earlier is not None and last.earlier.levels <= last.levels:
            last = self._composed(last, last.earlier)
        return Deferred(base, last)

    def _composed(self, outer: _Map, inner: _Map) -> _Map:
        times = self.arithmetic.times
        factor, summand = times(outer.factor, inner.factor), times(outer.factor, inner.summand) + outer.summand
        return _Map(factor, summand, outer.levels + inner.levels, inner.earlier)


def _long_and_short(operands: Sequence[Pending]) -> tuple[Poly | Deferred | None, list[Poly]]:
    """The one long polynomial, if all the other operands are short ones; and those."""
    short = [operand for operand in operands if isinstance(operand, Poly) and len(operand) < LONG]
    if len(short) != len(operands) - 1 or not short:
        return None, short
    other = next(operand for operand in operands if not isinstance(operand, Poly) or len(operand) >= LONG)
    return None if isinstance(other, list) else other, short
