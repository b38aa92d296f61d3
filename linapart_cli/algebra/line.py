"""Restrict functions to a pseudo-random line modulo a prime, where each is a small fraction in one variable."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from math import lcm, prod

from flint import fmpq_mpoly_ctx, fmpz, nmod, nmod_mpoly, nmod_mpoly_ctx, nmod_poly

from .chance import drawn, drawn_primes
from .fraction import Fraction
from .ring import Factor, Poly, Ring, is_number, remembered

# Each further root in a denominator halves the chance that a prime serves; this many tries cover a dozen of them.
MOST_PRIMES = 20_000
LONGEST_STEP = 2**45  # between primes; a longer one would leave too few of them
LINE_BITS = 42  # of the numbers that give the line
LONG_DIVISOR = re.compile(r"/([0-9]{19,})")  # one that a prime may divide
# FLINT takes a polynomial modulo a prime only as text. Composing it exactly was five times quicker on the numerators of
# a five-point amplitude, but its numbers grow with the degree. The two bounds are heuristics.
LEAST_EXACT_TERMS, HIGHEST_EXACT_DEGREE = 100, 60
OnLine = tuple[nmod_poly, nmod_poly]  # a numerator and a denominator


class Line:
    """Its methods raise ZeroDivisionError if the prime does not serve.

    Only the `roots` obey their relations. One such as mt, whose square is a variable, then moves in place of that.
    """

    def __init__(self, ring: Ring, prime: int, roots: Sequence[int]) -> None:
        self.prime, self.one = prime, nmod_poly([1], prime)
        self.source = nmod_mpoly_ctx.get(ring.names, ordering="lex", modulus=prime)
        self.context = nmod_mpoly_ctx.get(("t",), ordering="lex", modulus=prime)
        self.factors: dict[Factor, nmod_poly] = {}
        self.images = []
        for index, generator in enumerate(ring.generators):
            base, slope = _base_and_slope(index)
            moves = generator.variable or generator.opaque
            self.images.append(self.context.gen(0) * slope + base if moves else self.context.constant(base))
        self.generators = list(map(self._univariate, self.images))
        for index in roots:
            degree, radicand = ring.roots[index]
            if index in ring.opaque:
                self._set(ring.gens.index(radicand), self.images[index] ** degree)
            elif found := (nmod_poly([0] * degree + [1], prime) - self.of(radicand)).roots():
                self._set(index, self.context.constant(int(found[0][0])))
            else:
                raise ZeroDivisionError

    def of(self, poly: Poly) -> nmod_poly:
        if not poly:
            return self.one * 0
        lead = poly.leading_coefficient()
        if len(poly) == 1:
            number = self.one * (nmod(lead.p, self.prime) / nmod(lead.q, self.prime))
            return prod([self.generators[i] ** int(e) for i, e in enumerate(poly.degrees()) if e], start=number)
        is_low = len(poly) >= LEAST_EXACT_TERMS and poly.total_degree() <= HIGHEST_EXACT_DEGREE
        return self._through_rationals(poly) if is_low else self._through_text(poly)

    def _through_rationals(self, poly: Poly) -> nmod_poly:
        """Composing pays for each term, so the generators that stand still are put in first."""
        line = fmpq_mpoly_ctx.get(("t",), "lex")
        fixed: dict[str | int, int] = {
            i: int(image[0]) for i, image in enumerate(self.generators) if image.degree() < 1
        }
        images = [line.from_dict({(k,): int(c) for k, c in enumerate(image.coeffs())}) for image in self.generators]
        restricted = self.one * 0
        for (power,), number in poly.subs(fixed).compose(*images, ctx=line).terms():
            restricted[int(power)] = nmod(number.p, self.prime) / nmod(number.q, self.prime)
        return restricted

    def _through_text(self, poly: Poly) -> nmod_poly:
        text = str(poly)
        if any(int(fmpz(digits) % self.prime) == 0 for digits in LONG_DIVISOR.findall(text)):
            raise ZeroDivisionError  # FLINT's parser would abort
        return self._univariate(nmod_mpoly(text, self.source).compose(*self.images, ctx=self.context))

    def of_factor(self, factor: Factor) -> nmod_poly:
        if factor not in self.factors:
            image = self.of(factor.poly)
            if not image or (factor.pole and image.degree() < 1):
                raise ZeroDivisionError
            self.factors[factor] = image
        return self.factors[factor]

    def of_fraction(self, fraction: Fraction) -> OnLine:
        top, bottom = self.of(fraction.top), self.one
        for factor, power in fraction.factors.items():
            if power > 0:
                top *= self.of_factor(factor) ** power
            else:
                bottom *= self.of_factor(factor) ** -power
        return top, bottom

    def order(self, pole: Factor, denominator: nmod_poly) -> int:
        order = 0
        while (common := denominator.gcd(self.of_factor(pole))).degree() > 0:
            denominator, order = denominator // common, order + 1
        return order

    def _set(self, index: int, image: nmod_mpoly) -> None:
        self.images[index], self.generators[index] = image, self._univariate(image)

    def _univariate(self, image: nmod_mpoly) -> nmod_poly:
        coefficients = [0] * (int(image.total_degree()) + 1)
        for (power,), coefficient in image.terms():
            coefficients[power] = int(coefficient)
        return nmod_poly(coefficients, self.prime)


def lines_of(ring: Ring, roots: Sequence[int]) -> Iterator[Line]:
    """Modulo one prime after another, of those in which these roots exist."""
    step = _step_between_primes(ring, [root for root in roots if root not in ring.opaque])
    for attempt in range(MOST_PRIMES):
        with suppress(ZeroDivisionError):
            yield _line(ring, _prime(step, attempt), tuple(roots))


def sum_on_line(left: OnLine, right: OnLine) -> OnLine:
    (a, b), (c, d) = left, right
    common = b.gcd(d)
    return a * (d // common) + c * (b // common), b * (d // common)


def cancelled(value: OnLine) -> OnLine:
    common = value[0].gcd(value[1])
    return value[0] // common, value[1] // common


@remembered
def _line(ring: Ring, prime: int, roots: tuple[int, ...]) -> Line:
    """The sums of one ring have much the same denominators."""
    return Line(ring, prime, roots)


@lru_cache(maxsize=256)
def _prime(step: int, attempt: int) -> int:
    return next(drawn_primes(("poles", attempt), step))


@lru_cache(maxsize=256)
def _base_and_slope(index: int) -> tuple[int, int]:
    """Of one generator along the line."""
    return divmod(drawn("line", index) % 4**LINE_BITS, 2**LINE_BITS)


def _step_between_primes(ring: Ring, roots: list[int]) -> int:
    """Modulo a prime that is 1 modulo 4 n, the integer n has a square root. As many roots are served so as fit."""
    step = 8 if roots else 2
    for radicand in (ring.roots[index][1] for index in roots):
        if is_number(radicand) and (longer := lcm(step, int(radicand.leading_coefficient().p))) < LONGEST_STEP:
            step = longer
    return step
