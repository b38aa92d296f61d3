"""From an ideal J and a denominator D to all that a chain needs of them, by one run of Buchberger's algorithm.

Add t D - 1 to the basis of J, with t a mark that is larger than every monomial. An element t a - c then says that
a = c D modulo J. So the elements that keep the mark give a basis of J + <D> with their cofactors, and one that loses it
shows that D divides zero: it joins J, which ends as the saturation J : D^infinity.
"""

from functools import cached_property
from operator import sub

from flint import fmpz_mpoly

from ..ring import Factor, Ring, remembered
from .graded import GradedRing, Quotient, Reducer
from .pairs import Pairs, divides

PAIR_WORK = 30  # what one pair counts beside its terms


class Variety:
    """An ideal with its reduced Groebner basis. Equal ideals are one object, so chains share their work."""

    def __init__(self, lattice: "Lattice", basis: list[fmpz_mpoly]) -> None:
        self.lattice, self.basis = lattice, basis
        self.reducer = Reducer(lattice.ring, basis)
        self.empty = any(not any(lattice.ring.head(poly)) for poly in basis)
        self._links: dict[Factor, Link | None] = {}

    def link(self, letter: Factor) -> "Link | None":
        """None if it takes more work than the bound allows."""
        if letter not in self._links:
            self._links[letter] = _linked(self, self.lattice.letter(letter))
        return self._links[letter]

    @cached_property
    def is_prime(self) -> bool:
        """True only where that is plain: for linear polynomials, or for one irreducible denominator."""
        ring = self.lattice.ring
        linear = all(sum(ring.head(poly)) == 1 for poly in self.basis)
        known = len(self.basis) == 1 and any(self.basis[0] in (poly, -poly) for poly in self.lattice.letters.values())
        return not ring.relations and (linear or (known and self.lattice.irreducible))


class Link:
    def __init__(self, saturated: Variety, marked: list[fmpz_mpoly], work: int) -> None:
        self.saturated = saturated  # J : D^infinity. What follows holds for that in the place of J.
        self.marked, self.work = marked, work
        self.size = sum(map(len, marked))

    @cached_property
    def meet(self) -> Variety:
        """J + <D>."""
        lattice = self.saturated.lattice
        return lattice.variety([*(poly // lattice.ring.mark for poly in self.marked), *self.saturated.basis])

    @cached_property
    def _reducer(self) -> Reducer:
        return Reducer(self.saturated.lattice.ring, self.marked + self.saturated.basis)

    def divided(self, value: Quotient) -> tuple[Quotient, Quotient]:
        """(c, r) with value = c D + r modulo J, and r reduced modulo J + <D>."""
        mark = self.saturated.lattice.ring.mark
        top, bottom = self._reducer.reduced(value.times(mark))
        rest, cofactor = divmod(top, mark)
        return Quotient(cofactor, bottom), Quotient(rest, bottom)


class Lattice:
    """The ideals that the denominators of one group of variables make."""

    def __init__(self, ring: GradedRing, bound: int, irreducible: bool) -> None:
        self.ring, self.bound = ring, bound
        self.irreducible = irreducible  # whether the denominators are
        self.letters: dict[Factor, fmpz_mpoly] = {}
        self._varieties: dict[tuple[str, ...], Variety] = {}
        self.whole = self.variety(ring.relations)

    def letter(self, letter: Factor) -> fmpz_mpoly:
        if letter not in self.letters:
            self.letters[letter] = self.ring.embedded(letter.poly).top
        return self.letters[letter]

    def variety(self, basis: list[fmpz_mpoly]) -> Variety:
        """For any Groebner basis."""
        ring = self.ring
        reduced: list[fmpz_mpoly] = []
        for poly in sorted(basis, key=lambda poly: ring.stored(ring.head(poly))):
            if not any(divides(ring.head(earlier), ring.head(poly)) for earlier in reduced):
                reduced.append(_primitive(ring, Reducer(ring, reduced[:]).remainder(poly)))
        key = tuple(map(str, reduced))
        if key not in self._varieties:
            self._varieties[key] = Variety(self, reduced)
        return self._varieties[key]


@remembered
def lattice_of(
    ring: Ring, variables: tuple[int, ...], roots: tuple[int, ...], bound: int, irreducible: bool
) -> Lattice:
    return Lattice(GradedRing(ring, variables, roots), bound, irreducible)


def _linked(variety: Variety, letter: fmpz_mpoly) -> Link | None:
    """The work is counted from the reduced basis alone, so it is the same whatever was computed before."""
    lattice, ring = variety.lattice, variety.lattice.ring
    pairs, polys = Pairs(ring.stored), list(variety.basis)
    for poly in polys:
        pairs.add(ring.head(poly), 0, settled=True)
    reducer, work = variety.reducer, 0
    poly, sugar = ring.mark * letter - 1, 0
    while True:
        work += PAIR_WORK + len(poly)
        if poly := reducer.remainder(poly):
            poly = _primitive(ring, poly)
            work += len(poly) * (1 + poly.leading_coefficient().bit_length() // 64) * len(pairs.active)
            polys.append(poly)
            pairs.add(ring.head(poly), sugar)
            reducer = Reducer(ring, [polys[i] for i in pairs.active])
        if work > lattice.bound:
            return None
        if not pairs.waiting:
            break
        sugar, _, i, j, common = pairs.pop()
        left, right = (polys[k] // ring.monomial(pairs.heads[k]) for k in (i, j))
        shifts = [ring.monomial(tuple(map(sub, common, pairs.heads[k]))) for k in (i, j)]
        poly = polys[i] * (right * shifts[0]) - polys[j] * (left * shifts[1])
    unmarked = [polys[i] for i in pairs.active if not pairs.heads[i][0]]
    grown = any(not head[0] for head in pairs.heads[len(variety.basis) :])
    marked = [polys[i] for i in pairs.active if pairs.heads[i][0]]
    return Link(lattice.variety(unmarked) if grown else variety, marked, work)


def _primitive(ring: GradedRing, poly: fmpz_mpoly) -> fmpz_mpoly:
    """Without a divisor that is free of the variables, and with a positive leading coefficient."""
    if any(poly.monomial(0)[ring.first + ring.inner :]):
        poly = poly / poly.gcd(poly // ring.monomial(ring.head(poly)))
    poly = poly.primitive()[1]
    return poly if poly.leading_coefficient() > 0 else -poly
