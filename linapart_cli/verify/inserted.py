"""Evaluate an expression with the values of its rules at a point, as a truncated series where one is asked for.

The last table is evaluated first, and its values go into the one before. Nothing is collected or multiplied out. What
an order term leaves open gets random values, so a result that needed it fails.
"""

from collections.abc import Callable, Container, Iterator
from itertools import count, islice
from math import prod
from typing import Any, NamedTuple, Protocol

from flint import acb, acb_series, nmod

from ..errors import DivisionByZero, Refused
from ..syntax.nodes import ARITHMETIC, Kind
from ..syntax.parsed import Expression
from ..syntax.program import Program
from . import balls
from .modular import Values
from .points import Point, point_of, radicands_in
from .truncated import Scalar, TooFewTerms, Truncated
from .value import MOST_POLES

SPARE_TERMS, MOST_TERMS = 4, 400  # beyond the order that is asked for, at first and at most
FIRST_POINTS = 4  # two near the real axis, and one on each side of it
Assigned = dict[int, Any]  # a Scalar, or a Truncated


class Recipe(NamedTuple):
    """An expression, and what its atoms become in each step."""

    expression: Expression
    steps: list[dict[int, int]]
    zeros: frozenset[int] = frozenset()  # atoms that count as zero
    tails: frozenset[int] = frozenset()  # atoms that are unknown regular functions of the variable
    variable: int | None = None
    order: int = 0


class _NeedsBalls(Exception):
    """A function of the variable has no series modulo a prime."""


class _Numbers(Protocol):
    def evaluator(self, expression: Expression, assigned: Assigned) -> Callable[[int], Scalar]: ...
    def random(self, *key: object) -> Scalar: ...


class _Residues:
    """Modulo the first prime of a point."""

    def __init__(self, point: Point) -> None:
        self.point, self.prime = point, point.primes[0]

    def evaluator(self, expression: Expression, assigned: Assigned) -> Callable[[int], Scalar]:
        values, other = Values(expression.program, expression.identity, self.point), self.point.primes[1]
        for index, value in assigned.items():
            # The second residue is not used, but must not be a pole.
            values.assign(index, self.point.joined(int(value), self.point.atom("unused", index) % other))
        return lambda index: nmod(values.of(index) % self.prime, self.prime)

    def random(self, *key: object) -> Scalar:
        return nmod(self.point.atom(repr(key)) % self.prime, self.prime)


class _Balls:
    def __init__(self, point: balls.ComplexPoint) -> None:
        self.point, self.random = point, point.random

    def evaluator(self, expression: Expression, assigned: Assigned) -> Callable[[int], Scalar]:
        values = dict(assigned)

        def value(root: int) -> acb:
            for index in _leaves_first(expression.program, root, values):
                values[index] = self.point.of_node(expression, index, values)
            return values[root]

        return value


def agree(original: Recipe, result: Recipe, points: int, seed: int, on_all_branches: bool = True) -> bool:
    """Raises DivisionByZero if one of them is defined nowhere."""
    expressions = [original.expression, result.expression]
    radicands = radicands_in(expression.program for expression in expressions)

    def at_point(attempt: int) -> bool | None:
        try:
            numbers = _Residues(point_of((seed, attempt), radicands))
            if _value(original, numbers) == _value(result, numbers):
                return True
            if not any(map(balls.analytic_nodes, expressions)):
                return False
        except DivisionByZero:
            return None
        except _NeedsBalls:
            pass
        places = islice(balls.points(expressions, (seed, attempt)), None if on_all_branches else FIRST_POINTS)
        return all(map(as_complex_functions, places))

    def as_complex_functions(point: balls.ComplexPoint) -> bool:
        return bool(point.is_zero(lambda: _value(original, _Balls(point)) - _value(result, _Balls(point))))

    passed = 0
    for attempt in count(1):
        verdict = at_point(attempt)
        passed += bool(verdict)
        if verdict is False or passed == points:
            break
        if attempt - passed >= MOST_POLES:
            raise DivisionByZero
    return passed == points


def require_finite(recipe: Recipe) -> None:
    """Raises DivisionByZero if a denominator vanishes whatever the symbols are."""
    point = point_of("finite", radicands_in([recipe.expression.program]))
    _value(recipe._replace(variable=None), _Residues(point))


