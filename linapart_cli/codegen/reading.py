"""Enter the programs of cells into one graph."""

from collections.abc import Container

from ..errors import Refused
from ..syntax.program import Kind, Node, reachable
from ..syntax.spelling import Speller
from ..verify.modular import ModularPoint
from .elementary import CONSTANTS, ELEMENTARY, Elementary, constant
from .graph import Graph, GraphValues, Op
from .nesting import Nesting, Scaled, power_of, product_of, single

Evaluated = tuple[Scaled, int]  # with the value that the program itself has at the point


class Outputs:
    """`named` has the keys that are inputs even if they could be evaluated."""

    def __init__(self, point: ModularPoint, is_complex: bool, named: Container[str]) -> None:
        self.graph, self.point, self.is_complex, self.named = Graph(), point, is_complex, named
        self.nesting = Nesting(self.graph)
        self.elementary, self.values = Elementary(self.nesting, is_complex), GraphValues(self.graph, point)
        self.inputs: dict[str, str] = {}  # the label of each key
        self.assigned: dict[str, Evaluated] = {}  # by key: what earlier cells have given to names
        self.roots: list[int] = []
        self.expected: list[int] = []  # the value of each at the point

    def add(self, speller: Speller, root: int) -> Evaluated:
        """One more output."""
        nodes, inputs = speller.builder.nodes, self._inputs(speller, root)
        values: dict[int, Scaled] = {}
        exact: dict[int, int] = {}
        for index in self._needed(nodes, root, inputs):
            node = nodes[index]
            if index in inputs:
                values[index], exact[index] = self._input(speller, index)
            elif node.kind in (Kind.NAME, Kind.CALL, Kind.RAISE):
                values[index] = self._function(speller, index, [values[arg] for arg in node.args])
                exact[index] = self.values.of(self.nesting.operand(values[index]))
            else:
                values[index], exact[index] = self._arithmetic(speller, node, values), self.point.step(node, exact)
        self.roots.append(self.nesting.operand(values[root]))
        self.expected.append(exact[root])
        return values[root], exact[root]

    def _inputs(self, speller: Speller, root: int) -> set[int]:
        nodes, found = speller.builder.nodes, set()
        for index in reachable(nodes, [root]):
            kind, args, _ = nodes[index]
            if kind in (Kind.NAME, Kind.CALL):
                meaning = speller.meaning(index)
                known = meaning in CONSTANTS if kind == Kind.NAME else (meaning, len(args)) in ELEMENTARY
                if not known or speller.key(index) in self.named or speller.key(index) in self.assigned:
                    found.add(index)
        return found

    def _needed(self, nodes: list[Node], root: int, inputs: set[int]) -> list[int]:
        """The nodes under the root, but not those inside an input."""
        needed = {root}
        for index in reversed(reachable(nodes, [root])):
            if index in needed and index not in inputs:
                needed.update(nodes[index].args)
        return sorted(needed)

    def _input(self, speller: Speller, index: int) -> Evaluated:
        key = speller.key(index)
        if key in self.assigned:
            return self.assigned[key]
        self.inputs.setdefault(key, speller.label(index))
        operand = self.graph.add(Op.INPUT, (), key)
        return single(operand), self.values.of(operand)

    def _function(self, speller: Speller, index: int, args: list[Scaled]) -> Scaled:
        if speller.builder.nodes[index].kind == Kind.RAISE:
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
            speller.builder.limits.check_bits((values[args[0]].number.height_bits() - 1) * abs(data))
            return power_of(values[args[0]], data)
        if kind == Kind.RUN:
            return self.nesting.sum_of(map(product_of, data.factors(values.__getitem__, Scaled)))
        raise Refused("a list or a string takes part in arithmetic; multiply it out, or move it into a function")
