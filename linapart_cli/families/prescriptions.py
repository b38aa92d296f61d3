"""Where partial fractions change the i0 of a propagator. As an identity of rational functions, they ignore it."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from flint import fmpq, fmpq_mat

from ..algebra.forms import Propagator
from ..algebra.ring import is_number

LONGEST_RELATION = 4  # propagators; longer ones are not looked for


def oriented(propagator: Propagator, sign: int) -> Propagator:
    """The multiple of it that has +i0."""
    return propagator._replace(scale=propagator.scale.scaled(sign)) if sign < 0 else propagator


def are_alike(left: Propagator, right: Propagator) -> bool:
    """Whether one is a positive number times the other."""
    ratio = (left.scale * right.scale.inverse()).canonical()
    is_positive = not ratio.factors and is_number(ratio.top) and ratio.top.leading_coefficient() > 0
    return left.letter == right.letter and bool(is_positive)


def pinching_sets(propagators: Sequence[Propagator]) -> list[tuple[int, ...]]:
    """The positions of three or more propagators that add up to zero with positive weights, as their i0 cannot."""
    vectors = {i: vector for i, propagator in enumerate(propagators) if (vector := _coefficients(propagator))}
    related = sorted({i for relation in _relations(vectors, list(vectors)) for i in relation})
    subsets = (subset for size in range(3, LONGEST_RELATION + 1) for subset in combinations(related, size))
    return [subset for subset in subsets if _pinches(vectors, subset)]


def _coefficients(propagator: Propagator) -> dict[tuple[int, ...], fmpq]:
    """Of each monomial. Empty for one that is no polynomial."""
    scale = propagator.scale.absorbed()
    return {} if scale.factors else dict((scale.top * propagator.letter.poly).terms())


def _pinches(vectors: dict[int, dict[tuple[int, ...], fmpq]], subset: tuple[int, ...]) -> bool:
    relations = list(_relations(vectors, subset))
    return len(relations) == 1 and [weight > 0 for weight in relations[0].values()] == [True] * len(subset)


def _relations(vectors: dict[int, dict[tuple[int, ...], fmpq]], positions: Sequence[int]) -> Iterator[dict[int, fmpq]]:
    """A basis of the linear relations with numbers as weights. In each, the last weight is 1."""
    monomials = {monomial for i in positions for monomial in vectors[i]}
    if not monomials:
        return
    echelon, rank = fmpq_mat([[vectors[i].get(monomial, 0) for i in positions] for monomial in monomials]).rref()
    rows = {next(column for column, number in enumerate(row) if number): row for row in echelon.tolist()[:rank]}
    for free in (column for column in range(len(positions)) if column not in rows):
        yield {positions[pivot]: -row[free] for pivot, row in rows.items() if row[free]} | {positions[free]: fmpq(1)}
