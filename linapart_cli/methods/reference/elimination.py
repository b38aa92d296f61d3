"""The algorithm of the paper's section 2, step by step, with SymEngine expressions as coefficients.

It shares no residue code with the default method, so each is an oracle for the other.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from heapq import heappop, heappush
from itertools import product
from math import comb, prod
from typing import Any

import symengine

from ...algebra.fraction import Fraction, reciprocal
from ...algebra.letters import groups, ordered, variables_of
from ...algebra.matrix import coordinates, echelon, null_vector, unit_row
from ...algebra.result import Layout, Poles, Result
from ...algebra.ring import Factor, Poly
from .. import Options
from ..carry import carrying, with_true_poles_only
from .symbolic import Expr, Translator

Exponents = tuple[int, ...]  # the power of each letter of a group, in order of priority
Support = tuple[int, ...]
State = dict[Exponents, Expr]


def decompose(terms: list[Fraction], options: Options) -> Result:
    return carrying(_linear, lambda pole: not pole.linear, terms, options)


def _linear(terms: list[Fraction], options: Options) -> Result:
    terms = with_true_poles_only(terms)
    if not terms:
        return []
    highest: dict[Factor, int] = {}
    for term in terms:
        highest.update({pole: max(power, highest.get(pole, 0)) for pole, power in term.poles().items()})
    letters = ordered(highest, options.order, options.order_by)
    translator = Translator(terms[0].ring)
    steps = [_Steps(group, translator) for group in groups(letters)]
    coefficients: dict[Poles, list[Fraction]] = {}
    for term in terms:
        scale = Fraction(term.ring, term.ring.one, term.factors).times(term.poles())
        partial: dict[Poles, Expr] = {(): translator.of_poly(term.top)}
        for group in steps:
            partial = group.decompose(partial, term)
        for poles, coefficient in partial.items():
            coefficients.setdefault(poles, []).extend(part * scale for part in translator.fractions(coefficient))
    return Layout(letters).terms(coefficients)


class _Steps:
    """The four steps for one group of letters. What depends only on a set of denominators is found once."""

    def __init__(self, letters: list[Factor], translator: Translator) -> None:
        self.letters, self.translator, self.ring = letters, translator, letters[0].ring
        self.variables = frozenset(translator.symbols[i] for i in variables_of(letters))
        self.one = unit_row(self.ring, self.ring.n)
        self.one_operator = cache(self._one_operator)
        self.affine_relation = cache(self._affine_relation)
        self.denominator_space = cache(self._denominator_space)

    def decompose(self, partial: dict[Poles, Expr], term: Fraction) -> dict[Poles, Expr]:
        eliminated = self._eliminate(tuple(-term.factors.get(letter, 0) for letter in self.letters))
        constant = self._residues(eliminated) if any(map(self._is_constant, partial.values())) else {}
        result = {}
        for poles, numerator in partial.items():
            if self._is_constant(numerator):
                state = {powers: value * numerator for powers, value in constant.items()}
            else:
                state = self._residues(self._expand_numerators({k: v * numerator for k, v in eliminated.items()}))
            for powers, value in state.items():
                result[poles + tuple(pair for pair in zip(self.letters, powers) if pair[1])] = value
        return result

    def _is_constant(self, numerator: Expr) -> bool:
        return self.variables.isdisjoint(numerator.free_symbols)

    def _ratio(self, top: Poly, bottom: Poly) -> Expr:
        return self.translator.of((Fraction(self.ring, top) * reciprocal(self.ring, bottom)).canonical())

    def _eliminate(self, start: Exponents) -> State:
        """Step 1. A one-operator moves a power to an earlier letter, so in lex order equal terms merge in time."""
        state, waiting, done = {start: symengine.Integer(1)}, [start], {}
        while waiting:
            powers = heappop(waiting)
            value = state.pop(powers).expand()
            if value.is_zero:
                continue
            relation = self.one_operator(tuple(map(bool, powers)))
            if relation is None:
                done[powers] = value
                continue
            for member, ratio in relation[1]:
                moved = list(powers)
                moved[relation[0]] += 1
                moved[member] -= 1
                key = tuple(moved)
                if key in state:
                    state[key] += value * ratio
                else:
                    state[key] = value * ratio
                    heappush(waiting, key)
        return done

    def _one_operator(self, present: tuple[bool, ...]) -> tuple[int, list[tuple[int, Expr]]] | None:
        """Equation (2.6): 1 = sum_i ratio_i D_i / D_l, where D_l has the highest priority in a null relation."""
        support = _support(present)
        relation = null_vector(self.ring, [self.letters[i].row for i in support])
        if relation is None:
            return None
        first = min(relation)
        return support[first], [
            (support[i], self._ratio(-a, relation[first])) for i, a in relation.items() if i != first
        ]

    def _affine_relation(self, support: Support) -> dict[int, Expr]:
        """Step 2: a_i with sum_i a_i D_i = 1. Leaving out any one of these letters gives a basis.

        After step 1 there is at most one such relation. Without one, the letters are a basis themselves.
        """
        relation = null_vector(self.ring, [*(self.letters[i].row for i in support), self.one])
        if relation is None:
            return {}
        constant = relation.pop(len(support))
        return {support[i]: self._ratio(-a, constant) for i, a in relation.items()}

    def _denominator_space(self, support: Support) -> tuple[dict[Expr, int], dict[Expr, Expr]]:
        """A basis as {w: its letter}, and the pivot variables in terms of the w and the other variables."""
        ring, spare = self.ring, max(self.affine_relation(support), default=None)
        basis = [i for i in support if i != spare]
        rows = [self.letters[i].row for i in basis]
        pivots = echelon(ring, [row[:-1] for row in rows])[1]
        free = [i for i in range(ring.n) if i not in pivots]
        units = [unit_row(ring, i) for i in free]
        solved, determinant = coordinates(ring, [*rows, *units, self.one], [unit_row(ring, i) for i in pivots])
        names = {symengine.Symbol(f"w{i}"): i for i in basis}
        axes = [*names, *(self.translator.symbols[i] for i in free), 1]
        return names, {
            self.translator.symbols[pivot]: sum(self._ratio(c, determinant) * axis for c, axis in zip(row, axes) if c)
            for pivot, row in zip(pivots, solved)
        }

    def _expand_numerators(self, state: State) -> State:
        """Step 3, equation (2.9). A term that loses a denominator is expanded again in those that remain."""
        done: dict[Exponents, list[Expr]] = {}
        waiting = {powers: [value] for powers, value in state.items()}
        for size in range(len(self.letters), 0, -1):
            for powers in [powers for powers in waiting if len(_support(powers)) == size]:
                names, substitution = self.denominator_space(_support(powers))
                local = self.translator.combined(waiting.pop(powers)).xreplace(substitution).expand()
                for exponents, coefficient in _by_monomial(local, list(names)):
                    lowered = list(powers)
                    for i, exponent in zip(names.values(), exponents):
                        lowered[i] = max(powers[i] - exponent, 0)
                        if exponent > powers[i]:
                            coefficient *= self.translator.of_poly(self.letters[i].poly) ** (exponent - powers[i])
                    target = done if len(_support(lowered)) == size else waiting
                    target.setdefault(tuple(lowered), []).append(coefficient)
        return {powers: symengine.Add(*values).expand() for powers, values in (done | waiting).items()}

    def _residues(self, state: State) -> State:
        """Step 4, equation (2.14). The letter left out is (1 - sum_i a_i w_i) / a, whose derivatives are known."""
        sums: dict[Exponents, list[Expr]] = {}
        for powers, value in state.items():
            relation = self.affine_relation(_support(powers))
            if not relation:
                sums.setdefault(powers, []).append(value)
            for outside, scale in relation.items():
                basis = [i for i in relation if i != outside]
                tables = [[relation[i] ** k for k in range(powers[i])] for i in basis]
                lowered, leading = list(powers), value * scale ** powers[outside]
                lowered[outside] = 0
                for orders in product(*(range(powers[i]) for i in basis)):
                    count, reached = 1, powers[outside] - 1
                    for i, k in zip(basis, orders):
                        lowered[i], reached = powers[i] - k, reached + k
                        count *= comb(reached, k)
                    coefficient = prod((table[k] for table, k in zip(tables, orders) if k), start=leading * count)
                    sums.setdefault(tuple(lowered), []).append(coefficient)
        return {powers: symengine.Add(*values).expand() for powers, values in sums.items()}


def _support(powers: Sequence[int]) -> Support:
    return tuple(i for i, power in enumerate(powers) if power)


def _by_monomial(expanded: Expr, names: list[Expr]) -> Iterator[tuple[tuple[int, ...], Expr]]:
    groups: dict[tuple[int, ...], list[Any]] = {}
    for term in expanded.args if expanded.is_Add else [expanded]:
        powers = term.as_powers_dict()
        exponents = tuple(int(powers.get(name, 0)) for name in names)
        groups.setdefault(exponents, []).append(term)
    ones = dict.fromkeys(names, 1)
    return ((exponents, symengine.Add(*terms).xreplace(ones)) for exponents, terms in groups.items())
