"""Arithmetic on products of operations. A sum is nested by Horner's rule, its most frequent factor first."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from flint import fmpq

from ..algebra.horner import common_factors
from ..errors import DivisionByZero
from .graph import Graph, sign_of

Factors = tuple[tuple[int, int], ...]  # operations with their exponents, sorted
# A sum serves for its multiples only up to this factor. Otherwise its powers might overflow where the cell's do not.
LARGEST_MULTIPLE = 16


class Scaled(NamedTuple):
    """A number times a product that is not computed yet, so that it can still lose factors to a bracket."""

    number: fmpq
    factors: Factors = ()


def product_of(values: Iterable[Scaled]) -> Scaled:
    number = fmpq(1)
    powers: dict[int, int] = {}
    for value in values:
        number *= value.number
        for base, exponent in value.factors:
            powers[base] = powers.get(base, 0) + exponent
    return Scaled(number, tuple(sorted([item for item in powers.items() if item[1]])) if number else ())


def power_of(value: Scaled, exponent: int) -> Scaled:
    if not value.number and exponent <= 0:
        raise DivisionByZero
    return Scaled(value.number**exponent, tuple((base, m * exponent) for base, m in value.factors if exponent))


def single(operand: int) -> Scaled:
    return Scaled(fmpq(sign_of(operand)), ((abs(operand), 1),))


class Nesting:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._sums: dict[Hashable, list[tuple[fmpq, Scaled]]] = {}  # the multiples of a sum, with their first numbers

    def operand(self, value: Scaled) -> int:
        graph, (number, factors) = self.graph, value
        operands = [graph.power(base, exponent) for base, exponent in factors]
        if operands and abs(number) == 1:
            return sign_of(number) * graph.product(operands)
        return graph.product([graph.number(number), *operands])

    def sum_of(self, values: Iterable[Scaled]) -> Scaled:
        """The brackets are found from the outside in, and summed from the inside out."""
        brackets = [_combined(values)]
        places: list[tuple[int, Scaled]] = []  # of each inner bracket: the one around it, and its factor
        for position, terms in enumerate(brackets):
            for factor, inner in _take_brackets(terms):
                brackets.append(inner)
                places.append((position, factor))
        while places:
            position, factor = places.pop()
            brackets[position].append(product_of([factor, self._flat(brackets.pop())]))
        return self._flat(brackets[0])

    def _flat(self, terms: list[Scaled]) -> Scaled:
        terms = _combined(terms)
        if len(terms) < 2:
            return terms[0] if terms else Scaled(fmpq(0))
        first = terms[0].number
        ratios = [term.number / first for term in terms]
        key = tuple([(term.factors, ratio.p, ratio.q) for term, ratio in zip(terms, ratios)])
        multiples = self._sums.setdefault(key, [])
        for other_first, other in multiples:
            if max(abs(first / other_first), abs(other_first / first)) <= LARGEST_MULTIPLE:
                return product_of([other, Scaled(first / other_first)])
        multiples.append((first, self._added(terms)))
        return multiples[-1][1]

    def _added(self, terms: list[Scaled]) -> Scaled:
        """Terms with the same number are multiplied by it together."""
        alike: dict[tuple[object, object], list[Scaled]] = {}
        for term in terms:
            alike.setdefault((abs(term.number.p), term.number.q), []).append(term)
        parts = []
        for group in alike.values():
            size = abs(group[0].number)
            if len(group) == 1 or (size == 1 and len(alike) > 1):
                parts += group
            else:
                operands = [self.operand(Scaled(term.number / size, term.factors)) for term in group]
                parts.append(product_of([Scaled(size), single(self.graph.sum(operands))]))
        return single(self.graph.sum(map(self.operand, parts))) if len(parts) > 1 else parts[0]


def _combined(values: Iterable[Scaled]) -> list[Scaled]:
    numbers: dict[Factors, fmpq] = {}
    for number, factors in values:
        numbers[factors] = numbers[factors] + number if factors in numbers else number
    return [Scaled(numbers[factors], factors) for factors in sorted(numbers) if numbers[factors]]


def _take_brackets(terms: list[Scaled]) -> list[tuple[Scaled, list[Scaled]]]:
    """Remove the terms that share a factor, and return each such factor with what it multiplies."""
    if len(terms) < 2:
        return []
    # A factor above the line is not the same as that factor below it.
    factors = [[(base, exponent > 0) for base, exponent in term.factors] for term in terms]
    shared, left = common_factors(factors, cost=lambda factor: 1)
    brackets = [_bracket([terms[i] for i in positions], base) for (base, _), positions in shared]
    terms[:] = [terms[i] for i in left]
    return brackets


def _bracket(terms: list[Scaled], base: int) -> tuple[Scaled, list[Scaled]]:
    lowest = min((m for term in terms for other, m in term.factors if other == base), key=abs)
    inner = [
        Scaled(number, tuple([(b, m - lowest if b == base else m) for b, m in factors if b != base or m != lowest]))
        for number, factors in terms
    ]
    return Scaled(fmpq(1), ((base, lowest),)), inner
