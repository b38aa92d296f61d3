"""The way of `chains` for a sum of constants over numeric letters. It needs no polynomial arithmetic.

On a plane such a sum has Laurent coefficients of the same kind, so equal terms merge at every step.
"""

from collections.abc import Container, Iterable
from math import comb
from typing import Any, NamedTuple

from flint import fmpq

from ...algebra.fraction import Fraction, Powers
from ...algebra.result import Partial, Poles
from ...algebra.ring import Factor, is_number, remembered
from .. import WHOLE, Options
from .arrangement import Arrangement, restrict
from .bases import stretch

HEAVIEST = 12  # poles of a term, counted with their powers; a heuristic

Constant = Any  # a number, or a polynomial that is free of the letters' variables
Constants = dict[frozenset[tuple[Factor, int]], Constant]


class _OnPlane(NamedTuple):
    """1 / letter = scale / (form - shift * H), where the form is 1 for a letter that is parallel to H."""

    form: Factor | None
    scale: fmpq
    shift: fmpq


def applies(term: Fraction, group: Arrangement) -> bool:
    degrees = term.top.degrees()
    weight = -sum(power for factor, power in term.factors.items() if factor in group.position)
    return group.rows is not None and weight <= HEAVIEST and not any(degrees[i] > 0 for i in group.variables)


def expand(terms: list[Fraction], group: Arrangement, others: Powers, options: Options) -> Partial:
    """For terms whose factors outside the group are all `others`."""
    ring = terms[0].ring
    constants: Constants = {}
    for term in terms:
        poles = frozenset((factor, -power) for factor, power in term.factors.items() if factor in group.position)
        top = term.top.leading_coefficient() if is_number(term.top) else term.top
        constants[poles] = constants.get(poles, 0) + top
    if options.share[0]:
        constants.pop(frozenset(), None)
    planes = group.letters if options.share == WHOLE else stretch(group.letters, options.share)
    result = _expand(constants, group, set(planes))
    return {poles: Fraction(ring, ring.one * constant, others) for poles, constant in result.items()}


def _expand(terms: Constants, arrangement: Arrangement, planes: Container[Factor]) -> dict[Poles, Constant]:
    result: dict[Poles, Constant] = {}
    parts: dict[Factor, dict[int, Constants]] = {}  # for each plane, the coefficient of each of its negative powers
    for poles, constant in terms.items():
        if not constant:
            continue
        if not poles:
            result[()] = constant
        for plane, order in poles:
            if plane in planes:
                _add_pole_part(parts.setdefault(plane, {}), plane, order, poles, constant)
    for plane, part in parts.items():
        lifted = {}
        for order, coefficient in part.items():
            below = arrangement.below(plane) if any(coefficient) else arrangement
            for chain, constant in _expand(coefficient, below, below.position).items():
                lifted[((plane, order), *chain)] = constant
        result.update(_lift(lifted, arrangement, plane))
    return result


def _add_pole_part(
    part: dict[int, Constants], plane: Factor, order: int, poles: Iterable[tuple[Factor, int]], constant: Constant
) -> None:
    """The other letters are expanded one after the other, for as long as a pole in the plane is left."""
    series: list[tuple[int, Powers, Constant]] = [(order, {}, constant)]
    for letter, power in poles:
        if letter is plane:
            continue
        form, scale, shift = _on_plane(letter, plane)
        longer = []
        for left, forms, value in series:
            value = value * scale**power
            for k in range(left if shift else 1):
                more = {**forms, form: forms.get(form, 0) + power + k} if form else forms
                longer.append((left - k, more, value * (comb(power + k - 1, k) * shift**k) if k else value))
        series = longer
    for left, forms, value in series:
        coefficient, key = part.setdefault(left, {}), frozenset(forms.items())
        coefficient[key] = coefficient[key] + value if key in coefficient else value


@remembered
def _on_plane(letter: Factor, plane: Factor) -> _OnPlane:
    if not letter.degrees[plane.variables[0]]:
        return _OnPlane(letter, fmpq(1), fmpq(0))
    restriction = restrict(letter, plane)
    slope, inverse, lead = (p.leading_coefficient() for p in (restriction.slope, restriction.inverse.top, plane.lead))
    return _OnPlane(restriction.form, lead * inverse, -slope * inverse)


def _lift(terms: dict[Poles, Constant], arrangement: Arrangement, plane: Factor) -> dict[Poles, Constant]:
    """As in `chains`: the forms on the plane are replaced by their earliest letters, one position at a time."""
    for position in range(1, max(map(len, terms), default=0)):
        lifted: dict[Poles, Constant] = {}
        for poles, constant in terms.items():
            lift = arrangement.lift(poles[position][0], plane) if position < len(poles) else None
            if lift is None:
                lifted[poles] = lifted.get(poles, 0) + constant
                continue
            order, power = poles[0][1], poles[position][1]
            constant = constant * lift.scale.top.leading_coefficient() ** power
            for k in range(order):
                key = ((plane, order - k), *poles[1:position], (lift.letter, power + k), *poles[position + 1 :])
                value = (
                    constant * (comb(power + k - 1, k) * lift.shift.top.leading_coefficient() ** k) if k else constant
                )
                lifted[key] = lifted.get(key, 0) + value
        terms = lifted
    return {poles: constant for poles, constant in terms.items() if constant}
