"""The normal form for denominators of any degree: linear groups first, then chains of ideals, then what is left."""

from collections.abc import Iterator

from ...algebra.fraction import Fraction, Powers
from ...algebra.letters import groups, ordered
from ...algebra.poles import true_poles
from ...algebra.result import Layout, Partial, Poles, Result, Unfinished
from ...algebra.ring import Factor
from .. import WHOLE, Options
from ..residue import linear
from ..residue.arrangement import arrangement_of
from ..residue.bases import stretch
from .ideal_chains import IdealChains


def in_order(orders: Powers, options: Options) -> list[Factor]:
    """Those of --order first; then the linear denominators, the others, and last those that cancel."""

    def rank(pole: Factor) -> tuple[bool, int]:
        cancels = orders[pole] == 0
        if pole in options.order:
            return cancels, 0
        return cancels, 1 if pole.linear else 2

    return sorted(ordered(orders, options.order, options.order_by), key=rank)


class Splitter:
    """Splits fractions in some of the separate groups of their denominators."""

    def __init__(self, separate: list[list[Factor]], options: Options) -> None:
        self.options = options._replace(share=WHOLE)
        self.linear = [arrangement_of(*group) for group in separate if all(pole.linear for pole in group)]
        self.nonlinear = [IdealChains(group, options) for group in separate if not all(pole.linear for pole in group)]

    def in_linear_groups(self, fraction: Fraction) -> Partial:
        return {poles: c.cancelled() for poles, c in linear.expand(fraction, self.linear, self.options).items()}

    def in_nonlinear_groups(self, partial: Partial) -> Partial:
        for chains in self.nonlinear:
            partial = {poles + more: c for poles, part in partial.items() for more, c in self._split(chains, part)}
        return partial

    def _split(self, chains: IdealChains, fraction: Fraction) -> Iterator[tuple[Poles, Fraction]]:
        terms, rest = chains.expand(fraction)
        yield from terms.items()
        left = {pole: m for pole, m in rest.poles().items() if pole in chains.letters}
        if rest and any(pole in left for pole in chains.letters[chains.first :]):  # no chain could even start
            yield tuple(left.items()), rest.times(left)
        elif rest:
            arrangements = [arrangement_of(*group) for group in groups(chains.letters[: chains.first])]
            yield from linear.expand(rest, arrangements, self.options).items()


def decompose(terms: list[Fraction], options: Options) -> Result:
    """The terms are sorted by their denominators in the linear groups first. A share is a stretch of those."""
    orders = true_poles(terms)
    letters = in_order(orders, options)
    splitter = Splitter(groups(letters), options)
    true = [letter for letter in letters if orders[letter]]
    leading = {letter for group in groups(true) if all(pole.linear for pole in group) for letter in group}
    layout = Layout(letters, main=leading)
    parts: dict[Poles, list[Fraction]] = {}
    for term in terms:
        for poles, fraction in splitter.in_linear_groups(term).items():
            parts.setdefault(poles, []).append(fraction)
    units = layout.in_order(parts)
    # A denominator that cancels may have joined or added a group. Then the units are not the stretches of the result.
    if leading == {letter for group in splitter.linear for letter in group.letters}:
        units = list(stretch(units, options.share))
    elif options.share[0]:
        return []
    coefficients: dict[Poles, list[Fraction]] = {}
    for unit in units:
        for fraction in parts[unit]:
            for poles, coefficient in splitter.in_nonlinear_groups({unit: fraction}).items():
                coefficients.setdefault(layout.arranged(poles), []).append(coefficient)
    result = layout.terms(coefficients)
    return Unfinished(result) if any(chains.stopped for chains in splitter.nonlinear) else result
