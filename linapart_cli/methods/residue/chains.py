"""Iterated Laurent expansion along chains of letters: the general kernel of the residue method.

On a flat, a function is its polynomial part plus its pole parts. The pole part at a letter H is found by expanding
in H, decomposing each Laurent coefficient on H = 0 in the earlier letters, and lifting those back off the plane.
"""

from math import comb

from ...algebra.fraction import Fraction
from ...algebra.result import Partial, Poles
from ...algebra.ring import Factor
from .. import WHOLE, Options
from .arrangement import Arrangement
from .bases import stretch
from .laurent import pole_part, polynomial_part

# With fewer variables than this, a chain is walked without testing whether it can be completed. A heuristic.
PRUNING_SPAN = 6


def expand(fraction: Fraction, group: Arrangement, options: Options) -> Partial:
    """The normal form in one group of letters. The poles of a term run from its latest letter down."""
    return _expand(fraction, group, frozenset(group.variables), options, options.share)


def _expand(
    fraction: Fraction, arrangement: Arrangement, variables: frozenset[int], options: Options, share: tuple[int, int]
) -> Partial:
    poles = {pole: power for pole, power in fraction.poles().items() if pole.variables[0] in variables}
    result: Partial = {}
    if options.budget:
        options.budget.spend((len(fraction.top) + 30) * (1 + sum(poles.values())))
    if len(variables) >= PRUNING_SPAN:
        # Letters outside the span of those left to choose vary on every flat below, and must be divided out there.
        outside = sum(power for pole, power in poles.items() if not arrangement.spans(pole))
        if outside > fraction.top.total_degree():
            return result
    if share[0] == 0 and (whole := polynomial_part(fraction, poles, options.limits)):
        result[()] = whole
    planes = [pole for pole in poles if pole in arrangement.position]
    if share != WHOLE:
        wanted = stretch(range(len(arrangement.letters)), share)
        planes = [plane for plane in planes if arrangement.position[plane] in wanted]
    for plane in planes:
        lifted: Partial = {}
        for order, coefficient in pole_part(fraction, plane, poles, options.limits).items():
            if not any(factor.pole and factor.variables[0] in variables for factor in coefficient.factors):
                lifted[((plane, order),)] = coefficient
                continue
            for below, inner in _expand(coefficient, arrangement.below(plane), variables, options, WHOLE).items():
                lifted[((plane, order), *below)] = inner
        result.update(_lift(lifted, arrangement, plane))
        if options.budget:
            options.budget.spend(sum(len(coefficient.top) + 30 for coefficient in result.values()))
    return result


def _lift(terms: Partial, arrangement: Arrangement, plane: Factor) -> Partial:
    """Replace forms on the plane by their letters: 1/(C - t H)^m = sum_k binomial(m+k-1, k) (t H)^k / C^(m+k).

    Only terms that keep a pole in H belong to this chain. One position of the chain is done at a time, so that
    equal terms merge before the next.
    """
    for position in range(1, max(map(len, terms), default=0)):
        lifted: Partial = {}
        for poles, coefficient in terms.items():
            lift = arrangement.lift(poles[position][0], plane) if position < len(poles) else None
            if lift is None:
                _add(lifted, poles, coefficient)
                continue
            order, power = poles[0][1], poles[position][1]
            between, after = poles[1:position], poles[position + 1 :]
            coefficient *= lift.scale**power
            for k in range(order):
                key = ((plane, order - k), *between, (lift.letter, power + k), *after)
                _add(lifted, key, coefficient.scaled(comb(power + k - 1, k)) if k and power > 1 else coefficient)
                if k + 1 < order:
                    coefficient *= lift.shift
        terms = lifted
    return {poles: coefficient for poles, coefficient in terms.items() if coefficient}


def _add(terms: Partial, poles: Poles, coefficient: Fraction) -> None:
    terms[poles] = terms[poles] + coefficient if poles in terms else coefficient
