"""Polynomials in a block order, which FLINT lacks, and Buchberger's algorithm on them.

Degrevlex on (e_1..e_k) is lex on the partial sums (e_1+..+e_k, ..., e_1+e_2, e_1). So each monomial is stored as the
partial sums of all blocks followed by its exponents, in a lex ring of twice the size. Products, leading terms and
divisibility there are those of the block order, and FLINT does all reductions.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from operator import sub

from flint import fmpz, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_mpoly_vec

from .pairs import Monomial, Pairs

Coefficients = Mapping[Monomial, fmpz | int]


class BlockRing:
    """Z[symbols] with one degrevlex block after another, the largest first."""

    def __init__(self, blocks: Sequence[int]) -> None:
        self.blocks = [size for size in blocks if size]
        self.size = sum(blocks)
        self.context = fmpz_mpoly_ctx.get(("b", 2 * self.size), "lex")

    def stored(self, monomial: Sequence[int]) -> Monomial:
        sums, start = [], 0  # type: list[int], int
        for size in self.blocks:
            sums += reversed(list(accumulate(monomial[start : start + size])))
            start += size
        return (*sums, *monomial)

    def poly(self, terms: Coefficients) -> fmpz_mpoly:
        return self.context.from_dict({self.stored(monomial): number for monomial, number in terms.items()})

    def term(self, monomial: Sequence[int], number: fmpz | int = 1) -> fmpz_mpoly:
        return self.context.term(number, self.stored(monomial))

    def gen(self, position: int) -> fmpz_mpoly:
        return self.term([int(i == position) for i in range(self.size)])

    def terms(self, poly: fmpz_mpoly) -> dict[Monomial, fmpz]:
        """In descending order."""
        return {tuple(map(int, monomial[self.size :])): number for monomial, number in poly.terms()}

    def leading(self, poly: fmpz_mpoly) -> Monomial:
        return tuple(map(int, poly.monomial(0)[self.size :]))

    def vector(self, polys: Iterable[fmpz_mpoly]) -> fmpz_mpoly_vec:
        return fmpz_mpoly_vec(list(polys), self.context)


def remainder(poly: fmpz_mpoly, divisors: fmpz_mpoly_vec) -> fmpz_mpoly:
    """Up to a numerical factor."""
    return poly.reduction_primitive_part(divisors)  # type: ignore[attr-defined]


def groebner_basis(ring: BlockRing, generators: Iterable[fmpz_mpoly], marked: bool = False) -> list[fmpz_mpoly]:
    """A minimal Groebner basis, by Buchberger's algorithm with the sugar strategy and Gebauer-Moeller's criteria.

    With `marked`, the first symbol marks the part of a polynomial that counts, and the rest only records how it was
    made: an element that has lost the mark is dropped. The search ends at the first element that is a constant.
    """
    polys: list[fmpz_mpoly] = []
    pairs = Pairs(ring.stored)
    waiting = [(poly, sum(ring.leading(poly))) for poly in generators]
    reducers = ring.vector([])
    while waiting or pairs.waiting:
        if waiting:
            poly, sugar = waiting.pop()
        else:
            sugar, _, i, j, common = pairs.pop()
            left = ring.term(list(map(sub, common, pairs.heads[i])), polys[j].leading_coefficient())
            right = ring.term(list(map(sub, common, pairs.heads[j])), polys[i].leading_coefficient())
            poly = polys[i] * left - polys[j] * right
        if poly and polys:
            poly = remainder(poly, reducers)
        if not poly or (marked and not ring.leading(poly)[0]):
            continue
        head = ring.leading(poly)
        if sum(head) == marked:
            return [poly]
        polys.append(poly)
        pairs.add(head, sugar)
        reducers = ring.vector(sorted((polys[i] for i in pairs.active), key=len))
    return [polys[i] for i in pairs.active]
