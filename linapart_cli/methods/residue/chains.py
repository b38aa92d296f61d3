"""Iterated Laurent expansion along chains of letters: the general kernel of the residue method.

On a flat, a function is its polynomial part plus its pole parts. The pole part at a letter H is found by expanding
in H, decomposing each Laurent coefficient on H = 0 in the earlier letters, and lifting those back off the plane.
"""

from collections.abc import Callable
from math import comb
from typing import Any

from ...algebra.fraction import Fraction, Powers, total
from ...algebra.lazy import gathered
from ...algebra.result import Partial, Poles
from ...algebra.ring import Factor
from ...limits import TERM_WEIGHT
from .. import WHOLE, Options
from .arrangement import Arrangement, Lift
from .bases import stretch
from .laurent import pole_part, polynomial_part

# With fewer variables than this, a chain is walked without testing whether it can be completed. A heuristic.
PRUNING_SPAN = 6


def expand(fractions: list[Fraction], group: Arrangement, options: Options, longest: int | None = None) -> Partial:
    """The normal form of a sum in one group of letters. The poles of a term run from its latest letter down.

    The fractions go down each chain together, and merge on the way. With `longest`, only the terms that have at most
    so many letters are found.

    >>> from ...algebra.ring import Ring
    >>> fraction = Fraction.of_texts(Ring.of_names("x y"), "1", "x*y*(x+y)")
    >>> letters = sorted(fraction.poles(), key=lambda letter: letter.key)
    >>> letters
    [x, y, x+y]
    >>> sorted(expand([fraction], Arrangement(letters), Options()).items(), key=str)
    [(((x+y, 1), (x, 2)), -1), (((y, 1), (x, 2)), 1)]
    """
    variables = frozenset(group.variables)
    planes = None if options.share == WHOLE else set(stretch(group.letters, options.share))
    if len(fractions) == 1:
        group = group.reached_by([pole for pole in fractions[0].poles() if pole in group.position])
    return _expand(fractions, group, variables, options, len(variables) if longest is None else longest, planes)


def _expand(
    fractions: list[Fraction],
    arrangement: Arrangement,
    variables: frozenset[int],
    options: Options,
    longest: int,
    share: set[Factor] | None = None,
) -> Partial:
    """A `share` has the chains that begin with its letters, and the first share has the polynomial part too."""
    result: Partial = {}
    holders: dict[Factor, list[tuple[Fraction, Powers]]] = {}
    for fraction in fractions:
        poles = {pole: power for pole, power in fraction.poles().items() if pole.variables[0] in variables}
        if options.budget:
            options.budget.spend((len(fraction.top) + TERM_WEIGHT) * (1 + sum(poles.values())))
        if len(variables) >= PRUNING_SPAN and _dies_out(fraction, poles, arrangement):
            continue
        if (share is None or options.share[0] == 0) and (whole := polynomial_part(fraction, poles, options.limits)):
            _add(result, (), whole)
        if longest == 0:
            continue
        for pole in poles:
            if pole in arrangement.position and (share is None or pole in share):
                holders.setdefault(pole, []).append((fraction, poles))
    for plane, holding in holders.items():
        lifted: Partial = {}
        for order, coefficients in _pole_parts(holding, plane, options).items():
            if not any(f.pole and f.variables[0] in variables for part in coefficients for f in part.factors):
                lifted[((plane, order),)] = total(coefficients)
                continue
            on_plane = _expand(coefficients, arrangement.below(plane), variables, options, longest - 1)
            for below, inner in on_plane.items():
                lifted[((plane, order), *below)] = inner
        result.update(lifted_off(lifted, plane, arrangement.lift))
        if options.budget:
            options.budget.spend(sum(len(coefficient.top) + TERM_WEIGHT for coefficient in result.values()))
    return result


def _dies_out(fraction: Fraction, poles: Powers, arrangement: Arrangement) -> bool:
    """Letters outside the span of those left to choose vary on every flat below, and must be divided out there."""
    return sum(power for pole, power in poles.items() if not arrangement.spans(pole)) > fraction.top.total_degree()


def _pole_parts(holding: list[tuple[Fraction, Powers]], plane: Factor, options: Options) -> dict[int, list[Fraction]]:
    """{j: the terms of the coefficient of plane^-j}"""
    parts: dict[int, list[Fraction]] = {}
    for fraction, poles in holding:
        for order, coefficient in pole_part(fraction, plane, poles, options.limits).items():
            parts.setdefault(order, []).append(coefficient)
    if len(holding) == 1:
        return parts
    return {order: merged for order, terms in parts.items() if (merged := gathered(terms))}


def lifted_off(
    terms: dict[Poles, Any], plane: Factor, lift_of: Callable[[Factor, Factor], Lift | None]
) -> dict[Poles, Any]:
    """Replace forms on the plane by their letters: 1/(C - t H)^m = sum_k binomial(m+k-1, k) (t H)^k / C^(m+k).

    Only terms that keep a pole in H belong to this chain. One position of the chain is done at a time, so that
    equal terms merge before the next. The coefficients are of the type that `lift_of` multiplies by.
    """
    for position in range(1, max(map(len, terms), default=0)):
        lifted: dict[Poles, Any] = {}
        for poles, coefficient in terms.items():
            lift = lift_of(poles[position][0], plane) if position < len(poles) else None
            if lift is None:
                _add(lifted, poles, coefficient)
                continue
            order, power = poles[0][1], poles[position][1]
            between, after = poles[1:position], poles[position + 1 :]
            coefficient = coefficient * lift.scale**power
            for k in range(order):
                key = ((plane, order - k), *between, (lift.letter, power + k), *after)
                _add(lifted, key, comb(power + k - 1, k) * coefficient if k and power > 1 else coefficient)
                if k + 1 < order:
                    coefficient = coefficient * lift.shift
        terms = lifted
    return {poles: coefficient for poles, coefficient in terms.items() if coefficient}


def _add(terms: dict[Poles, Any], poles: Poles, coefficient: Any) -> None:
    terms[poles] = terms[poles] + coefficient if poles in terms else coefficient
