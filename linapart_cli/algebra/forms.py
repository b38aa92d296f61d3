"""The linear forms of a family, the relations between them, and sums of their products."""

from collections.abc import Sequence
from functools import cache
from math import comb
from operator import add
from typing import NamedTuple

from flint import fmpq_mat

from ..limits import TERM_WEIGHT, Limits
from .fraction import Fraction, Powers, lowest_powers, merged, reciprocal
from .matrix import coordinates, echelon, unit_row
from .ring import Factor, Poly, Ring, is_number

Indices = tuple[int, ...]  # for a product: minus the power of each form
Denominators = frozenset[tuple[Factor, int]]  # the denominators of a coefficient, with their negative powers
FormSum = dict[Denominators, dict[Indices, Poly]]  # the numerators of the coefficients that have these denominators
Relation = dict[int | None, Fraction]  # the multiples of forms, by position, and of 1, under None, whose sum is zero


class Propagator(NamedTuple):
    """`scale` times `letter`."""

    letter: Factor
    scale: Fraction


class Combination(NamedTuple):
    """A sum of products of forms, over one denominator."""

    terms: list[tuple[Indices, Poly]]
    below: Denominators


class LinearForms:
    """First the propagators; then the variables, for where those do not span the space; then `foreign` letters."""

    def __init__(
        self, ring: Ring, own: Sequence[Propagator], cuts: Indices, foreign: Sequence[Factor], limits: Limits
    ) -> None:
        self.ring, self.limits, self.size = ring, limits, len(own)
        self.one = Fraction(ring, ring.one)
        variables = [ring.intern(gen) for gen in reversed(ring.gens[: ring.n])]
        self.forms = [*own, *(Propagator(letter, self.one) for letter in (*variables, *foreign))]
        self.zero = (0,) * len(self.forms)
        # Of forms that are multiples of one another, a cut one or else the first is used.
        self.position = {form.letter: i for i, form in reversed(list(enumerate(self.forms)))}
        self.position |= {own[i].letter: i for i in cuts}
        self.slopes = [form.letter.row[:-1] for form in self.forms]
        numeric = all(is_number(slope) for row in self.slopes for slope in row)
        self.numbers = [[s.leading_coefficient() for s in row] for row in self.slopes] if numeric else None
        self.basis, self.relation = cache(self._basis), cache(self._relation)
        self.one_operator, self.power = cache(self._one_operator), cache(self._power)

    def of_letters(self, powers: Powers) -> tuple[Indices, Fraction]:
        """A product of letters as one of forms, and the constant that goes with it."""
        indices, constant = list(self.zero), self.one
        for letter, power in powers.items():
            indices[self.position[letter]] = -power
            scale = self.forms[self.position[letter]].scale
            if scale.factors or not scale.top.is_one():
                constant *= scale**-power
        return tuple(indices), constant

    def of_monomial(self, exponents: Sequence[int]) -> Indices:
        return (*self.zero[: self.size], *(-e for e in reversed(exponents)), *self.zero[self.size + len(exponents) :])

    def _basis(self, first: Indices) -> tuple[Indices, list[int]]:
        """As many of `first` as are independent, completed by the earliest other forms; and all that are left."""
        order = [*first, *(i for i in sorted(self.position.values()) if i not in first)]
        if self.numbers is None:
            pivots = echelon(self.ring, list(zip(*(self.slopes[i] for i in order))))[1]
        else:
            rows = fmpq_mat([self.numbers[i] for i in order]).transpose().rref()[0].tolist()
            pivots = [next(column for column, number in enumerate(row) if number) for row in rows]
        basis = tuple(sorted(order[column] for column in pivots))
        return basis, [i for i in range(len(self.forms)) if i not in basis]

    def _relation(self, basis: Indices, position: int) -> Relation:
        """Between one more form and a basis."""
        ring = self.ring
        rows = [*(self.forms[i].letter.row for i in basis), unit_row(ring, ring.n)]
        (multiples,), determinant = coordinates(ring, rows, [self.forms[position].letter.row])
        relation: Relation = {}
        for i, multiple in zip([*basis, None, position], [*multiples, -determinant]):
            if multiple:
                relation[i] = Fraction(ring, multiple) * (self.one if i is None else self.forms[i].scale.inverse())
        return relation

    def _solved(self, relation: Relation, member: int | None, shift: Indices) -> Combination:
        """One member of a relation through the others, times the product `shift`."""
        divisor = reciprocal(self.ring, -relation[member].top).times(relation[member].factors, -1)
        terms = [
            (tuple(index - 1 if j == i else index for j, index in enumerate(shift)), (multiple * divisor).cancelled())
            for i, multiple in relation.items()
            if i != member
        ]
        below = {factor: m for factor, m in lowest_powers([fraction for _, fraction in terms]).items() if m < 0}
        return Combination([(indices, fraction.over(below)) for indices, fraction in terms], frozenset(below.items()))

    def _one_operator(self, basis: Indices, position: int, member: int | None) -> Combination:
        """The number 1: a member of a relation, written through the others, over itself."""
        inverse = tuple(int(i == member) for i in range(len(self.forms)))
        return self._solved(self.relation(basis, position), member, inverse)

    def _power(self, basis: Indices, position: int, exponent: int) -> Combination:
        """A power of one form, written in a basis."""
        form = self._solved(self.relation(basis, position), position, self.zero)
        self.limits.check_terms(TERM_WEIGHT * comb(exponent + len(form.terms) - 1, exponent), exponent)
        power = form
        for _ in range(exponent - 1):
            product: FormSum = {}
            for indices, top in power.terms:
                add_product(product, form, power.below, indices, top)
            ((below, terms),) = product.items()
            power = Combination(list(terms.items()), below)
        return power


def add_product(sums: FormSum, combination: Combination, below: Denominators, indices: Indices, top: Poly) -> None:
    """Add a combination times one term."""
    if combination.below:
        below = frozenset(merged(dict(below), dict(combination.below)).items()) if below else combination.below
    terms = sums.setdefault(below, {})
    for shift, factor in combination.terms:
        key, product = tuple(map(add, indices, shift)), top * factor
        terms[key] = terms[key] + product if key in terms else product
