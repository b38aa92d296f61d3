"""Evaluate a condensed text into sums of fractions, as `Collector` does a program. Pieces that recur are read once."""

import re
from functools import lru_cache

from ..algebra.fraction import Fraction
from ..algebra.ring import Generator, Poly, Ring, remembered, ring_of
from ..limits import Limits
from ..syntax.condensed import GROUP, NAME, Condensed, Unsuitable, is_polynomial, terms_of
from ..syntax.dialects import Dialect
from ..syntax.names import folded, meaning
from ..syntax.vocabulary import CONSTANT
from .collector import Collected, inverted
from .sums import Arithmetic, Value
from .symbols import Variables, generators_of, in_ring_order

LONGEST_KEPT, MOST_KEPT = 2000, 20_000  # characters of a piece that is remembered, and such pieces; heuristics
LONG_POLYNOMIAL = 20_000  # characters of one that verification evaluates without reading it again
DIVISOR = re.compile(rf"/-?({GROUP}|\w+)")
INVERTED = rf"({GROUP}|\b\w++)\^\(?-"  # slow to compile, and seldom needed
PLACEHOLDER = re.compile(r"(?<!\w)_[0-9]")


def default_variables(source: Condensed, dialect: Dialect) -> Variables:
    """The symbols that may stand in a denominator."""
    text = source.text
    divisors = DIVISOR.findall(text) + (re.findall(INVERTED, text) if "^-" in text or "^(-" in text else [])
    below = set(NAME.findall(" ".join(set(divisors)))) & source.names
    return {folded(name, CONSTANT, dialect.language): 1 for name in below if not meaning(name, CONSTANT, dialect)}


def ring_for(source: Condensed, dialect: Dialect, variables: Variables) -> Ring:
    return ring_of(_generators(source.names, tuple(variables.items()), dialect.language, dialect.power))


@lru_cache(maxsize=64)
def _generators(
    names: frozenset[str], variables: tuple[tuple[str, int], ...], language: str, power: str
) -> tuple[Generator, ...]:
    found: dict[str, Generator] = {}
    for name in sorted(names):
        key = folded(name, CONSTANT, language)
        found |= generators_of(name, name, key, dict(variables).get(key, 0), False, power, len(found))
    return tuple(in_ring_order(found).values())


@remembered
def _pieces(ring: Ring, limits: Limits) -> dict[str, Value]:
    return {}


class TextCollector:
    def __init__(self, source: Condensed, ring: Ring, limits: Limits) -> None:
        self.source, self.ring = source, ring
        self.arithmetic = Arithmetic(self.ring, limits)
        self.known = _pieces(self.ring, limits)  # by their text; an inverse has a / before that
        self.polynomials: dict[str, Poly] = {}  # the long ones
        if len(self.known) > MOST_KEPT:
            self.known.clear()

    def collect(self) -> Collected:
        """The functions in the values are the placeholders, so that a piece means the same in every cell."""
        collected: Collected = {}
        labels = self.source.integrals
        for functions, fraction in self.arithmetic.as_sum(self._value(self.source.text)):
            named = tuple(sorted([(labels[int(name[1:])], power) for name, power in functions]))
            collected.setdefault(named, []).append(fraction)
        return collected

    def _value(self, text: str) -> Value:
        value = self.known.get(text)
        if value is None:
            value = self._read(text)
            if len(text) <= LONGEST_KEPT:
                self.known[text] = value
        return value

    def _read(self, text: str) -> Value:
        ring, arithmetic = self.ring, self.arithmetic
        if text[:1] == "_" and text[1:].isdigit():
            return [(((text, 1),), Fraction(ring, ring.one))]
        if is_polynomial(text) and not ("_" in text and PLACEHOLDER.search(text)):
            try:
                poly = Poly(text, ring.context)
            except ValueError:
                raise Unsuitable from None
            if len(text) >= LONG_POLYNOMIAL:
                self.polynomials[text] = poly
            return ring.reduce(poly)
        terms = list(terms_of(text))
        if terms == [[(text, 1)]]:
            raise Unsuitable
        products = [self._product(term) for term in terms]
        return products[0] if len(products) == 1 else arithmetic.add(products)

    def _product(self, factors: list[tuple[str, int]]) -> Value:
        values = [self._power(base, exponent) for base, exponent in factors]
        return values[0] if len(values) == 1 else self.arithmetic.multiply(values)

    def _power(self, base: str, exponent: int) -> Value:
        value = self._value(base) if exponent > 0 else self._inverse(base)
        return value if abs(exponent) == 1 else self.arithmetic.power(value, abs(exponent))

    def _inverse(self, text: str) -> Value:
        """A product is inverted factor by factor, so that a factored denominator is never multiplied out."""
        value = self.known.get("/" + text)
        if value is not None:
            return value
        if "_" in text and PLACEHOLDER.search(text):
            raise Unsuitable  # an integral in a denominator may be a variable
        first, *others = terms_of(text) if "(" in text else [[], []]
        if others or first == [(text, 1)]:
            value = inverted(self.arithmetic, self._value(text), factor=True)
        else:
            value = self._product([(base, -exponent) for base, exponent in first])
        if len(text) <= LONGEST_KEPT:
            self.known["/" + text] = value
        return value
