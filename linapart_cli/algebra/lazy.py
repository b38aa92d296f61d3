"""Coefficients in many spectators, kept as sums of factored products because their expansion would be vast."""

from collections.abc import Iterable, Sequence
from typing import Any

from flint import fmpq

from .fraction import Fraction, size_of_total, total
from .ring import Factor, Poly, Ring, is_number, remembered

# The first prime after 3^161. A non-zero polynomial of degree d vanishes at a random point with chance d / 2^255.
PRIME = 3**161 + 304
# A heuristic that changes the bytes: a coefficient whose numerator could have more terms stays a sum.
LARGEST_COMBINED = 2_000_000


class Bracket(Factor):
    """A sum of fractions that is left unexpanded. It occurs only to positive powers, in finished coefficients."""

    def __init__(self, terms: list[Fraction]) -> None:
        self.ring = terms[0].ring
        self.terms = terms
        self.pole = self.opaque = self.algebraic = False
        self.residue = sum(map(fingerprint, terms)) % PRIME


def sample(poly: Poly, ring: Ring) -> fmpq:
    """The value at a pseudo-random point of 255-bit integers, which depends on the names of the symbols alone."""
    if is_number(poly):
        return poly.leading_coefficient() if poly else fmpq(0)
    return poly(*_sample_point(ring))


@remembered
def _sample_point(ring: Ring) -> list[fmpq]:
    from hashlib import shake_256

    digests = [shake_256(generator.key.encode(errors="replace")).digest(40) for generator in ring.generators]
    return [fmpq(int.from_bytes(digest) % PRIME) for digest in digests]


@remembered
def _residue(factor: Factor, inverted: bool) -> int:
    return pow(int(sample(factor.poly, factor.ring).p), -1 if inverted else 1, PRIME)


def fingerprint(fraction: Fraction) -> int:
    """The sample value modulo PRIME."""
    ring = fraction.ring
    number = sample(fraction.top, ring)
    value = int(number.p) * (1 if number.q == 1 else pow(int(number.q), -1, PRIME))
    for factor, power in fraction.factors.items():
        if isinstance(factor, Bracket):
            value = value * pow(factor.residue, power, PRIME) % PRIME
            continue
        value = value * pow(_residue(factor, power < 0), abs(power), PRIME) % PRIME
    return value % PRIME


def gathered(fractions: Iterable[Fraction]) -> list[Fraction]:
    """The same sum, with the terms that have equal factors added."""
    groups: dict[Any, Fraction] = {}
    for fraction in fractions:
        key = frozenset(fraction.factors.items())
        groups[key] = groups[key] + fraction if key in groups else fraction
    return [fraction for fraction in groups.values() if fraction]


def bracketed(fractions: Iterable[Fraction]) -> list[Fraction]:
    """The sum as one product, with what its terms share taken out; no product if the sum is zero."""
    terms = gathered(fractions)
    if len(terms) < 2:
        return terms
    shared = {}
    for factor in terms[0].factors:
        powers = [term.factors.get(factor, 0) for term in terms]
        if min(powers) > 0 or max(powers) < 0:
            shared[factor] = min(powers, key=abs)
    bracket = Bracket([term.times(shared, -1) for term in terms])
    ring = bracket.ring
    return [Fraction(ring, ring.one, {**shared, bracket: 1})] if bracket.residue else []


def settled(fractions: Sequence[Fraction]) -> Fraction | None:
    """The sum as a finished coefficient, or None for zero: one canonical fraction if that is affordable."""
    terms = gathered(fractions) if len(fractions) > 1 else list(fractions)
    if len(terms) > 1:
        lazy = any(isinstance(factor, Bracket) for term in terms for factor in term.factors)
        if lazy or size_of_total(terms) > LARGEST_COMBINED:
            terms = bracketed(term.canonical() for term in terms)
        else:
            terms = [total(terms)]
    return terms[0].canonical() if terms and terms[0] else None
