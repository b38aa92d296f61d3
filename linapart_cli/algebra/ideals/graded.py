"""Polynomials in one group of variables, in degrevlex order, over the field of all other symbols.

As in `blocks`, degrevlex is lex on the partial sums of the exponents, so that FLINT does the reductions. The generators
are, from the largest down: a mark, the partial sums, the variables, the roots, all other symbols, and a second mark.
"""

from itertools import accumulate
from typing import NamedTuple

from flint import fmpq_mpoly_ctx, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_mpoly_vec

from ..fraction import Fraction, reciprocal
from ..ring import Poly, Ring, rational_content
from .pairs import Monomial


class Quotient(NamedTuple):
    """An element of the graded ring. Its bottom is a number, or a polynomial in the symbols that are no variables."""

    top: fmpz_mpoly
    bottom: fmpz_mpoly

    def plus(self, other: "Quotient") -> "Quotient":
        if self.bottom == other.bottom:
            return Quotient(self.top + other.top, self.bottom)
        common = self.bottom.gcd(other.bottom)
        ours, theirs = other.bottom / common, self.bottom / common
        return Quotient(self.top * ours + other.top * theirs, self.bottom * ours)

    def times(self, factor: fmpz_mpoly | int) -> "Quotient":
        return Quotient(self.top * factor, self.bottom)


class GradedRing:
    def __init__(self, source: Ring, variables: tuple[int, ...], roots: tuple[int, ...]) -> None:
        """`roots` are those that the denominators hold. Their relations belong to every ideal."""
        self.source, self.count = source, len(variables)
        others = [i for i in range(len(source.gens)) if i not in variables and i not in roots]
        self.first = self.count  # the position of the first variable, after the mark and count - 1 sums
        self.inner = self.count + len(roots)  # how many generators are variables or roots
        size = self.first + len(source.gens) + 1
        self.context, self.rational = fmpz_mpoly_ctx.get(("g", size), "lex"), fmpq_mpoly_ctx.get(("g", size), "lex")
        gens = self.context.gens()
        self.mark, self.scale_mark, self.one = gens[0], gens[-1], self.context.constant(1)
        self.plain = fmpz_mpoly_ctx.get(source.names, "lex")
        place = {origin: self.first + i for i, origin in enumerate([*variables, *roots, *others])}
        self.images = [gens[place[origin]] for origin in range(len(source.gens))]
        for i, origin in enumerate(variables):
            self.images[origin] = self.monomial((0, *(int(j == i) for j in range(self.inner))))
        origins = {position: source.gens[origin] for origin, position in place.items()}
        self.origins = [origins.get(position, source.one) for position in range(size)]
        self.relations = [self.embedded(source.gens[i] ** source.roots[i][0] - source.roots[i][1]).top for i in roots]

    def stored(self, head: Monomial) -> Monomial:
        """The exponents of the mark, the variables and the roots, with the partial sums between them."""
        sums = list(accumulate(head[1 : 1 + self.count]))
        return head[0], *sums[:0:-1], *head[1:]

    def monomial(self, head: Monomial) -> fmpz_mpoly:
        stored = self.stored(head)
        return self.context.term(1, stored + (0,) * (self.context.nvars() - len(stored)))

    def head(self, poly: fmpz_mpoly) -> Monomial:
        """The leading exponents of the mark, the variables and the roots."""
        exponents = poly.monomial(0)
        return int(exponents[0]), *map(int, exponents[self.first : self.first + self.inner])

    def embedded(self, poly: Poly) -> Quotient:
        number = rational_content(poly)
        whole = self.plain.from_dict(dict(zip(poly.monoms(), [c.p for c in (poly / number).coeffs()])))
        return Quotient(whole.compose(*self.images, ctx=self.context) * number.p, self.one * number.q)

    def restored(self, value: Quotient) -> Fraction:
        ring = self.source
        top, bottom = (Poly(poly, self.rational).compose(*self.origins, ctx=ring.context) for poly in value)
        return Fraction(ring, ring.reduce(top)) * reciprocal(ring, bottom)


class Reducer:
    """Division by several polynomials. A leading coefficient that holds spectators counts as a unit."""

    def __init__(self, ring: GradedRing, polys: list[fmpz_mpoly]) -> None:
        self.ring, self.polys = ring, polys
        self.vector = fmpz_mpoly_vec(sorted(polys, key=len), ring.context)
        symbolic = [poly for poly in polys if any(poly.monomial(0)[ring.first + ring.inner :])]
        self.symbolic = [(poly, ring.monomial(ring.head(poly))) for poly in symbolic]

    def remainder(self, poly: fmpz_mpoly) -> fmpz_mpoly:
        """Up to a factor that is free of the variables."""
        while poly and self.polys:
            poly = poly.reduction_primitive_part(self.vector)  # type: ignore[attr-defined]
            # FLINT divides by such a leading term only where its coefficient divides too. The rest is done here.
            parts = [(part, divisor, head) for divisor, head in self.symbolic if (part := poly // head)]
            if not parts:
                break
            part, divisor, head = max(parts, key=lambda item: (item[0].monomial(0), item[2].monomial(0)))
            lead = divisor // head
            common = lead.gcd(part)
            poly = poly * (lead / common) - part / common * divisor
        return poly

    def reduced(self, value: Quotient) -> Quotient:
        """The remainder itself. The bottom rides along on the second mark, and so meets the same factors."""
        if not self.polys or not value.top:
            return value
        scale_mark = self.ring.scale_mark
        bottom, top = divmod(self.remainder(value.top + value.bottom * scale_mark), scale_mark)
        if bottom.is_constant():
            return Quotient(top, bottom)
        common = bottom.gcd(top)
        return Quotient(top / common, bottom / common)
