"""Residues at the vertices with unexpanded coefficients, so that the work does not grow with the spectators.

The expansion is that of `vertices`. Every coordinate of a letter is a ratio of minors, which is factored once and
never multiplied out; a coefficient is a sum of products of these.
"""

from collections.abc import Callable, Collection
from math import comb
from typing import Any

from ...algebra.fraction import Fraction, Powers, factorize, reciprocal
from ...algebra.lazy import Bracket, bracketed, is_sampled_root, sample
from ...algebra.letters import variables_of
from ...algebra.matrix import coordinates, unit_row
from ...algebra.result import Partial
from ...algebra.ring import Factor, Poly, Ring, exact_quotient, rational_content, remembered
from .. import WHOLE, Options
from . import chains
from .arrangement import arrangement_of, image_on
from .bases import IntegerRow, admissible_bases, lightest_direction, pivot_columns
from .series import Index, Series, box_of, divided_by_distant, product, quotient, step_in

# All of these are heuristics, and change the bytes. A longer numerator is left to `chains` if it may cancel there.
LONGEST_NUMERATOR = 300
# Predicted monomials in an expanded coefficient, above which it stays unexpanded.
LARGEST_EXPANDED = 20_000
# With many spectators, or with roots, the expanded ones are several times longer well before that.
LARGEST_WITH_MANY = 2500
# In one variable an unexpanded coefficient grows only linearly with the letters, so with many spectators
# the bound is lower.
LARGEST_IN_ONE_VARIABLE = 100
MANY_SPECTATORS, MANY_IN_ONE_VARIABLE = 5, 4
# For `_may_cancel`: the fewest letters that are tested, and the most spectators that a long numerator may lack.
FEWEST_CANCELLING, MOST_MISSING = 4, 2


def is_needed(poles: Powers) -> bool:
    """Whether expanded coefficients would be too long. This depends on the function alone, not on its spelling."""
    if all(pole.numeric for pole in poles):
        return False
    ring, rank = next(iter(poles)).ring, len(variables_of(poles))
    roots = [i for i in ring.roots if any(pole.degrees[i] for pole in poles)]
    roots_in_slopes = rank > 1 and any(
        slope.degrees()[i] > 0 for i in roots for pole in poles for slope in pole.row[:-1]
    )
    if roots_in_slopes or not all(is_sampled_root(ring, i) for i in roots):
        return False  # the sample point would not show which minors and sums vanish
    spectators = sum(any(pole.degrees[i] for pole in poles) for i in ring.spectators)
    slopes = max(int(slope.total_degree()) for pole in poles for slope in pole.row[:-1])
    minor = rank * slopes + max(int(pole.row[-1].total_degree()) for pole in poles)
    order = max(1, sum(sorted(poles.values())[-rank:]) - rank)
    degree = max(len(poles) - rank, 0) * order * max(minor, 1)
    if roots and spectators:  # the inverse of a minor has all its conjugates above
        degree *= 2 ** min(len(roots), rank)
        if rank > 1:
            spectators += len(roots)
    monomials = comb(degree + spectators, spectators)
    if rank == 1 and spectators >= MANY_IN_ONE_VARIABLE:
        return monomials > LARGEST_IN_ONE_VARIABLE
    if spectators >= MANY_SPECTATORS or (roots and rank > 1):
        return monomials > LARGEST_WITH_MANY
    return monomials > LARGEST_EXPANDED


