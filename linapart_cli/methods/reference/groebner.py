"""Reduction modulo the ideal of q_i D_i - 1, as in MultivariateApart (Heller and von Manteuffel, arXiv:2101.08283).

The order has one block for each set of denominators with the same variables, most variables first, then the
variables. A remainder modulo a Groebner basis is unique, whichever engine found the basis.
"""

from heapq import heappop, heappush
from itertools import groupby
from operator import add, le, sub

from flint import fmpz_mpoly

from ...algebra.fraction import Fraction, reciprocal
from ...algebra.ideals.blocks import Monomial, Reducer
from ...algebra.ideals.ideal import Ideal
from ...algebra.letters import groups, ordered
from ...algebra.poles import true_poles
from ...algebra.result import Layout, Poles, Result
from ...algebra.ring import Factor, Poly, Ring, rational_content, remembered
from .. import Options
from ..carry import carrying


def decompose(terms: list[Fraction], options: Options) -> Result:
    return carrying(_polynomial_denominators, lambda pole: pole.opaque, terms, options)


def _polynomial_denominators(terms: list[Fraction], options: Options) -> Result:
    orders = true_poles(terms) | {pole: 1 for pole in options.order if not pole.opaque}
    poles = ordered(orders, options.order, "default")
    reducers = [
        _reducer(group[0].ring, tuple(group), tuple(pole for pole in group if not orders[pole]), options.engine)
        for group in groups(poles)
    ]
    coefficients: dict[Poles, list[Fraction]] = {}
    for term in terms:
        partial: dict[Poles, Fraction] = {(): term.times(term.poles())}
        for reducer in reducers:
            powers = [-term.factors.get(pole, 0) for pole in reducer.poles]
            partial = {
                done + more: coefficient
                for done, numerator in partial.items()
                for more, coefficient in reducer.reduce(numerator, powers, options.iterative).items()
            }
        for key, coefficient in partial.items():
            coefficients.setdefault(key, []).append(coefficient)
    return Layout([pole for pole in poles if orders[pole]] + [p for p in poles if not orders[p]]).terms(coefficients)


@remembered
def _reducer(ring: Ring, group: tuple[Factor, ...], spurious: tuple[Factor, ...], engine: str) -> "_InverseBasis":
    return _InverseBasis(group, spurious, engine)


class _InverseBasis:
    """The basis of one group of denominators. Those that are no poles form the first block, and so disappear."""

    def __init__(self, group: tuple[Factor, ...], spurious: tuple[Factor, ...], engine: str) -> None:
        def block(pole: Factor) -> tuple[int, tuple[int, ...]]:
            return (len(pole.ring.gens) + 1, ()) if pole in spurious else (len(pole.variables), pole.variables)

        self.poles = sorted(group, key=block)[::-1]
        # The last symbol belongs to no relation. Reducing p + tag shows by which number FLINT scaled the remainder.
        self.ideal = ideal = Ideal(self.poles, [len(list(same)) for _, same in groupby(self.poles, block)], after=1)
        *self.inverses, self.tag = ideal.new
        basis = ideal.basis([q * ideal.embed(pole.poly) - 1 for q, pole in zip(self.inverses, self.poles)], engine)
        self.basis = Reducer(ideal.ring, basis)
        self.rules = [self._rule(poly) for poly in sorted(basis, key=len)] if ideal.parametric else []

    def reduce(self, numerator: Fraction, powers: list[int], iterative: bool) -> dict[Poles, Fraction]:
        """numerator * prod q^powers. Iteratively, one q is multiplied in at a time, the smallest first."""
        steps = [[i] for i in reversed(range(len(powers))) for _ in range(powers[i])]
        steps = [[], *steps] if iterative else [[i for step in steps for i in step]]
        result: dict[Monomial, Fraction] = {}
        scale = Fraction(numerator.ring, numerator.ring.one, numerator.factors)
        parts = self._over_spectators(numerator.top, steps) if self.rules else self._over_numbers(numerator.top, steps)
        for exponents, part in parts:
            result[exponents] = result[exponents] + part if exponents in result else part
        return {tuple(pair for pair in zip(self.poles, key) if pair[1]): c * scale for key, c in result.items() if c}

    def _over_numbers(self, top: Poly, steps: list[list[int]]) -> list[tuple[Monomial, Fraction]]:
        """Symbols that the ideal does not use are split off, and FLINT reduces each coefficient."""
        ideal, source = self.ideal, self.ideal.source
        unused = [i for i in range(len(source.gens)) if i not in ideal.inner]
        parts = []
        for outer, inner in source.by_monomial(top, unused).items():
            content = rational_content(inner)
            poly = ideal.embed(inner / content)
            for step in steps:
                for i in step:
                    poly *= self.inverses[i]
                tagged = self.basis.remainder(poly + self.tag)
                unit = tagged[self.tag.monomial(0)]
                poly, content = tagged - unit * self.tag, content / unit
            factor = source.monomial(unused, outer) * content
            parts += [(key[:-1], Fraction(source, value * factor)) for key, value in ideal.restore(poly).items()]
        return parts

    def _rule(self, poly: fmpz_mpoly) -> tuple[Monomial, list[tuple[Monomial, Fraction]]]:
        """A basis element as leading monomial -> the other terms, over the field of the spectators."""
        source = self.ideal.source
        (head, lead), *rest = self.ideal.restore(poly, self.ideal.inner).items()
        scale = reciprocal(source, -lead)
        return head[:-1], [(key[:-1], (Fraction(source, value) * scale).cancelled()) for key, value in rest]

    def _over_spectators(self, top: Poly, steps: list[list[int]]) -> list[tuple[Monomial, Fraction]]:
        """The spectators are the last block, so the basis is also one over their field. Reduce term by term."""
        ideal, source, count = self.ideal, self.ideal.source, len(self.poles)
        terms = {
            (0,) * count + key: Fraction(source, value) for key, value in source.by_monomial(top, ideal.inner).items()
        }
        for step in steps:
            shift = [step.count(i) for i in range(count + len(ideal.inner))]
            terms = self._remainder({tuple(map(add, key, shift)): value for key, value in terms.items()})
        return [
            (key[:count], c.with_top(c.top * source.monomial(ideal.inner, key[count:]))) for key, c in terms.items()
        ]

    def _remainder(self, terms: dict[Monomial, Fraction]) -> dict[Monomial, Fraction]:
        def entry(monomial: Monomial) -> tuple[list[int], Monomial]:
            return [-e for e in self.ideal.ring.stored(monomial)], monomial

        waiting, done = sorted(map(entry, terms)), {}
        while waiting:
            monomial = heappop(waiting)[1]
            value = terms.pop(monomial).cancelled()
            if not value:
                continue
            rule = next((rule for rule in self.rules if all(map(le, rule[0], monomial))), None)
            if rule is None:
                done[monomial] = value
                continue
            shift = tuple(map(sub, monomial, rule[0]))
            for other, ratio in rule[1]:
                key = tuple(map(add, other, shift))
                if key not in terms:
                    heappush(waiting, entry(key))
                terms[key] = terms[key] + value * ratio if key in terms else value * ratio
        return done
