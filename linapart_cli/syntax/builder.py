"""Build a program node by node. Equal nodes are shared, and arithmetic on plain numbers is done at once."""

from collections.abc import Mapping, Sequence
from typing import Any

from flint import fmpq

from ..errors import DivisionByZero, Refused
from ..limits import Limits
from .names import UNDEFINED, spelled
from .program import ARITHMETIC, Kind, Node, Run, reachable

# Inner sums and products up to this length are merged into the outer one. Without a bound, deep nesting is quadratic.
LONGEST_MERGED = 64


class Builder:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.nodes: list[Node] = []
        self.names: dict[str, str] = {}  # the first spelling of each name
        self.defined: dict[str, int] = {}  # names, and dot products such as k.p, that stand for a node
        self.ratio_arguments: list[int] = []  # the nodes that stood inside a function such as FORM's rat
        self._known: dict[Any, int] = {}
        self.minus = self.number(fmpq(-1))

    def adopt(self, other: "Builder") -> None:
        """Start from a copy of another's nodes."""
        self.nodes[:], self.ratio_arguments = other.nodes, other.ratio_arguments.copy()
        self.names, self.defined, self._known = other.names.copy(), other.defined.copy(), other._known.copy()

    def add(self, kind: Kind, args: tuple[int, ...] = (), data: Any = None) -> int:
        key = kind, args, (data.p, data.q) if kind == Kind.NUMBER else data
        index = self._known.setdefault(key, len(self.nodes))
        if index == len(self.nodes):
            self.nodes.append(Node(kind, args, data))
        return index

    def number(self, value: fmpq) -> int:
        return self.add(Kind.NUMBER, (), value)

    def spelling(self, name: str) -> str:
        first = self.names.setdefault(spelled(name), name)
        if first != name and not first.isascii() and not name.isascii():
            raise Refused(f"{first} and {name} look like one letter, but Mathematica takes them for two; rename one")
        if name in UNDEFINED:
            raise Refused(f"{name} is not a finite value; correct the input")
        return first

    def name(self, name: str) -> int:
        return self.defined[name] if name in self.defined else self.add(Kind.NAME, (), self.spelling(name))

    def sum(self, terms: Sequence[int]) -> int:
        return terms[0] if len(terms) == 1 else self._joined(Kind.SUM, terms, fmpq(0))

    def product(self, factors: Sequence[int]) -> int:
        return factors[0] if len(factors) == 1 else self._joined(Kind.PRODUCT, factors, fmpq(1))

    def _joined(self, kind: Kind, operands: Sequence[int], neutral: fmpq) -> int:
        nodes, number, rest = self.nodes, neutral, []
        for operand in operands:
            node = nodes[operand]
            for arg in node.args if node.kind == kind and len(node.args) <= LONGEST_MERGED else (operand,):
                if nodes[arg].kind != Kind.NUMBER:
                    rest.append(arg)
                else:
                    number = number + nodes[arg].data if kind == Kind.SUM else number * nodes[arg].data
        if number != neutral or not rest:
            self.limits.check_bits(number.height_bits() // 2)
            rest.insert(0, self.number(number))
        return rest[0] if len(rest) == 1 else self.add(kind, tuple(rest))

    def raised(self, base: int, exponent: int) -> int:
        node = self.nodes[exponent]
        if node.kind == Kind.NUMBER and node.data.q == 1:
            return self.power(base, int(node.data.p))
        return self.add(Kind.RAISE, (base, exponent))

    def power(self, base: int, exponent: int, distribute: bool = True) -> int:
        """Powers go inside products, so that a factored denominator is never multiplied out."""
        kind, args, data = self.nodes[base]
        if exponent == 1:
            return base
        if kind == Kind.NUMBER:
            if not data and exponent <= 0:
                raise DivisionByZero
            if data.height_bits() <= 1:
                return self.number(data ** (2 - exponent % 2))
            self.limits.check_bits((data.height_bits() - 1) * abs(exponent))
            return self.number(data**exponent)
        self.limits.check_exponent(exponent)
        if kind == Kind.PRODUCT and distribute:
            return self.product([self.power(arg, exponent, distribute=False) for arg in args])
        if kind == Kind.POWER and (data > 0 or exponent > 0):
            return self.power(args[0], data * exponent, distribute=False)
        if kind == Kind.RAISE and self.nodes[args[1]].kind == Kind.NUMBER:
            return self.raised(args[0], self.number(self.nodes[args[1]].data * exponent))
        return self.add(Kind.POWER, (base,), exponent)

    def unrolled(self, run: Run) -> int:
        """A run as ordinary nodes."""
        return self.sum([self.product(factors) for factors in run.factors(int, self.number)])

    def substituted(self, root: int, replacements: Mapping[int, int]) -> int:
        """With other nodes in the place of some atoms of its arithmetic."""
        new = dict(replacements)
        for index in reachable(self.nodes, [root], ARITHMETIC) if new else ():
            if self.nodes[index].kind in ARITHMETIC and not new.keys().isdisjoint(self.nodes[index].args):
                new[index] = self._rebuilt(self.nodes[index], new)
        return new.get(root, root)

    def _rebuilt(self, node: Node, new: Mapping[int, int]) -> int:
        args = [new.get(arg, arg) for arg in node.args]
        if node.kind == Kind.POWER:
            return self.power(args[0], node.data)
        if node.kind != Kind.RUN:
            return self.sum(args) if node.kind == Kind.SUM else self.product(args)
        run = node.data
        above, below = ({token: new.get(i, i) for token, i in side.items()} for side in (run.above, run.below))
        return self.add(Kind.RUN, tuple(args), Run(run.heads, run.tails, above, below))
