"""Leinartas's decomposition: in each term the denominators have a common zero and are algebraically independent.

Both of its steps multiply a term by an expression for 1. They are tried from cheap to dear: a linear relation, a
Nullstellensatz certificate, an annihilating polynomial; each on the smallest subset of denominators that has one.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import combinations

from flint import fmpq_mpoly_ctx

from ...algebra.fraction import Fraction, reciprocal, total
from ...algebra.ideals.buchberger import groebner_basis
from ...algebra.ideals.ideal import Ideal
from ...algebra.letters import groups, ordered, variables_of
from ...algebra.matrix import echelon, null_vector
from ...algebra.result import Layout, Poles, Result
from ...algebra.ring import Factor, Poly, Ring, remembered
from .. import Options
from ..carry import carrying, with_true_poles_only

Subset = tuple[Factor, ...]
One = list[tuple[dict[Factor, int], Fraction]]  # 1 = sum of coefficient * prod denominator^power


def decompose(terms: list[Fraction], options: Options) -> Result:
    return carrying(_polynomial_denominators, lambda pole: pole.opaque, terms, options)


def _polynomial_denominators(terms: list[Fraction], options: Options) -> Result:
    terms = with_true_poles_only(terms)
    poles = ordered({pole: 1 for term in terms for pole in term.poles()}, options.order, "default")

    def rank(powers: tuple[int, ...]) -> tuple[int, int, tuple[int, ...]]:
        """Every step leads to a later rank, so equal terms merge before they are split."""
        return -sum(map(bool, powers)), -sum(powers), powers

    state: dict[tuple[int, ...], list[Fraction]] = {}
    waiting: list[tuple[int, int, tuple[int, ...]]] = []

    def push(term: Fraction) -> None:
        powers = tuple(-term.factors.get(pole, 0) for pole in poles)
        if powers not in state:
            heappush(waiting, rank(powers))
        state.setdefault(powers, []).append(term)

    for term in terms:
        push(term)
    done: dict[Poles, list[Fraction]] = {}
    while waiting:
        powers = heappop(waiting)[2]
        present = {pole: power for pole, power in zip(poles, powers) if power}
        term = total(state.pop(powers)).cancelled()
        if not term:
            continue
        if term.poles() != present:
            push(term)
            continue
        for pole in present:
            quotient, remainder = _divided(term.top, pole)
            if quotient:
                push(term.with_top(quotient).times({pole: 1}))
                term = term.with_top(remainder)
        one = _one(tuple(present), options.engine) if term else []
        if one is None:
            done.setdefault(tuple(present.items()), []).append(term.times(present))
        for shift, coefficient in one or ():
            push((term * coefficient).times(shift).absorbed())
    return Layout(poles).terms(done)


def _divided(top: Poly, pole: Factor) -> tuple[Poly, Poly]:
    """Quotient and remainder in an order by degree. Without this, numerators swell with every certificate."""
    ring = pole.ring
    graded = fmpq_mpoly_ctx.get(ring.names, "degrevlex")
    divisor = pole.poly.project_to_context(graded)
    if top.total_degree() < pole.degree or any(divisor.monomial(0)[ring.n :]):
        return top * 0, top
    quotient, remainder = divmod(top.project_to_context(graded), divisor)
    return quotient.project_to_context(ring.context), remainder.project_to_context(ring.context)


def _one(poles: Subset, engine: str) -> One | None:
    """A way to split a term with these denominators, or None if it is finished."""
    return _cached(_search, poles, engine) if len(poles) > 1 else None


def _cached(find: Callable[[Subset, str], One | None], poles: Subset, engine: str) -> One | None:
    return _found(poles[0].ring, find, poles, engine)


@remembered
def _found(ring: Ring, find: Callable[[Subset, str], One | None], poles: Subset, engine: str) -> One | None:
    return find(poles, engine)


def _search(poles: Subset, engine: str) -> One | None:
    separate = groups(poles)
    for group in separate:
        if (one := _cached(_linear_relation, tuple(group), engine)) is not None:
            return one
    # More than n + 1 denominators are never needed: n + 1 are algebraically dependent already.
    subsets = [
        subset
        for group in separate
        for size in range(2, len(variables_of(group)) + 2)
        for subset in combinations(group, size)
        if len(groups(subset)) == 1
    ]
    found = (_cached(find, subset, engine) for find in (_certificate, _annihilator) for subset in subsets)
    return next(filter(None, found), None)


def _solved(relation: list[tuple[dict[Factor, int], Poly]], poles: Subset) -> One:
    """From sum of coefficient * prod denominator^power = 0, divided by its lowest term."""
    ring = poles[0].ring
    lowest = min(relation, key=lambda term: (sum(term[0].values()), [-term[0].get(pole, 0) for pole in poles]))
    scale = reciprocal(ring, -lowest[1])
    return [
        (
            {pole: shift for pole in poles if (shift := powers.get(pole, 0) - lowest[0].get(pole, 0))},
            (Fraction(ring, coefficient) * scale).cancelled(),
        )
        for powers, coefficient in relation
        if powers is not lowest[0]
    ]


def _linear_relation(poles: Subset, engine: str) -> One | None:
    """Constants a with a_0 + sum a_i D_i = 0."""
    ring = poles[0].ring
    tables = [ring.by_monomial(poly, range(ring.n)) for poly in [ring.one, *(pole.poly for pole in poles)]]
    monomials = sorted({monomial for table in tables for monomial in table})
    relation = null_vector(ring, [[table.get(monomial, ring.one * 0) for monomial in monomials] for table in tables])
    if relation is None:
        return None
    return _solved([({poles[i - 1]: 1} if i else {}, a) for i, a in relation.items()], poles) or None


def _certificate(poles: Subset, engine: str) -> One | None:
    """Polynomials h with sum h_i D_i = 1, if the denominators have no common zero.

    A certificate is not unique, so the embedded engine always finds it: the result is the same with either engine.
    """
    ideal = Ideal(poles, [1], after=len(poles))
    ring, (mark, *names) = ideal.ring, ideal.new
    recorded = [mark * ideal.embed(pole.poly) - name for name, pole in zip(names, poles)]
    generators = [*reversed(recorded), *(mark * relation for relation in ideal.relations)]
    for poly in groebner_basis(ring, generators, certificate=True):
        if not any(ring.leading(poly)[1 : 1 + len(variables_of(poles))]):
            relation = [
                ({pole: 1 for pole, used in zip(poles, key[1:]) if used}, ideal.source.reduce(value))
                for key, value in ideal.restore(poly).items()
            ]
            if relation[0][1]:
                return _solved([term for term in relation if term[1]], poles)
    return None


def _annihilator(poles: Subset, engine: str) -> One | None:
    """The polynomial p with p(D_1, ..., D_k) = 0, if they are algebraically dependent (Jacobi's criterion)."""
    ring, variables = poles[0].ring, variables_of(poles)
    if len(poles) <= len(variables):
        jacobian = [[pole.poly.derivative(i) for i in variables] for pole in poles]
        if len(echelon(ring, jacobian)[1]) == len(poles):
            return None
    ideal = Ideal(poles, [], between=len(poles))
    basis = ideal.basis([name - ideal.embed(pole.poly) for name, pole in zip(ideal.new, poles)], engine)
    # No smaller subset is dependent, so the elements in the new symbols are multiples of one: take the least.
    first, last = len(variables), len(variables) + len(poles)
    found = [poly for poly in basis if not any((head := ideal.ring.leading(poly))[:first]) and any(head[first:last])]
    poly = min(found, key=lambda poly: poly.monomial(0))
    relation = [({p: e for p, e in zip(poles, key) if e}, ring.reduce(c)) for key, c in ideal.restore(poly).items()]
    return _solved([term for term in relation if term[1]], poles)
