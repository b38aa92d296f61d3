"""Make equal atoms one atom, and write the symbolic powers of one base through independent ones.

Two atoms are equal if their arguments have the same values at a fixed pseudo-random point modulo a prime of 90 bits.
"""

from functools import reduce

from flint import fmpq, fmpq_mat

from ..errors import DivisionByZero
from ..syntax.identity import Identity
from ..syntax.program import ARITHMETIC, Kind, Node, reachable
from ..syntax.spelling import Speller
from ..verify.modular import ModularPoint

SEED = (0, 0)
CONSTANT_TERM = -1
Exponent = dict[int, fmpq]  # the value of a term, or CONSTANT_TERM -> its coefficient


def unified(speller: Speller, roots: list[int]) -> list[int]:
    """The same expressions, with Log[-(a-1)] as Log[1-a], Exp[a] as E^a and a^(n+1) as a a^n, where both occur."""
    builder, nodes = speller.builder, speller.builder.nodes
    outer = reachable(nodes, roots, ARITHMETIC)
    atoms = [index for index in outer if nodes[index].kind in (Kind.CALL, Kind.RAISE)]
    if len(atoms) < 2:
        return roots
    inner = reachable(nodes, atoms)
    if not any(nodes[i].kind in (*ARITHMETIC, Kind.RAISE) for i in inner) and not any(map(speller.meaning, atoms)):
        return roots
    try:
        replacements = _Atoms(speller, inner).replacements(atoms)
    except DivisionByZero:
        return roots
    return [builder.substituted(root, replacements) for root in roots]


class _Atoms:
    def __init__(self, speller: Speller, inner: list[int]) -> None:
        self.speller, self.builder, self.nodes = speller, speller.builder, speller.builder.nodes
        self.point = ModularPoint(SEED, self._identity)
        self.values: dict[int, int] = {}
        for index in inner:
            self.values[index] = self.point.step(self.nodes[index], self.values)
        self.terms: dict[int, int] = {}  # the value of a term of an exponent -> a node that has it

    def _identity(self, node: Node) -> str:
        """Where calls have round brackets, s[1] is not s(1)."""
        indexed = node.kind == Kind.CALL and node.data[1] == "[" and self.speller.source.call != "["
        return Identity(self.speller.source)(node) + "[]" * indexed

    def replacements(self, atoms: list[int]) -> dict[int, int]:
        shortest = self._shortest(atoms)
        found = {index: shortest[self.values[index]] for index in atoms}
        by_base: dict[int, list[int]] = {}
        for index in shortest.values():
            if self.nodes[index].kind == Kind.RAISE:
                by_base.setdefault(self.values[self.nodes[index].args[0]], []).append(index)
            elif self._identity(self.nodes[index]) == "Exp()":
                by_base.setdefault(self.point.atom("E", []), []).append(index)
        powers = {old: new for group in by_base.values() if len(group) > 1 for old, new in self._powers(group).items()}
        found = {index: powers.get(new, new) for index, new in found.items()}
        return {index: new for index, new in found.items() if new != index}

    def _shortest(self, indices: list[int]) -> dict[int, int]:
        """For each value, the node with the shortest spelling."""
        classes: dict[int, list[int]] = {}
        for index in indices:
            classes.setdefault(self.values[index], []).append(index)
        key = self.speller.key
        return {
            value: min(same, key=lambda i: (len(key(i)), key(i))) if same[1:] else same[0]
            for value, same in classes.items()
        }

    def _powers(self, group: list[int]) -> dict[int, int]:
        """Powers of one base, with one spelling of that base and with exponents that have no linear relation."""
        builder = self.builder
        bases = [self.nodes[index].args[0] for index in group if self.nodes[index].kind == Kind.RAISE]
        base = next(iter(self._shortest(bases).values()), None)

        def power(exponent: int) -> int:
            if base is None:
                return builder.add(Kind.CALL, (exponent,), self.nodes[group[0]].data)
            return builder.raised(base, exponent)

        found = {index: power(self.nodes[index].args[-1]) for index in group}
        exponents = {index: self._exponent(self.nodes[index].args[-1]) for index in group}
        exponents = {index: terms for index, terms in exponents.items() if terms.keys() - {CONSTANT_TERM}}
        used = sorted({term for terms in exponents.values() for term in terms} - {CONSTANT_TERM})
        table = [[terms.get(term, fmpq(0)) for term in used] for terms in exponents.values()]
        if not table or fmpq_mat(table).rank() == len(table):
            return found
        units = {term: _unit(column) for term, column in zip(used, zip(*table))}
        for index, terms in exponents.items():
            constant = terms.pop(CONSTANT_TERM, None)
            factors = [] if constant is None else [power(builder.number(constant))]
            for term, number in terms.items():
                unit = power(builder.product([builder.number(units[term]), self.terms[term]]))
                factors.append(builder.power(unit, int((number / units[term]).p)))
            found[index] = builder.product(factors)
        return found

    def _exponent(self, root: int) -> Exponent:
        """An exponent as a sum of numbers times other things."""
        found: Exponent = {}
        waiting = [(root, fmpq(1))]
        while waiting:
            index, number = waiting.pop()
            kind, args, data = self.nodes[index]
            if kind == Kind.SUM:
                waiting += [(arg, number) for arg in args]
            elif kind == Kind.PRODUCT and self.nodes[args[0]].kind == Kind.NUMBER:
                rest = self.builder.product(args[1:])
                self.values.setdefault(rest, self.point.value(self.nodes, rest))
                waiting.append((rest, number * self.nodes[args[0]].data))
            elif kind == Kind.NUMBER:
                found[CONSTANT_TERM] = found.get(CONSTANT_TERM, fmpq(0)) + number * data
            else:
                self.terms.setdefault(self.values[index], index)
                found[self.values[index]] = found.get(self.values[index], fmpq(0)) + number
        return {term: number for term, number in found.items() if number}


def _unit(numbers: tuple[fmpq, ...]) -> fmpq:
    """The largest number of which all are whole multiples; negative if none of them is positive."""
    return abs(reduce(fmpq.gcd, numbers)) * (1 if max(numbers) > 0 else -1)