def _value(recipe: Recipe, numbers: _Numbers) -> Scalar:
    """A series is summed through its order, at the value that its variable has as a symbol."""
    if recipe.variable is None:
        return _through_steps(recipe, numbers, {})
    spare, zero = SPARE_TERMS, 0 * numbers.random()
    while spare <= MOST_TERMS:
        length = max(recipe.order, 0) + spare
        moving: Assigned = {recipe.variable: Truncated(1, [zero + 1] + [zero] * (length - 1))}
        moving |= {tail: Truncated(0, [numbers.random(tail, k) for k in range(length)]) for tail in recipe.tails}
        try:
            series = _through_steps(recipe, numbers, moving)
            if not isinstance(series, Truncated):
                return series if recipe.order >= 0 else zero
            if series.end > recipe.order:
                symbol = numbers.evaluator(recipe.expression, {})(recipe.variable)
                return sum(
                    (term * symbol**k for k, term in zip(range(series.low, recipe.order + 1), series.terms)), zero
                )
        except TooFewTerms:
            pass
        spare *= 2
    raise DivisionByZero


def _through_steps(recipe: Recipe, numbers: _Numbers, moving: Assigned) -> Scalar | Truncated:
    base = moving | dict.fromkeys(recipe.zeros, 0 * numbers.random())
    assigned = base
    for step in reversed(recipe.steps):
        layer = _Layer(recipe.expression, numbers, assigned)
        assigned = base | {atom: layer.of(node) for atom, node in step.items()}
    return _Layer(recipe.expression, numbers, assigned).of(recipe.expression.root)


class _Layer:
    """The values of nodes, given those of some atoms. Only what depends on a series is one."""

    def __init__(self, expression: Expression, numbers: _Numbers, assigned: Assigned) -> None:
        self.expression, self.program = expression, expression.program
        self.series = {index: value for index, value in assigned.items() if isinstance(value, Truncated)}
        self.scalar = numbers.evaluator(expression, {i: value for i, value in assigned.items() if i not in self.series})
        self.seen, self.has_balls = set(assigned), isinstance(numbers, _Balls)

    def of(self, root: int) -> Scalar | Truncated:
        for index in _leaves_first(self.program, root, self.seen) if self.series else ():
            self.seen.add(index)
            if any(arg in self.series for arg in self.program.arguments(index)):
                self.series[index] = self._series(index)
        return self.series[root] if root in self.series else self.scalar(root)

    def _series(self, index: int) -> Truncated:
        kind, args, data = node = self.program[index]
        series, *others = [self.series[arg] for arg in args if arg in self.series]
        scalars = [self.scalar(arg) for arg in args if arg not in self.series]
        if kind == Kind.POWER:
            return series.power(data)
        if kind & ARITHMETIC:
            for other in others:
                series = series.plus(other) if kind == Kind.SUM else series.times(other)
            if not scalars:
                return series
            return series.shifted(sum(scalars)) if kind == Kind.SUM else series.scaled(prod(scalars))
        if not self.has_balls:
            raise _NeedsBalls
        if kind == Kind.RAISE:
            return self._raised(*args)
        name = self.expression.identity(node) if len(args) == 1 else ""
        if name == "Gamma()":
            return series.through(acb_series.rgamma).power(-1)
        if name not in ("Exp()", "Log()"):
            raise Refused(f"it has a function of the variable that has no series here, {data[0] or 'a list'}")
        return series.through(acb_series.exp if name == "Exp()" else acb_series.log)

    def _raised(self, base: int, exponent: int) -> Truncated:
        if base not in self.series:
            return self.series[exponent].scaled(self.scalar(base).log()).through(acb_series.exp)
        if exponent in self.series:
            return self.series[base].through(acb_series.log).times(self.series[exponent]).through(acb_series.exp)
        if (whole := self.scalar(exponent).unique_fmpz()) is not None:
            return self.series[base].power(int(whole))
        return self.series[base].through(acb_series.log).scaled(self.scalar(exponent)).through(acb_series.exp)


def _leaves_first(program: Program, root: int, done: Container[int]) -> Iterator[int]:
    """The nodes under `root` that are not done. Each must be by the time that the next is asked for."""
    waiting = [(root, False)]
    while waiting:
        index, is_ready = waiting.pop()
        if index in done:
            continue
        if is_ready:
            yield index
        else:
            waiting.append((index, True))
            waiting += [(arg, False) for arg in program.arguments(index) if arg not in done]
