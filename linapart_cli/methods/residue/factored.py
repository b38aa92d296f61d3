"""Residues at the vertices with unexpanded coefficients, so that the work does not grow with the spectators.

The expansion is that of `vertices`. Every coordinate of a letter is a ratio of minors, which is factored once and
never multiplied out; a coefficient is a sum of products of these.
"""

from math import comb

from ...algebra.fraction import Fraction, Powers, factorize
from ...algebra.lazy import bracketed, sample
from ...algebra.letters import variables_of
from ...algebra.matrix import coordinates, unit_row
from ...algebra.result import Partial
from ...algebra.ring import Factor, Poly, Ring, remembered
from .. import WHOLE, Options
from .bases import admissible_bases, lightest_direction, pivot_columns
from .series import Index, Series, box_of, divided_by_distant, product, quotient, step_in

# These three are heuristics, and change the bytes. A longer numerator is left to `chains`, where it may cancel.
LONGEST_NUMERATOR = 300
# Predicted monomials in an expanded coefficient, above which it stays unexpanded.
LARGEST_EXPANDED = 20_000
# In one variable an unexpanded coefficient grows only linearly with the letters, so with four or more spectators
# the bound is lower.
LARGEST_IN_ONE_VARIABLE = 100


def is_needed(poles: Powers) -> bool:
    """Whether expanded coefficients would be too long. This depends on the function alone, not on its spelling."""
    if all(pole.numeric for pole in poles) or any(pole.algebraic for pole in poles):
        return False
    ring, rank = next(iter(poles)).ring, len(variables_of(poles))
    spectators = sum(any(pole.degrees[i] for pole in poles) for i in ring.spectators)
    slopes = max(int(slope.total_degree()) for pole in poles for slope in pole.row[:-1])
    minor = rank * slopes + max(int(pole.row[-1].total_degree()) for pole in poles)
    order = max(1, sum(sorted(poles.values())[-rank:]) - rank)
    degree = max(len(poles) - rank, 0) * order * max(minor, 1)
    largest = LARGEST_IN_ONE_VARIABLE if rank == 1 and spectators > 3 else LARGEST_EXPANDED
    return comb(degree + spectators, spectators) > largest


def expand(fraction: Fraction, letters: list[Factor], options: Options) -> Partial | None:
    """The normal form, or None if this kernel cannot give it."""
    ring, variables = fraction.ring, variables_of(letters)
    powers = [-fraction.factors.get(letter, 0) for letter in letters]
    # A minor that vanishes at the sample point vanishes identically, with the error bound of `lazy.PRIME`.
    rows = [tuple(int(sample(entry, ring).p) for entry in letter.row) for letter in letters]
    columns = [*pivot_columns(rows), ring.n]
    rows = [tuple(row[i] for i in columns) for row in rows]
    present = [row for row, power in zip(rows, powers) if power]
    rank = len(columns) - 1
    if len(fraction.top) > LONGEST_NUMERATOR or len(pivot_columns(present)) < rank:
        return None
    numerator = {k: Fraction(ring, c).canonical() for k, c in ring.by_monomial(fraction.top, variables).items()}
    degree = max(map(sum, numerator))
    proper = not degree or (rank == len(variables) and degree < lightest_direction(present, [m for m in powers if m]))
    if not proper and len(variables) > 1:
        return None

    scale = Fraction(ring, ring.one, fraction.factors).times(fraction.poles())
    result: Partial = {}
    if not proper:
        for whole in _at_infinity(numerator, fraction.poles(), variables[0], options):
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
            poles = tuple((letters[i], -exponent) for i, exponent in zip(basis, index))
            for term in bracketed(terms):
                result[poles] = term * vertex.scale * scale
    return result


class _SymbolicVertex:
    """Rows are coordinates times `determinant`: one for each letter of the basis, then the value at the vertex."""

    def __init__(self, ring: Ring, determinant: Poly) -> None:
        self.ring = ring
        self.determinant = _factored(ring, determinant)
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
        below = self.determinant.inverse()
        tables = []
        for position, row in enumerate(variables):
            steps = [*(step_in(len(box), i) for i in range(len(box))), origin]
            linear = {step: [_factored(ring, entry) * below] for step, entry in zip(steps, row) if entry}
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
    return _factored_text(ring, str(poly))[inverted]


@remembered
def _factored_text(ring: Ring, text: str) -> tuple[Fraction, Fraction]:
    """A minor in its factors, and its inverse."""
    fraction = factorize(ring, Poly(text, ring.context))
    return fraction, fraction.inverse()
