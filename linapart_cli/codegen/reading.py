"""Enter the programs of cells into one graph."""

from collections.abc import Container

from ..errors import Refused
from ..syntax.identity import Identity
from ..syntax.nodes import ALL, ATOMS, SYMBOLS, Kind, Node
from ..syntax.program import Program
from ..syntax.spelling import Speller
from ..syntax.walks import reachable
from ..verify.modular import Values
from ..verify.points import Point
from .elementary import CONSTANTS, ELEMENTARY, Elementary, constant
from .graph import Graph, GraphValues, Op
from .nesting import Nesting, Scaled, power_of, product_of, single

Evaluated = tuple[Scaled, int]  # with the value that the program itself has at the point


class Outputs:
    """`named` has the keys that are inputs even if they could be evaluated."""

    def __init__(self, point: Point, is_complex: bool, named: Container[str]) -> None:
        self.graph, self.point, self.is_complex, self.named = Graph(), point, is_complex, named
        self.nesting = Nesting(self.graph)
        self.elementary, self.values = Elementary(self.nesting, is_complex), GraphValues(self.graph, point)
        self.inputs: dict[str, str] = {}  # the label of each key
        self.assigned: dict[str, Evaluated] = {}  # by key: what earlier cells have given to names
        self.roots: list[int] = []
        self.expected: list[int] = []  # the value of each at the point

    def add(self, speller: Speller, root: int) -> Evaluated:
        """One more output."""
        program, inputs = speller.program, self._inputs(speller, root)
        values: dict[int, Scaled] = {}
        exact = Values(program, Identity(speller.source.language), self.point)
        for index in self._needed(program, root, inputs):
            node = program[index]
            if index in inputs:
                values[index], value = self._input(speller, index)
                exact.assign(index, value)
            elif node.kind & ATOMS:
                values[index] = self._function(speller, index, [values[arg] for arg in node.args])
                exact.assign(index, self.values.of(self.nesting.operand(values[index])))
            else:
                values[index] = self._arithmetic(speller, node, values)
        self.roots.append(self.nesting.operand(values[root]))
        self.expected.append(exact.of(root))
        return values[root], self.expected[-1]

    def _inputs(self, speller: Speller, root: int) -> set[int]:
        found = set()
        for index in reachable(speller.program, [root], ALL, SYMBOLS):
            kind, args, _ = speller.program[index]
            meaning = speller.meaning(index)
            known = meaning in CONSTANTS if kind == Kind.NAME else (meaning, len(args)) in ELEMENTARY
            if not known or speller.key(index) in self.named or speller.key(index) in self.assigned:
                found.add(index)
        return found

    def _needed(self, program: Program, root: int, inputs: set[int]) -> list[int]:
        """The nodes under the root, but not those inside an input."""
        needed = {root}
        for index in reversed(reachable(program, [root])):
            if index in needed and index not in inputs:
                needed.update(program.arguments(index))
        return sorted(needed)

    def _input(self, speller: Speller, index: int) -> Evaluated:
        key = speller.key(index)
        if key in self.assigned:
            return self.assigned[key]
        self.inputs.setdefault(key, speller.label(index))
        operand = self.graph.add(Op.INPUT, (), key)
        return single(operand), self.values.of(operand)

    def _function(self, speller: Speller, index: int, args: list[Scaled]) -> Scaled:
        if speller.program.kind(index) == Kind.RAISE:
            return self.elementary.raised(*args)
        name = speller.meaning(index) or ""
        return self.elementary.function(name, args) if args else constant(name)

    def _arithmetic(self, speller: Speller, node: Node, values: dict[int, Scaled]) -> Scaled:
        kind, args, data = node
        if kind in (Kind.NUMBER, Kind.IMAGINARY):
            return Scaled(data) if kind == Kind.NUMBER else self.elementary.imaginary()
        if kind in (Kind.SUM, Kind.PRODUCT):
            return (self.nesting.sum_of if kind == Kind.SUM else product_of)([values[arg] for arg in args])
        if kind == Kind.POWER:
            speller.program.limits.check_bits((values[args[0]].number.height_bits() - 1) * abs(data))
            return power_of(values[args[0]], data)
        raise Refused("a list or a string takes part in arithmetic; multiply it out, or move it into a function")
