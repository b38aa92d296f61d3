"""The complete decomposition in one variable, with denominators of any degree and without their roots.

The result is unique: a polynomial, plus P / Q^j with deg P < deg Q for each denominator Q.
"""

from collections.abc import Iterator

from ...algebra import euclid
from ...algebra.fraction import Fraction, reciprocal
from ...algebra.letters import ordered
from ...algebra.result import Layout, Poles, Result
from ...algebra.ring import Factor, Poly, remembered
from .. import WHOLE, Options
from ..carry import carrying


def decompose(terms: list[Fraction], options: Options) -> Result:
    if options.share[0]:
        return []
    return carrying(_polynomial_denominators, lambda pole: pole.opaque, terms, options._replace(share=WHOLE))


def _polynomial_denominators(terms: list[Fraction], options: Options) -> Result:
    coefficients: dict[Poles, list[Fraction]] = {}
    for term in terms:
        for poles, coefficient in _expand(term):
            coefficients.setdefault(poles, []).append(coefficient)
    found = {pole: 1 for poles in coefficients for pole, _ in poles}
    return Layout(ordered(found, options.order, "default")).terms(coefficients)


def _expand(term: Fraction) -> Iterator[tuple[Poles, Fraction]]:
    poles = term.poles()
    numerator = whole = term.times(poles)
    for pole, power in poles.items():
        whole = _divide(whole, pole.poly**power)[0]
    yield (), whole
    one = Fraction(term.ring, term.ring.one)
    for pole, order in poles.items():
        modulus = term.ring.reduce(pole.poly**order)
        rest, inverse = one, one
        for other, power in poles.items():
            if other is not pole:
                factor = _inverse(other, pole)
                for _ in range(power):
                    inverse = _remainder(inverse * factor, pole.poly)
                    rest = _remainder(rest * Fraction(term.ring, other.poly), modulus)
        # Peel off one digit of numerator / rest in base `pole` at a time.
        top = _remainder(numerator, modulus)
        for power in range(order, 0, -1):
            digit = _remainder(_remainder(top, pole.poly) * inverse, pole.poly)
            yield ((pole, power),), digit
            if power > 1:
                top = _divide(top + (digit * rest).scaled(-1), pole.poly)[0].cancelled()


def _divide(fraction: Fraction, divisor: Poly) -> tuple[Fraction, Fraction]:
    ring = fraction.ring
    quotient, remainder, steps = euclid.pseudo_divide(ring, fraction.top, divisor, 0)
    scale = Fraction(ring, ring.one, fraction.factors)
    if steps:
        scale *= reciprocal(ring, ring.leading(ring.reduce(divisor), [0])) ** steps
    return Fraction(ring, quotient) * scale, Fraction(ring, remainder) * scale


def _remainder(fraction: Fraction, divisor: Poly) -> Fraction:
    return _divide(fraction, divisor)[1].cancelled()


@remembered
def _inverse(factor: Factor, modulus: Factor) -> Fraction:
    """1 / factor modulo `modulus`."""
    ring = factor.ring
    reduced = _divide(Fraction(ring, factor.poly), modulus.poly)[1]
    cofactor, constant = euclid.invert(ring, reduced.top, modulus.poly, 0)
    return (Fraction(ring, cofactor) * reciprocal(ring, constant)).times(reduced.factors, -1).cancelled()
