"""Predictions of what FLINT's operations cost, in products of two monomials. All are heuristics.

They depend on the operands alone, never on a cache or a clock, so a budget that they spend ends alike in every run.
"""

from collections.abc import Sequence
from math import comb, prod

from ..limits import TERM_BITS
from .fraction import Fraction, lowest_powers, monomials_bound, size_of_total
from .ring import Factor, Poly, Ring, is_number

DEGREE_PER_PASS = 8  # each so many degrees make the numbers of a quotient or of a factor a word longer
SYMBOLS_PER_PASS = 16  # for each so many in the ring, a monomial counts once more
FEW_TERMS, LOW_DEGREE = 20, 8
GLOOM = 4  # how many times the bound on the terms of a sum is taken to be too high
MOST_CONJUGATES = 64  # beyond which a norm is out of reach anyway


def weight(poly: Poly) -> int:
    """Its terms, and more for long numbers and for many symbols."""
    bits = poly.coefficient(len(poly) // 2).height_bits() if poly else 0
    return len(poly) * (_width(poly) + bits // TERM_BITS)


def multiplying(left: Poly, right: Poly) -> int:
    return weight(left) * weight(right) // _width(left)


def factoring(poly: Poly) -> int:
    """Hensel lifting passes over the polynomial once for each degree, after a dense image in one variable is factored.

    It may shift the variables, which fills a sparse polynomial in: 3,640 terms in 28 variables took FLINT 7 s.

    >>> from .ring import Ring
    >>> ring = Ring.of_names("x y")
    >>> factoring(ring.poly("(x+y+1)^9")) < 10**4 < 10**9 < factoring(ring.poly("x^30000+x+1"))
    True
    """
    if len(poly) < 2 or (degree := int(poly.total_degree())) < 2:
        return len(poly)
    if len(poly) <= FEW_TERMS and degree <= LOW_DEGREE:  # a closer look would cost more than it saves
        return len(poly) * degree
    common = poly.term_content()
    degrees = [int(high - low) for high, low in zip(poly.degrees(), common.degrees())]
    highest = max(degrees)
    shifted = monomials_bound(degrees, degree - int(common.total_degree()))
    return weight(poly) * sum(degrees) + highest**3 // DEGREE_PER_PASS + shifted * sum(map(bool, degrees))


def taking_apart(radicand: Poly) -> int:
    """Searching the number in front of it for prime factors, and the products with it that any norm has."""
    return radicand.leading_coefficient().height_bits() ** 2 + multiplying(radicand, radicand) if radicand else 0


def cancelling(fraction: Fraction) -> int:
    """Trial division of its numerator by each denominator."""
    top = fraction.top
    if is_number(top):
        return 1
    degree = int(top.total_degree())
    divisors = sum(_divisor_terms(factor) for factor, power in fraction.factors.items() if power < 0)
    return (weight(top) + degree**2 // DEGREE_PER_PASS) * (1 + divisors)


def combining(fractions: Sequence[Fraction]) -> int:
    """Putting them over one denominator."""
    if all(fraction.factors == fractions[0].factors for fraction in fractions):
        return sum(len(fraction.top) for fraction in fractions)
    divisors = {factor for fraction in fractions for factor in fraction.factors}
    terms = size_of_total(fractions) // GLOOM + len(fractions)
    return terms * _width(fractions[0].top) * sum(map(_divisor_terms, divisors))


def restricting(poly: Poly) -> int:
    """To a line, modulo a prime."""
    degree = int(poly.total_degree())
    return weight(poly) * (1 + degree) + degree**2


def finding_poles(terms: Sequence[Fraction]) -> int:
    """Adding them up on a line, where the common denominator has the degree of all their factors together."""
    if len(terms) < 2:
        return 0
    degree = sum(int(factor.poly.total_degree()) * abs(power) for factor, power in lowest_powers(terms).items())
    return sum(restricting(term.top) for term in terms) + degree * (len(terms) + degree // DEGREE_PER_PASS)


def testing_over(pole: Factor, roots: Sequence[int]) -> int:
    """Whether its norm on a line is irreducible."""
    return (pole.degree * prod(pole.ring.roots[root][0] for root in roots)) ** 3


def splitting_over(pole: Factor, roots: Sequence[int]) -> int:
    """Its norm is dense after a shear, and Euclid's algorithm multiplies polynomials of that size."""
    degree = int(pole.poly.total_degree()) * prod(pole.ring.roots[root][0] for root in roots)
    return monomials_bound([degree if own else 0 for own in pole.degrees], degree) ** 2 * degree


def rationalizing(ring: Ring, poly: Poly) -> int:
    """Taking the roots out of its leading coefficient, and factoring the norm of that."""
    if not ring.roots:
        return 0
    lead = ring.leading(poly, range(ring.n))
    terms = _norm_terms(ring, lead)
    return terms * (terms + int(lead.total_degree()))


def _width(poly: Poly) -> int:
    return 1 + poly.context().nvars() // SYMBOLS_PER_PASS


def _divisor_terms(factor: Factor) -> int:
    """With roots in it, its norm does the dividing."""
    return _norm_terms(factor.ring, factor.poly) if factor.algebraic else len(factor.poly)


def _norm_terms(ring: Ring, poly: Poly) -> int:
    degrees = [int(degree) for degree in poly.degrees()]
    roots = [ring.roots[root] for root in ring.roots if degrees[root] > 0]
    conjugates = min(prod(degree for degree, _ in roots), MOST_CONJUGATES)
    terms = len(poly) + sum(len(radicand) - 1 for _, radicand in roots)
    return comb(terms + conjugates - 1, conjugates)