def expand(fraction: Fraction, letters: list[Factor], options: Options) -> Partial | None:
    """The normal form, or None if this kernel cannot give it. Terms of lower rank are handed on to `chains`."""
    ring, letters = fraction.ring, _spanned(letters, fraction.poles())
    variables = variables_of(letters)
    poles = {letter: -fraction.factors[letter] for letter in letters if letter in fraction.factors}
    if not poles or _may_cancel(fraction.top, poles):
        return None
    powers = [poles.get(letter, 0) for letter in letters]
    columns = [*pivot_columns(_sampled(letters)), ring.n]
    rows = [tuple(row[i] for i in columns) for row in _sampled(letters)]
    numerator = {k: Fraction(ring, c).canonical() for k, c in ring.by_monomial(fraction.top, variables).items()}
    degree = max(map(sum, numerator))
    if degree and len(columns) - 1 < len(variables):
        return None

    scale = Fraction(ring, ring.one, fraction.factors).times(poles)
    result: Partial = {}
    if degree and degree >= lightest_direction([row for row, m in zip(rows, powers) if m], list(poles.values())):
        if len(variables) > 1:
            result = chains.expand([fraction], arrangement_of(*letters), options, longest=len(variables) - 1)
        else:
            for whole in _at_infinity(numerator, poles, variables[0], options):
                result[()] = whole * scale
    exact = [[letter.row[i] for i in columns] for letter in letters]
    units = [[unit_row(ring, variable)[i] for i in columns] for variable in [*variables, ring.n]]
    for basis in admissible_bases(rows, powers, WHOLE):
        others = [i for i, power in enumerate(powers) if power and i not in basis]
        wanted = [exact[i] for i in others] + (units[:-1] if degree else [])
        local, determinant = coordinates(ring, [*(exact[i] for i in basis), units[-1]], wanted)
        vertex = _SymbolicVertex(ring, determinant)
        series = vertex.expansion([powers[i] for i in basis], list(zip(local, (powers[i] for i in others))), options)
        series = product(series, vertex.taylor(numerator, local[len(others) :], box_of(series)))
        for index, terms in series.items():
            below = tuple((letters[i], -exponent) for i, exponent in zip(basis, index))
            for term in bracketed(terms):
                result[below] = term * vertex.scale * scale
    return result


def _sampled(letters: list[Factor]) -> list[IntegerRow]:
    """A minor that vanishes at the sample point vanishes identically, with the error bound of `lazy.PRIME`."""
    return [_sampled_row(letter) for letter in letters]


@remembered
def _sampled_row(letter: Factor) -> IntegerRow:
    return tuple(int(sample(entry, letter.ring).p) for entry in letter.row)


def _spanned(letters: list[Factor], poles: Powers) -> list[Factor]:
    """The letters whose slopes are combinations of those of the poles among them. No other can be in the result."""
    present = _sampled([letter for letter in letters if letter in poles])
    rank = len(pivot_columns(present)) if present else 0
    if rank == len(pivot_columns(_sampled(letters))):
        return letters
    return [letter for letter in letters if len(pivot_columns([*present, _sampled_row(letter)])) == rank]


def _may_cancel(top: Poly, poles: Powers) -> bool:
    """Whether this looks like the numerator of a short sum over its common denominator.

    A long one must have nearly the degree of the denominator, and hold its spectators. A short one is tested.
    """
    if len(top) <= LONGEST_NUMERATOR:
        worth_testing = len(top) >= len(poles) >= FEWEST_CANCELLING
        return worth_testing and _for_most(lambda plane: _cancels_on(plane, top, poles), poles)
    degrees, ring = top.degrees(), next(iter(poles)).ring
    missing = sum(not degrees[i] and any(pole.degrees[i] for pole in poles) for i in ring.spectators)
    height = sum(power * int(pole.poly.total_degree()) for pole, power in poles.items())
    return missing <= MOST_MISSING and 2 * int(top.total_degree()) > height


def _cancels_on(plane: Factor, top: Poly, poles: Powers) -> bool:
    """Whether most of the other letters divide the numerator, where this one vanishes."""
    pivot = plane.variables[0]
    rest = top * plane.lead ** int(top.degrees()[pivot]) % plane.poly
    sums = [image for image in (image_on(pole, plane) for pole in poles) if len(image) > 1]
    return _for_most(lambda image: exact_quotient(rest, image) is not None, sums)


def _for_most(holds: Callable[[Any], bool], items: Collection[Any]) -> bool:
    """Whether it holds for more than half. It is tried on no more of them than decide that."""
    failures = 0
    for item in items:
        if not holds(item):
            failures += 1
        if 2 * failures >= len(items):
            return False
    return bool(items)


