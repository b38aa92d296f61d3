"""The pairs that Buchberger's algorithm has still to reduce: by sugar, with the criteria of Gebauer and Moeller."""

from collections.abc import Callable
from heapq import heappop, heappush
from operator import le
from typing import NamedTuple

Monomial = tuple[int, ...]


class Pair(NamedTuple):
    sugar: int
    rank: Monomial  # `common` in a form that sorts as the monomial order does
    first: int
    second: int
    common: Monomial  # the lcm of the two leading monomials


class Pairs:
    """Elements are known by their leading monomials, and numbered as they are added."""

    def __init__(self, rank: Callable[[Monomial], Monomial]) -> None:
        self.rank = rank
        self.heads: list[Monomial] = []
        self.excess: list[int] = []  # the sugar of each element, less the degree of its leading monomial
        self.active: list[int] = []  # the elements whose leading monomials are minimal
        self.waiting: list[Pair] = []

    def pop(self) -> Pair:
        return heappop(self.waiting)

    def add(self, head: Monomial, sugar: int, settled: bool = False) -> None:
        """A `settled` element forms a Groebner basis with all before it, and so makes no pairs."""
        heads, new = self.heads, len(self.heads)
        self.waiting = sorted(p for p in self.waiting if not _chained(head, heads[p.first], heads[p.second], p.common))
        heads.append(head)
        self.excess.append(max(sugar - sum(head), 0))
        for common, old in () if settled else _new_pairs(head, {i: heads[i] for i in self.active}):
            sugar = sum(common) + max(self.excess[old], self.excess[new])
            heappush(self.waiting, Pair(sugar, self.rank(common), old, new, common))
        self.active = [i for i in self.active if not divides(head, heads[i])] + [new]


def divides(small: Monomial, large: Monomial) -> bool:
    return all(map(le, small, large))


def _lcm(left: Monomial, right: Monomial) -> Monomial:
    return tuple(map(max, left, right))


def _chained(head: Monomial, left: Monomial, right: Monomial, common: Monomial) -> bool:
    return divides(head, common) and _lcm(head, left) != common and _lcm(head, right) != common


def _new_pairs(head: Monomial, others: dict[int, Monomial]) -> list[tuple[Monomial, int]]:
    """One pair for each minimal lcm, unless that lcm is also the product of two coprime leading monomials."""
    by_lcm: dict[Monomial, list[int]] = {}
    for i, other in others.items():
        by_lcm.setdefault(_lcm(head, other), []).append(i)
    minimal: list[Monomial] = []
    for common in sorted(by_lcm, key=sum):
        if not any(divides(earlier, common) for earlier in minimal):
            minimal.append(common)
    degree = sum(head)
    return [(m, by_lcm[m][0]) for m in minimal if all(sum(m) < degree + sum(others[i]) for i in by_lcm[m])]
