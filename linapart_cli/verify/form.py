"""Check the form of a decomposition: in each term the linear denominators are independent, and none is new.

Spectators and functions of them are set to random integers, so denominators are polynomials in the variables alone.
"""

from collections.abc import Iterable, Mapping
from itertools import repeat
from math import prod

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx

from ..algebra.program import ARITHMETIC, Kind, Node, Run, fold, reachable
from ..errors import DivisionByZero
from .balls import Expression
from .modular import Fold, drawn, identity

Ratio = tuple[fmpq_mpoly, fmpq_mpoly]
Shapes = frozenset[frozenset[str]]  # the distinct sets of denominators that the terms have, once multiplied out
PLAIN: Shapes = frozenset([frozenset()])


class Side:
    """An expression, with the (position, power) of the variable that some of its nodes are."""

    def __init__(self, expression: Expression, variables: Mapping[int, tuple[int, int]]) -> None:
        (self.nodes, self.root), self.variables = expression, variables


def fault(original: Side, decomposed: Side, labels: list[str], seed: int, names: Fold) -> str | None:
    """What is wrong with the form, if anything."""
    forms = _Forms(labels, [original, decomposed], seed, names)
    known = set().union(*(forms.zeros(original, i) for i in _inverted(original.nodes, [original.root])))
    shapes = fold(decomposed.nodes, decomposed.root, lambda i, values: forms.shapes(decomposed, i, values), ARITHMETIC)
    for shape in sorted(shapes, key=sorted):
        # Over roots a denominator has factors, and spellings, that are not visible here.
        if not forms.algebraic and (new := sorted(shape - known)):
            return f"the denominator {forms.shown(new[0])} is not in the original"
        linear = sorted(name for name in shape if name in forms.slopes)
        if len(linear) > 1 and fmpq_mat([forms.slopes[name] for name in linear]).rank() < len(linear):
            return f"a term has the dependent denominators {', '.join(map(forms.shown, linear))}"
    return None


def _inverted(nodes: list[Node], roots: Iterable[int]) -> list[int]:
    found = (nodes[i] for i in reachable(nodes, roots, ARITHMETIC))
    return [node.args[0] for node in found if node.kind == Kind.POWER and node.data < 0]


class _Forms:
    def __init__(self, labels: list[str], sides: list[Side], seed: int, names: Fold) -> None:
        self.labels, self.seed, self.names = labels, seed, names
        # The last generator stands for whatever depends on the variables without being a polynomial in them.
        self.context = fmpq_mpoly_ctx.get(("v", len(labels) + 1), "lex")
        self.one = self.context.constant(1)
        self.strides = [1] * (len(labels) + 1)
        for side in sides:
            for position, power in side.variables.values():
                self.strides[position] = power
        self.slopes: dict[str, list[fmpq]] = {}
        self.algebraic = False
        self._zeros: dict[tuple[Side, int], frozenset[str]] = {}

    def shown(self, name: str) -> str:
        for position in reversed(range(len(self.labels))):
            name = name.replace(f"v{position}", f"\0{position}\0")
        parts = name.replace(" ", "").split("\0")
        return "".join(self.labels[int(part)] if i % 2 else part for i, part in enumerate(parts))

    def shapes(self, side: Side, index: int, values: dict[int, Shapes]) -> Shapes:
        kind, args, data = side.nodes[index]
        if kind == Kind.POWER:
            return frozenset([self.zeros(side, args[0])]) if data < 0 else _crossed([values[args[0]]] * min(data, 2))
        if kind == Kind.SUM:
            return frozenset().union(*(values[arg] for arg in args))
        if kind == Kind.PRODUCT:
            return _crossed(values[arg] for arg in args)
        return _of_run(data, values) if kind == Kind.RUN else PLAIN

    def zeros(self, side: Side, index: int) -> frozenset[str]:
        """The irreducible polynomials in the variables on which a denominator vanishes."""
        if (side, index) not in self._zeros:
            top = fold(side.nodes, index, lambda i, values: self._ratio(side, i, values))[0]
            if not top:
                raise DivisionByZero
            if any(e % stride for powers in top.monoms() for e, stride in zip(powers, self.strides) if stride > 1):
                top = self.one
            found = []
            for factor, _ in top.deflate(self.strides).factor()[1]:
                if not factor.degrees()[-1]:
                    found.append(str(factor / factor.leading_coefficient()))
                    if factor.total_degree() == 1:
                        self.slopes[found[-1]] = [factor[gen.monomial(0)] for gen in self.context.gens()]
            self._zeros[side, index] = frozenset(found)
        return self._zeros[side, index]

    def _ratio(self, side: Side, index: int, values: dict[int, Ratio]) -> Ratio:
        node, one = side.nodes[index], self.one
        kind, args, data = node
        if index in side.variables:
            return self.context.gen(side.variables[index][0]), one
        if kind == Kind.NUMBER:
            return one * data, one
        if kind == Kind.POWER:
            top, bottom = values[args[0]][:: 1 if data >= 0 else -1]
            return top ** abs(data), bottom ** abs(data)
        if kind in (Kind.SUM, Kind.PRODUCT):
            return (_sum if kind == Kind.SUM else _product)([values[arg] for arg in args])
        if kind == Kind.RUN:
            return _sum(list(map(_product, data.factors(values.__getitem__, lambda number: (one * number, one)))))
        self.algebraic |= kind in (Kind.RAISE, Kind.IMAGINARY)
        parts = [values[arg] for arg in args]
        number = (
            drawn(self.seed, identity(node, self.names), [str(a * (1 / b.leading_coefficient())) for a, b in parts])
            % 2**64
        )
        constant = all(a.is_constant() and b.is_constant() for a, b in parts)
        return one * number if constant else self.context.gens()[-1] + number, one


def _product(ratios: list[Ratio]) -> Ratio:
    return prod((a for a, _ in ratios[1:]), start=ratios[0][0]), prod((b for _, b in ratios[1:]), start=ratios[0][1])


def _sum(ratios: list[Ratio]) -> Ratio:
    while len(ratios) > 1:
        pairs = zip(ratios[::2], ratios[1::2])
        sums = [(a + c, b) if b == d else (a * d + c * b, b * d) for (a, b), (c, d) in pairs]
        ratios = sums + ratios[2 * len(sums) :]
    common = ratios[0][0].gcd(ratios[0][1])
    if not common:
        raise DivisionByZero
    return ratios[0][0] / common, ratios[0][1] / common


def _crossed(factors: Iterable[Shapes]) -> Shapes:
    shapes = PLAIN
    for factor in factors:
        if factor != PLAIN:
            shapes = frozenset(a | b for a in shapes for b in factor)
    return shapes


def _of_run(run: Run, values: dict[int, Shapes]) -> Shapes:
    above = {token: values[node] for token, node in run.above.items() if values[node] != PLAIN}
    below = {token: values[node] for token, node in run.below.items() if values[node] != PLAIN}
    tails = map(map, repeat(below.get), run.tails or [()] * len(run.heads))
    if above:
        terms = {(*map(above.get, head.split("*")), *tail) for head, tail in zip(run.heads, tails)}
    else:
        terms = set(map(tuple, tails))
    return frozenset().union(*(_crossed(filter(None, term)) for term in terms))