class _SymbolicVertex:
    """Rows are coordinates times `determinant`: one for each letter of the basis, then the value at the vertex."""

    def __init__(self, ring: Ring, determinant: Poly) -> None:
        self.ring = ring
        self.determinant = _factored(ring, determinant)
        self.over_determinant = _factored(ring, determinant, inverted=True)
        self.scale = Fraction(ring, ring.one)  # what all terms of the vertex share

    def expansion(self, powers: list[int], others: list[tuple[list[Poly], int]], options: Options) -> Series:
        """The terms of 1 / denominator with a pole in every coordinate, apart from `scale`."""
        ring, rank = self.ring, len(powers)
        start = [-power for power in powers] + [0]
        levels = [max(i for i, entry in enumerate(row) if entry) for row, _ in others]
        for level, (_, power) in zip(levels, others):
            start[level] -= power
        series: Series = {tuple(start[:rank]): [Fraction(ring, ring.one)]}
        distant = []
        for level, (row, power) in sorted(zip(levels, others), key=lambda other: other[0]):
            largest = _factored(ring, row[level], inverted=True)
            self.scale *= (self.determinant * largest) ** power
            box = box_of(series)
            ratios = {i: _factored(ring, row[i]) * largest for i in range(level) if row[i] and box[i]}
            if level == rank:
                distant.append((ratios, power))
            else:
                series = quotient(series, ratios, power, level)
        return divided_by_distant(series, distant, options.limits)

    def taylor(self, numerator: dict[Index, Fraction], variables: list[list[Poly]], box: Index) -> Series:
        """The numerator in denominator space (2.9), up to the exponents `box`."""
        ring, origin = self.ring, (0,) * len(box)
        tables = []
        for position, row in enumerate(variables):
            steps = [*(step_in(len(box), i) for i in range(len(box))), origin]
            linear = {
                step: [_factored(ring, entry) * self.over_determinant] for step, entry in zip(steps, row) if entry
            }
            table: list[Series] = [{origin: [Fraction(ring, ring.one)]}]
            for _ in range(max(monomial[position] for monomial in numerator)):
                table.append(product(table[-1], linear, box))
            tables.append(table)
        series: Series = {}
        for monomial, coefficient in numerator.items():
            term = {origin: [coefficient]}
            for table, exponent in zip(tables, monomial):
                term = product(term, table[exponent], box)
            for index, terms in term.items():
                series.setdefault(index, []).extend(terms)
        return {index: bracketed(terms) for index, terms in series.items()}


def _at_infinity(numerator: dict[Index, Fraction], poles: Powers, variable: int, options: Options) -> list[Fraction]:
    """The polynomial part in one variable: the pole part in t = 1 / x of the function times x."""
    ring, weight = next(iter(poles)).ring, sum(poles.values())
    scale, distant = Fraction(ring, ring.one), []
    for letter, power in poles.items():
        slope = _factored(ring, letter.row[variable], inverted=True)
        scale *= slope**power
        distant.append(({0: _factored(ring, letter.row[-1]) * slope} if letter.row[-1] else {}, power))
    series: Series = {(weight - k - 1,): [coefficient] for (k,), coefficient in numerator.items() if k >= weight}
    x = ring.gens[variable]
    terms = [
        term * Fraction(ring, x ** (-exponent - 1))
        for (exponent,), terms in divided_by_distant(series, distant, options.limits).items()
        for term in bracketed(terms)
    ]
    return [whole * scale for whole in bracketed(terms)]


def _factored(ring: Ring, poly: Poly, inverted: bool = False) -> Fraction:
    minor, inverse = _factored_text(ring, str(poly))
    return inverse if inverted else minor


@remembered
def _factored_text(ring: Ring, text: str) -> tuple[Fraction, Fraction]:
    """A minor in its factors, and its inverse."""
    poly = ring.poly(text)
    if any(poly.degrees()[i] > 0 for i in ring.roots):
        return _kept_whole(Fraction(ring, poly)), _kept_whole(reciprocal(ring, poly))
    fraction = factorize(ring, poly)
    return fraction, fraction.inverse()


def _kept_whole(fraction: Fraction) -> Fraction:
    """A sum with a root in it cannot be a Factor, so a Bracket keeps it from being multiplied out."""
    ring = fraction.ring
    if len(fraction.top) == 1:
        return fraction
    content = rational_content(fraction.top)
    return Fraction(
        ring, ring.one * content, {**fraction.factors, Bracket([Fraction(ring, fraction.top / content)]): 1}
    )
