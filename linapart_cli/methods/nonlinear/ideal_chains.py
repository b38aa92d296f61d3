"""Residues along chains of ideals: the kernel for denominators of any degree. docs/nonlinear.md explains it.

On a variety, the part of a fraction with a pole in its latest denominator D is found by decomposing it on the zeros of
D, in the earlier denominators. That part is subtracted, D is divided out, and so on until no denominator is left.
"""

from math import prod
from typing import NamedTuple

from flint.utils.flint_exceptions import DomainError

from ...algebra.fraction import Fraction
from ...algebra.ideals.graded import Quotient
from ...algebra.ideals.saturation import Saturation, Variety, varieties_of
from ...algebra.letters import variables_of
from ...algebra.pairwise import in_pairs
from ...algebra.result import Partial, Poles
from ...algebra.ring import Factor
from ...limits import TERM_WEIGHT
from .. import Options
from ..budget import Budget, OverBudget

DIVISOR_TERMS = 30  # for each so many terms of the divisors, a division counts once more; it changes the bytes
# The reductions of one fraction may cost as much as so many bases, and one more for each so many of its monomials.
REDUCTIONS, MONOMIALS_PER_BASIS = 100, 10
Orders = tuple[int, ...]  # the power of each denominator of the group, earliest first


class ChainTerm(NamedTuple):
    """A numerator over powers of the denominators."""

    numerator: Quotient
    powers: Orders


class Subvariety(NamedTuple):
    """The zeros of one denominator on a variety, without those parts that lie in the zeros of an earlier one."""

    variety: Variety
    saturation: Saturation
    saturating: list[int]  # the earlier denominators that took a part away


