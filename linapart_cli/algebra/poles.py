"""Find which denominators of a sum are poles of it, without putting it over one denominator.

The sum is restricted to a pseudo-random line modulo a prime, where it is a small univariate fraction. A pole that
shows there is certain. One that hides there by chance (below 1e-9) changes the order of letters, never the value.
"""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property, lru_cache
from math import lcm, prod

from flint import fmpq, fmpq_mpoly_ctx, nmod_poly

from .chance import drawn, drawn_primes
from .fraction import Fraction, Powers, lowest_powers
from .pairwise import in_pairs
from .ring import Factor, Poly, Ring, is_number, remembered

# Each further root in a denominator halves the chance that a prime serves; this many tries cover a dozen of them.
MOST_PRIMES = 20_000
LONGEST_STEP = 2**45  # between primes; a longer one would leave too few of them
LINE_BITS = 42  # of the numbers that give the line, which FLINT substitutes over the rationals


class FixedSum(list[Fraction]):
    """The terms of a sum that is not going to change, and so can remember its poles."""

    @cached_property
    def orders(self) -> Powers:
        return _orders(self)


def true_poles(terms: Sequence[Fraction]) -> Powers:
    """The order of the sum's pole at each denominator of its cancelled terms; 0 where the pole cancels.

    >>> ring = Ring.of_names("x y")
    >>> orders = true_poles([Fraction.of_texts(ring, "1", "x*y"), Fraction.of_texts(ring, "-1", "x*(x+y)")])
    >>> sorted((pole.text, order) for pole, order in orders.items())
    [('x', 0), ('x+y', 1), ('y', 1)]
    """
    return terms.orders if len(terms) > 1 and isinstance(terms, FixedSum) else _orders(terms)


def _orders(terms: Sequence[Fraction]) -> Powers:
    if len(terms) == 1:
        return terms[0].poles()
    highest = {factor: -power for factor, power in lowest_powers(terms).items() if factor.pole}
    holders = Counter(pole for term in terms for pole, power in term.poles().items() if power == highest[pole])
    doubtful = [pole for pole, count in holders.items() if count > 1]
    if not doubtful:
        return highest
    relevant = [term for term in terms if any(holders[factor] > 1 for factor in term.factors)]
    denominators = lowest_powers(relevant)
    ring = terms[0].ring
    roots = [i for i in ring.roots if i not in ring.opaque and any(factor.degrees[i] for factor in denominators)]
    step = _step_between_primes(ring, roots)
    for attempt in range(MOST_PRIMES):
        try:
            line = _line(ring, _prime(step, attempt), tuple(roots))
            bottom = line.denominator(relevant)
        except ZeroDivisionError:
            continue
        for pole in doubtful:
            rest, highest[pole] = bottom, 0
            while (common := rest.gcd(line.of_factor(pole))).degree() > 0:
                rest, highest[pole] = rest // common, highest[pole] + 1
        break
    return highest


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


class _Line:
    """Raises ZeroDivisionError if the prime does not serve."""

    def __init__(self, ring: Ring, prime: int, roots: Sequence[int]) -> None:
        self.prime = prime
        self.context = fmpq_mpoly_ctx.get(("t",), "lex")
        self.factors: dict[Factor, nmod_poly] = {}
        self.generators: dict[int, nmod_poly] = {}
        self.images = []
        for index, generator in enumerate(ring.generators):
            base, slope = _base_and_slope(index)
            moves = generator.variable or generator.opaque
            self.images.append(self.context.gen(0) * slope + base if moves else self.context.constant(base))
        for index in roots:
            degree, radicand = ring.roots[index]
            found = (nmod_poly([0] * degree + [1], prime) - self.of(radicand)).roots()
            if not found:
                raise ZeroDivisionError
            self.images[index] = self.context.constant(int(found[0][0]))

    def of(self, poly: Poly) -> nmod_poly:
        if len(poly) == 1:
            powers = [self.of_generator(i) ** int(e) for i, e in enumerate(poly.degrees()) if e]
            return prod(powers, start=nmod_poly([self._residue(poly.leading_coefficient())], self.prime))
        return self._reduced(poly.compose(*self.images, ctx=self.context))

    def of_generator(self, index: int) -> nmod_poly:
        if index not in self.generators:
            self.generators[index] = self._reduced(self.images[index])
        return self.generators[index]

    def _reduced(self, image: Poly) -> nmod_poly:
        coefficients = [0] * (int(image.total_degree()) + 1)
        for (power,), coefficient in image.terms():
            coefficients[power] = self._residue(coefficient)
        return nmod_poly(coefficients, self.prime)

    def _residue(self, number: fmpq) -> int:
        top, bottom = int(number.p), int(number.q)
        if bottom % self.prime == 0:
            raise ZeroDivisionError
        return top * pow(bottom, -1, self.prime) % self.prime

    def of_factor(self, factor: Factor) -> nmod_poly:
        if factor not in self.factors:
            self.factors[factor] = self.of(factor.poly)
            if not self.factors[factor] or (factor.pole and self.factors[factor].degree() < 1):
                raise ZeroDivisionError
        return self.factors[factor]

    def denominator(self, terms: Sequence[Fraction]) -> nmod_poly:
        """The denominator of the sum in lowest terms."""
        level = []
        for term in terms:
            top, bottom = self.of(term.top), nmod_poly([1], self.prime)
            for factor, power in term.factors.items():
                if power > 0:
                    top *= self.of_factor(factor) ** power
                else:
                    bottom *= self.of_factor(factor) ** -power
            level.append((top, bottom))
        top, bottom = in_pairs(level, _sum_on_line)
        return bottom // top.gcd(bottom)


@remembered
def _line(ring: Ring, prime: int, roots: tuple[int, ...]) -> _Line:
    """The sums of one ring have much the same denominators."""
    return _Line(ring, prime, roots)


def _sum_on_line(left: tuple[nmod_poly, nmod_poly], right: tuple[nmod_poly, nmod_poly]) -> tuple[nmod_poly, nmod_poly]:
    (a, b), (c, d) = left, right
    common = b.gcd(d)
    return a * (d // common) + c * (b // common), b * (d // common)
