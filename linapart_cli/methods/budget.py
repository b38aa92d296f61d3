"""Counted work rather than seconds, so that where a search gives up is the same in every run."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from ..algebra.ring import Poly
from ..algebra.work import factoring
from ..sharing import Codec, Given, Made, spread


class OverBudget(Exception):
    """Something has cost too much, or is a candidate of `shrink` that cannot win any more."""


class _Bill(NamedTuple):
    work: int
    monomials: int
    once: dict[Hashable, int]


class Budget:
    def __init__(self, work: int, monomials: int = 0) -> None:
        self.most_work, self.most_monomials = work, monomials
        self.work = self.monomials = self.work_once = 0
        self.once: dict[Hashable, int] = {}

    @property
    def spent(self) -> int:
        return self.work + self.work_once

    def spend(self, work: int) -> None:
        """Before the work is done, wherever it can be predicted."""
        if not self.affords(work):
            raise OverBudget

    @property
    def left(self) -> int:
        return self.most_work - self.spent

    def affords(self, work: int) -> bool:
        """For what can be done without. If so, it is paid for."""
        is_affordable = work <= self.left
        self.work += work if is_affordable else 0
        return is_affordable

    def may_factor(self, poly: Poly) -> bool:
        return self.affords(factoring(poly))

    def spend_once(self, key: Hashable, work: int) -> None:
        """For what is cached. It is paid for once, whether it was in the cache or not."""
        if key not in self.once:
            if work > self.left:
                raise OverBudget
            self.once[key] = work
            self.work_once += work

    def keep(self, monomials: int) -> None:
        """For terms that will be in the result."""
        self.monomials += monomials
        if self.monomials > self.most_monomials:
            raise OverBudget

    def spread(self, function: Callable[[Given], Made], items: Sequence[Given], codec: Codec) -> list[Made]:
        """As `sharing.spread`. A helper spends from a copy of the budget, so the bills are added up afterwards."""

        def billed(item: Given) -> tuple[Made, _Bill]:
            work, monomials = self.work, self.monomials
            return function(item), _Bill(self.work - work, self.monomials - monomials, self.once)

        before = self.work, self.monomials
        answers = spread(billed, items, codec)
        self.work, self.monomials = before
        for _, bill in answers:
            self.spend(bill.work)
            self.keep(bill.monomials)
            for key, work in bill.once.items():
                self.spend_once(key, work)
        return [made for made, _ in answers]