class IdealChains:
    """For one group of denominators, in their order."""

    def __init__(self, letters: list[Factor], options: Options) -> None:
        ring, self.letters, self.options = letters[0].ring, letters, options
        roots = tuple(i for i in ring.roots if any(letter.degrees[i] for letter in letters))
        self.varieties = varieties_of(
            ring, tuple(variables_of(letters)), roots, options.largest_basis, options.factored
        )
        self.polys = [self.varieties.letter(letter) for letter in letters]
        # Once the denominators from here on are gone, the rest is for the linear kernels.
        self.first = next(i for i, letter in enumerate(letters) if not letter.linear)
        self._below: dict[tuple[Variety, tuple[int, ...]], Subvariety | None] = {}
        self.stopped = False  # whether a basis or a reduction has cost too much
        self._reductions = Budget(0)  # for the fraction under way

    def expand(self, fraction: Fraction) -> tuple[Partial, Fraction]:
        """The terms that have a non-linear denominator, and what is left of `fraction` without them.

        >>> from ...algebra.ring import Ring
        >>> fraction = Fraction.of_texts(Ring.of_names("x y"), "1", "x*y*(x+y^2)")
        >>> IdealChains(sorted(fraction.poles(), key=lambda pole: pole.key), Options()).expand(fraction)
        ({((x, 2), (x+y^2, 1)): -y}, 1 * (x)^-2 * (y)^-1)
        """
        ring, graded = fraction.ring, self.varieties.ring
        powers = tuple(-fraction.factors.get(letter, 0) for letter in self.letters)
        if not any(powers[self.first :]):
            return {}, fraction
        scale = Fraction(ring, ring.one, fraction.factors).times(dict(zip(self.letters, powers)))
        terms: list[ChainTerm] = []
        whole = ChainTerm(graded.embedded(fraction.top), powers)
        self._reductions = Budget(self.options.largest_basis * (REDUCTIONS + len(fraction.top) // MONOMIALS_PER_BASIS))
        try:
            rest = self._walk(self.varieties.whole, whole, len(powers), terms, 0)
        except OverBudget:
            if self.options.budget:
                raise
            self.stopped = True
            return {}, fraction
        partial: Partial = {}
        for term in terms:
            poles: Poles = tuple((letter, m) for letter, m in zip(self.letters, term.powers) if m)
            partial[poles] = graded.restored(term.numerator) * scale
        left = (graded.restored(rest.numerator) * scale).times(dict(zip(self.letters, rest.powers)), -1)
        return partial, left

    def _walk(self, variety: Variety, value: ChainTerm, end: int, terms: list[ChainTerm], depth: int) -> ChainTerm:
        """Move the terms of `value`, whose denominators come before `end`, to `terms`. Returns what is left."""
        value = self._cancelled(
            variety, value._replace(numerator=variety.reduced(value.numerator, self._spend)), range(end)
        )
        start = self.first if depth == 0 else 0
        for latest in reversed(range(start, end)):
            while value.powers[latest] and value.numerator.top:
                below = self._step_down(variety, latest, value, depth)
                if below is None:
                    return value
                value = self._subtracted(variety, below, value, latest, terms, depth)
        return value

    def _subtracted(
        self, variety: Variety, below: Subvariety, value: ChainTerm, latest: int, terms: list[ChainTerm], depth: int
    ) -> ChainTerm:
        """`value` without its terms with the highest power of the denominator `latest`."""
        quotient, remainder = self._divided(below.saturation, value.numerator)
        power, earlier = value.powers[latest], value.powers[:latest]
        lowered = (*earlier, power - 1, *value.powers[latest + 1 :])
        if not remainder.top:
            return ChainTerm(quotient, lowered)
        found: list[ChainTerm] = []
        if not below.variety.empty:
            rest = self._walk(below.variety, ChainTerm(remainder, earlier), latest, found, depth + 1)
            if rest.numerator.top:
                found.append(rest)
            if self.options.budget:
                self.options.budget.keep(len(rest.numerator.top))
        padding = (0,) * (len(value.powers) - latest - 1)
        terms += [ChainTerm(term.numerator, (*term.powers, power, *padding)) for term in found]
        # The difference vanishes on the variety below. Times the letters that saturated it, it is a multiple of D.
        lifted = [ChainTerm(term.numerator.times(-1), term.powers) for term in found]
        difference = self._sum(variety, [ChainTerm(remainder, earlier), *lifted], latest)
        while (division := self._divided(below.saturation, difference.numerator))[1].top:
            assert below.saturating, "a residue was not removed"
            raised = tuple(m + 1 if i in below.saturating else m for i, m in enumerate(difference.powers))
            factor = prod((self.polys[i] for i in below.saturating), start=self.varieties.ring.one)
            difference = ChainTerm(variety.reduced(difference.numerator.times(factor), self._spend), raised)
        total = self._sum(variety, [ChainTerm(quotient, earlier), ChainTerm(division[0], difference.powers)], latest)
        return self._cancelled(variety, ChainTerm(total.numerator, (*total.powers, power - 1, *padding)), range(latest))

    def _sum(self, variety: Variety, summands: list[ChainTerm], end: int) -> ChainTerm:
        """Over the common denominator, by Horner's scheme in one denominator after the other."""
        highest = tuple(map(max, zip(*(summand.powers for summand in summands)))) if end else ()

        def numerator(terms: list[ChainTerm], position: int) -> Quotient:
            while position >= 0 and all(term.powers[position] == highest[position] for term in terms):
                position -= 1
            if position < 0:
                return in_pairs([term.numerator for term in terms], Quotient.plus)
            powers = sorted({term.powers[position] for term in terms})
            total = None
            for power, following in zip(powers, [*powers[1:], highest[position]]):
                part = numerator([term for term in terms if term.powers[position] == power], position - 1)
                total = part if total is None else total.plus(part)
                if following > power:
                    total = total.times(self.polys[position] ** (following - power))
            assert total is not None
            self._spend(len(total.top))
            return total

        return ChainTerm(variety.reduced(numerator(summands, end - 1), self._spend), highest)

    def _cancelled(self, variety: Variety, value: ChainTerm, among: range) -> ChainTerm:
        numerator, powers = value.numerator, list(value.powers)
        for i in reversed(among):
            while powers[i] and numerator.top and (quotient := self._exact(variety, numerator, i)) is not None:
                numerator, powers[i] = quotient, powers[i] - 1
        return ChainTerm(numerator, tuple(powers))

    def _exact(self, variety: Variety, numerator: Quotient, position: int) -> Quotient | None:
        """The numerator over one denominator, if that is a polynomial on the variety."""
        if not variety.basis:
            try:
                return Quotient(numerator.top / self.polys[position], numerator.bottom)
            except DomainError:
                return None
        saturation = self._saturation(variety, position)
        if saturation is None or saturation.variety is not variety:
            return None
        quotient, remainder = self._divided(saturation, numerator)
        return None if remainder.top else quotient

    def _divided(self, saturation: Saturation, numerator: Quotient) -> tuple[Quotient, Quotient]:
        self._spend(len(numerator.top) * (1 + saturation.size // DIVISOR_TERMS))
        return saturation.divided(numerator, self._spend)

    def _step_down(self, variety: Variety, latest: int, value: ChainTerm, depth: int) -> Subvariety | None:
        """None where the chain stops: at its greatest depth, or at a basis that costs too much."""
        if self.options.deepest is not None and depth >= self.options.deepest:
            return None
        inverted = [i for i in range(latest) if self.options.additive or value.powers[i]]
        key = variety, (*inverted, latest)
        if key not in self._below:
            self._below[key] = self._subvariety(variety, latest, inverted)
        if self._below[key] is None:
            self.stopped = True
        return self._below[key]

    def _subvariety(self, variety: Variety, latest: int, inverted: list[int]) -> Subvariety | None:
        saturation = self._saturation(variety, latest)
        if saturation is None or saturation.variety is not variety:
            return None
        zeros = saturation.zeros
        saturating: list[int] = []
        for i in inverted:
            if zeros.empty:
                break
            if zeros.is_prime and zeros.reducer.remainder(self.polys[i]):
                continue
            if (other := self._saturation(zeros, i)) is None:
                return None
            if other.variety is not zeros:
                zeros, saturating = other.variety, [*saturating, i]
        return Subvariety(zeros, saturation, saturating)

    def _saturation(self, variety: Variety, position: int) -> Saturation | None:
        saturation = variety.saturation(self.letters[position])
        if self.options.budget:
            work = saturation.work if saturation else self.varieties.bound
            self.options.budget.spend_once((variety.key, self.letters[position]), work + TERM_WEIGHT)
        return saturation

    def _spend(self, work: int) -> None:
        (self.options.budget or self._reductions).spend(work + TERM_WEIGHT)
