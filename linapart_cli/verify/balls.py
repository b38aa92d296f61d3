"""Compare two programs in complex ball arithmetic, where roots take their principal values."""

from math import prod

from flint import acb, ctx, fmpq

from ..algebra.program import Kind, Node, fold
from .modular import Fold, drawn, identity

# The balls must agree to this many bits beyond the range of all numbers met on the way.
MARGIN = 512
MOST_BITS = 2**22

Expression = tuple[list[Node], int]


def agree(left: Expression, right: Expression, seed: tuple[int, int], names: Fold) -> bool:
    precision = 2 * MARGIN
    while precision <= MOST_BITS:
        with ctx.workprec(precision):
            point = _Point(seed, names)
            difference = point.value(*left) - point.value(*right)
            if not difference.contains(0):
                return False
            needed = MARGIN + 2 * point.range
            if difference.is_finite() and difference.rad() < fmpq(1, 2) ** needed:
                return True
        precision = max(2 * precision, 2 * needed)
    return False


class _Point:
    def __init__(self, seed: tuple[int, int], names: Fold) -> None:
        self.seed, self.names = seed, names
        self.range = 0  # in bits: the longest number, or the largest or smallest value

    def value(self, nodes: list[Node], root: int) -> acb:
        return fold(nodes, root, lambda index, values: self._noted(self._step(nodes[index], values)))

    def _noted(self, value: acb) -> acb:
        if value.is_finite() and not value.contains(0):
            mantissa, exponent = abs(value).mid().man_exp()
            self.range = max(self.range, abs(int(exponent) + mantissa.bit_length()))
        return value

    def _number(self, number: fmpq) -> acb:
        self.range = max(self.range, number.height_bits())
        return acb(number)

    def _random(self, *key: object) -> acb:
        bits = drawn(self.seed, *key)
        return acb(bits % 2**64 - 2**63, (bits >> 64) % 2**64 - 2**63) / 2**62

    def _step(self, node: Node, values: dict[int, acb]) -> acb:
        kind, args, data = node
        parts = [values[arg] for arg in args]
        if kind == Kind.NUMBER:
            return self._number(data)
        if kind == Kind.IMAGINARY:
            return acb(0, 1)
        if kind in (Kind.SUM, Kind.PRODUCT):
            return sum(parts, acb(0)) if kind == Kind.SUM else prod(parts, start=acb(1))
        if kind in (Kind.POWER, Kind.RAISE):
            return parts[0] ** (data if kind == Kind.POWER else parts[1])
        if kind == Kind.RUN:
            terms = data.factors(values.__getitem__, self._number)
            return sum((self._noted(prod(factors, start=acb(1))) for factors in terms), acb(0))
        # An unknown function is some analytic one, different for each name, that is neither linear nor symmetric.
        key = identity(node, self.names), len(parts)
        mixed = sum((self._random(key, i) * part for i, part in enumerate(parts)), self._random(key))
        return mixed + 1 / (mixed * mixed + self._random(key, "pole")) if parts else mixed
