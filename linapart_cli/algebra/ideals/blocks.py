"""Polynomials in a block order, which FLINT lacks, and Buchberger's algorithm on them.

Degrevlex on (e_1..e_k) is lex on the partial sums (e_1+..+e_k, ..., e_1+e_2, e_1). So each monomial is stored as the
partial sums of all blocks followed by its exponents, in a lex ring of twice the size. Products, leading terms and
divisibility there are those of the block order, and FLINT does all reductions.
"""

from collections.abc import Iterable, Mapping, Sequence
from heapq import heappop, heappush
from itertools import accumulate
from operator import le, sub

from flint import fmpz, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_mpoly_vec

Monomial = tuple[int, ...]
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
    heads: list[Monomial] = []
    excess: list[int] = []  # the sugar of each element, less the degree of its leading monomial
    active: list[int] = []
    pairs: list[tuple[int, Monomial, int, int, Monomial]] = []
    waiting = [(poly, sum(ring.leading(poly))) for poly in generators]
    reducers = ring.vector([])
    while waiting or pairs:
        if waiting:
            poly, sugar = waiting.pop()
        else:
            sugar, _, i, j, common = heappop(pairs)
            left = ring.term(list(map(sub, common, heads[i])), polys[j].leading_coefficient())
            right = ring.term(list(map(sub, common, heads[j])), polys[i].leading_coefficient())
            poly = polys[i] * left - polys[j] * right
        if poly and active:
            poly = remainder(poly, reducers)
        if not poly or (marked and not ring.leading(poly)[0]):
            continue
        head = ring.leading(poly)
        if sum(head) == marked:
            return [poly]
        pairs = [pair for pair in pairs if not _chained(head, heads[pair[2]], heads[pair[3]], pair[4])]
        pairs.sort()
        polys.append(poly)
        heads.append(head)
        excess.append(max(sugar - sum(head), 0))
        for common, i in _new_pairs(head, {i: heads[i] for i in active}):
            heappush(pairs, (sum(common) + max(excess[i], excess[-1]), ring.stored(common), i, len(polys) - 1, common))
        active = [i for i in active if not _divides(head, heads[i])] + [len(polys) - 1]
        reducers = ring.vector(sorted((polys[i] for i in active), key=len))
    return [polys[i] for i in active]


def _divides(small: Monomial, large: Monomial) -> bool:
    return all(map(le, small, large))


def _lcm(left: Monomial, right: Monomial) -> Monomial:
    return tuple(map(max, left, right))


def _chained(head: Monomial, left: Monomial, right: Monomial, common: Monomial) -> bool:
    return _divides(head, common) and _lcm(head, left) != common and _lcm(head, right) != common


def _new_pairs(head: Monomial, others: dict[int, Monomial]) -> list[tuple[Monomial, int]]:
    """One pair for each minimal lcm, unless that lcm is also the product of two coprime leading monomials."""
    by_lcm: dict[Monomial, list[int]] = {}
    for i, other in others.items():
        by_lcm.setdefault(_lcm(head, other), []).append(i)
    minimal: list[Monomial] = []
    for common in sorted(by_lcm, key=sum):
        if not any(_divides(earlier, common) for earlier in minimal):
            minimal.append(common)
    degree = sum(head)
    return [(m, by_lcm[m][0]) for m in minimal if all(sum(m) < degree + sum(others[i]) for i in by_lcm[m])]
