"""Evaluate a program at a random point modulo a random prime."""

from collections.abc import Callable
from functools import lru_cache
from hashlib import blake2b
from itertools import repeat
from math import prod
from operator import mul
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpz

from ..errors import DivisionByZero
from ..syntax.program import Kind, Node, Run, fold

# What tells a name, a string or a call from the others, apart from its arguments. Known ones have Mathematica's
# names, and those of functions end in "()".
Naming = Callable[[Node], str]
PRIME_BITS = 90  # three digits of Python's integers


class Expression(NamedTuple):
    nodes: list[Node]
    root: int
    identity: Naming


def drawn(*seed: object) -> int:
    """256 bits that look random and depend on nothing but `seed`."""
    return int.from_bytes(blake2b(repr(seed).encode(errors="backslashreplace"), digest_size=32).digest())


@lru_cache(maxsize=64)
def _field(seed: tuple[int, int]) -> tuple[int, int]:
    """A prime that is 1 modulo 4, and a square root of -1 modulo it."""
    attempt = 0
    while not fmpz(
        prime := drawn("prime", seed, attempt) >> (256 - PRIME_BITS) & ~3 | 1 << PRIME_BITS - 1 | 1
    ).is_probable_prime():
        attempt += 1
    roots = (pow(base, (prime - 1) // 4, prime) for base in range(2, prime))
    return prime, next(root for root in roots if root * root % prime == prime - 1)


class ModularPoint:
    """Functions, and powers that are not whole, are random functions of the values of their arguments."""

    def __init__(self, seed: tuple[int, int], identity: Naming) -> None:
        self.seed, self.identity = seed, identity
        self.prime, self.imaginary = _field(seed)

    def value(self, nodes: list[Node], root: int) -> int:
        """Raises DivisionByZero at a pole."""
        return fold(nodes, root, lambda index, values: self.step(nodes[index], values))

    def step(self, node: Node, values: dict[int, int]) -> int:
        kind, args, data = node
        prime = self.prime
        if kind == Kind.NUMBER:
            return self.number(data)
        if kind == Kind.SUM:
            return sum([values[arg] for arg in args]) % prime
        if kind == Kind.PRODUCT:
            value = 1
            for arg in args:
                value = value * values[arg] % prime
            return value
        if kind == Kind.POWER:
            return pow(values[args[0]] if data >= 0 else self.inverse(values[args[0]]), abs(data), prime)
        if kind == Kind.RUN:
            return self._run(data, values)
        if kind == Kind.IMAGINARY:
            return self.imaginary
        name, arguments = self.identity(node), [values[arg] for arg in args]
        if name == "Exp()":
            name, arguments = "^", [self.atom("E", []), *arguments]
        return self.atom(name, arguments)

    def atom(self, name: str, arguments: list[int]) -> int:
        return drawn(self.seed, name, arguments) % self.prime

    def inverse(self, value: int) -> int:
        if value % self.prime == 0:
            raise DivisionByZero
        return pow(value, -1, self.prime)

    def number(self, number: fmpq) -> int:
        top = int(number.p % self.prime)
        return top if number.q == 1 else top * self.inverse(int(number.q % self.prime)) % self.prime

    def _polynomial(self, poly: fmpq_mpoly, point: list[int]) -> int:
        return self.number(poly(*map(fmpq, point)))

    def _run(self, run: Run, values: dict[int, int]) -> int:
        """All loops over terms are in C: a table's result has tens of millions of them."""
        if run.polynomial is not None:
            names = (Node(Kind.NAME, (), name) for name in run.polynomial.context().names())
            return self._polynomial(run.polynomial, [self.step(name, values) for name in names])
        above = _Tokens(self, {token: values[node] for token, node in run.above.items()}, False).__getitem__
        if run.above:
            terms = map(prod, map(map, repeat(above), map(str.split, run.heads, repeat("*"))))
        else:
            terms = map(above, run.heads)
        if run.tails:
            below = _Tokens(self, {token: values[node] for token, node in run.below.items()}, True).__getitem__
            terms = map(mul, terms, map(prod, map(map, repeat(below), run.tails)))
        return sum(terms) % self.prime


class _Tokens(dict[str, int]):
    """The value of each token of a run. Those that it does not list are numbers, or products of them."""

    def __init__(self, point: ModularPoint, known: dict[str, int], inverted: bool) -> None:
        super().__init__(known)
        self.point, self.inverted = point, inverted

    def __missing__(self, token: str) -> int:
        if len(token) < 40 and "/" not in token and "*" not in token:
            value = int(token)
        else:
            value = prod(self.point.number(fmpq(factor)) for factor in token.split("*"))
        self[token] = self.point.inverse(value) if self.inverted else value
        return self[token]
