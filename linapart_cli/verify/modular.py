# cython: wraparound=False, initializedcheck=False, nonecheck=False
"""Evaluate a program at a `Point`. It takes nothing from the collector or from FLINT. This module is compiled.

Functions, and powers that are not whole, are random functions of the values of their arguments.

>>> from linapart_cli.limits import Limits
>>> from linapart_cli.syntax.dialects import PLAIN
>>> from linapart_cli.syntax.parser import Parser
>>> program = Program(Limits())
>>> left, right = (Parser(program, PLAIN).expression(text) for text in ("f(2*x)/(x^2+x)", "f(x+x)*(1/x-1/(x+1))"))
>>> values = Values(program, Identity("plain"), Point("any seed"))
>>> values.of(left) == values.of(right)
True
"""

from typing import Any

from ..errors import DivisionByZero
from ..syntax.identity import Identity
from ..syntax.nodes import Kind
from ..syntax.program import Program
from ..syntax.table import doubled, zeros
from .points import Point

NUMBER, NAME, IMAGINARY, SUM, PRODUCT = Kind.NUMBER, Kind.NAME, Kind.IMAGINARY, Kind.SUM, Kind.PRODUCT
POWER, RAISE = Kind.POWER, Kind.RAISE
# The finaliser of SplitMix64 (Steele, Lea and Flood, 2014), a permutation of 64-bit words that obeys no algebra.
MIX_1, MIX_2, WORD = 0xBF58476D1CE4E5B9, 0x94D049BB133111EB, 2**64 - 1


class Values:
    """The values of the nodes of one program. What was evaluated before is not evaluated again."""

    def __init__(self, program: Program, identity: Identity, point: Point) -> None:
        self.program, self.identity, self.point = program, identity, point
        self.first_prime, self.second_prime = point.primes
        # Two words for node i, at 2 i and 2 i + 1: its residue modulo each prime.
        self.residues, self.known = zeros("q", 2 * len(program)), zeros("b", len(program))
        self.keys: dict[tuple[int, int], tuple[int, int]] = {}  # by the label and the number of arguments

    def of(self, root: int) -> int:
        """Raises DivisionByZero at a pole."""
        program = self.program
        self._make_room()
        mark = program.height
        try:
            program.push(root)
            while program.height > mark:
                self._descend(program.stack[program.height - 1])
        finally:
            program.height = mark
        return self.point.joined(self.residues[2 * root], self.residues[2 * root + 1])

    def assign(self, index: int, value: Any) -> None:
        """Give a node its value, whatever it holds."""
        self._make_room()
        self.residues[2 * index], self.residues[2 * index + 1] = value % self.first_prime, value % self.second_prime
        self.known[index] = True

    def _make_room(self) -> None:
        while len(self.known) < self.program.size:
            self.residues, self.known = doubled(self.residues, "q"), doubled(self.known, "b")

    def _descend(self, index: int) -> None:
        """For the top of the stack: evaluate it and take it off, or put on the arguments that have no value yet."""
        program = self.program
        height = program.height
        if not self.known[index]:
            for at in range(program.starts[index], program.starts[index + 1]):
                if not self.known[program.args[at]]:
                    program.push(program.args[at])
            if program.height > height:
                return
            self._evaluate(index)
            self.known[index] = True
        program.pop()

    def _evaluate(self, index: int) -> None:
        program = self.program
        kind = program.kinds[index]
        if kind & (SUM | PRODUCT | POWER) or (kind == NUMBER and program.denominators[index]):
            self.residues[2 * index] = self._arithmetic(index, 0, self.first_prime)
            self.residues[2 * index + 1] = self._arithmetic(index, 1, self.second_prime)
        elif kind == NUMBER:
            self.assign(index, self.point.number(program.datum(index)))
        elif kind == IMAGINARY:
            self.assign(index, self.point.imaginary)
        elif kind != RAISE or not self._is_radical(index):
            first, second = self._key(index)
            self.residues[2 * index] = self._function(index, 0, first) % self.first_prime
            self.residues[2 * index + 1] = self._function(index, 1, second) % self.second_prime

    def _arithmetic(self, index: int, lane: int, prime: int) -> int:
        program = self.program
        kind, first, last = program.kinds[index], program.starts[index], program.starts[index + 1]
        if kind == NUMBER:
            return _times(program.data[index] % prime, _inverse(program.denominators[index] % prime, prime), prime)
        value = self.residues[2 * program.args[first] + lane]
        if kind == POWER:
            exponent = program.data[index]
            return _power(value if exponent >= 0 else _inverse(value, prime), abs(exponent), prime)
        for at in range(first + 1, last):
            operand = self.residues[2 * program.args[at] + lane]
            value = (value + operand) % prime if kind == SUM else _times(value, operand, prime)
        return value

    def _is_radical(self, index: int) -> bool:
        """Whether it is a square root of a number that the point knows. It then gets its value."""
        program = self.program
        base, exponent = program.arguments(index)
        if program.kinds[base] != NUMBER or program.kinds[exponent] != NUMBER:
            return False
        value = self.point.radical(program.datum(base), program.datum(exponent))
        if value is not None:
            self.assign(index, value)
        return value is not None

    def _key(self, index: int) -> tuple[int, int]:
        """For each prime, the word into which the arguments of a node are mixed. Exp[x] has that of E^x."""
        program = self.program
        kind, count = program.kinds[index], program.starts[index + 1] - program.starts[index]
        label = -1 if kind == RAISE else program.data[index], count
        if label not in self.keys:
            key, is_exp = self.point.key(self.identity, kind, program.datum(index), count)
            first, second = key % self.first_prime, key % self.second_prime
            if is_exp:
                power, base = self.point.atom("^"), self.point.atom("E")
                first = _mixed(power % self.first_prime, base % self.first_prime)
                second = _mixed(power % self.second_prime, base % self.second_prime)
            self.keys[label] = first, second
        return self.keys[label]

    def _function(self, index: int, lane: int, key: int) -> int:
        program = self.program
        for at in range(program.starts[index], program.starts[index + 1]):
            key = _mixed(key, self.residues[2 * program.args[at] + lane])
        return key


def _mixed(key: int, residue: int) -> int:
    """A new key of 63 bits. The old one is the value of a shorter call, so it must not just be added to the residue."""
    word = _permuted(key)
    word = (word + residue) & WORD
    return _permuted(word) >> 1


def _permuted(word: int) -> int:
    word = (word ^ word >> 30) * MIX_1 & WORD
    word = (word ^ word >> 27) * MIX_2 & WORD
    return word ^ word >> 31


def _times(left: int, right: int, prime: int) -> int:
    product = left
    product *= right
    return product % prime


def _power(base: int, exponent: int, prime: int) -> int:
    result = 1
    while exponent:
        if exponent & 1:
            result = _times(result, base, prime)
        base, exponent = _times(base, base, prime), exponent >> 1
    return result


def _inverse(value: int, prime: int) -> int:
    """By Euclid's algorithm. Each remainder is its multiplier times `value`."""
    if value == 0:
        raise DivisionByZero
    larger, smaller, previous, multiplier = prime, value, 0, 1
    while smaller > 1:
        quotient = larger // smaller
        larger, smaller = smaller, larger - quotient * smaller
        previous, multiplier = multiplier, previous - quotient * multiplier
    return multiplier % prime
