"""What a truncated series leaves unknown. Its O[e]^2 becomes e^2 times a tail: an unknown function that is regular.

Each order term has a tail of its own, so that two of them never cancel.
"""

from flint import fmpq

from ..algebra.chance import drawn
from ..errors import Refused
from ..syntax.dialects import Dialect
from ..syntax.nodes import ALL, ARITHMETIC, ATOMS, Kind
from ..syntax.parsed import Parsed
from ..syntax.program import Program
from ..syntax.walks import fold, reachable
from .importing import rebuilt
from .keys import parts_of

TAIL = "linapartTail"  # its arguments are a number that tells it from others, and the order at which it starts
HEADS = ("O", "Order", "SeriesData")
TAIL_NUMBERS = 10**15


def tails_in(program: Program, roots: list[int]) -> list[int]:
    if TAIL not in program.names:
        return []
    return [index for index in reachable(program, roots, ALL, Kind.CALL) if program.datum(index)[0] == TAIL]


class OrderTerms:
    """Of one cell and its rules."""

    def __init__(self, cell: Parsed) -> None:
        self.cell, self.program = cell, cell.program
        self.owners: dict[int, str] = {}  # of each tail, in words
        self.smalls: dict[int, int] = {}  # the quantity in which its series is one
        self.supposed: set[int] = set()  # the tails that no one has written, and that count as zero

    def made_explicit(self, root: int, owner: str, identity: object, source: Dialect) -> int:
        """With tails for the order terms, as `source` writes them. `identity` differs for each expression."""
        program, new = self.program, dict[int, int]()
        if program.names.keys().isdisjoint(HEADS):
            return root
        terms: dict[int, tuple[int, int, int]] = {}  # for an order term: what is known, the small quantity, its power

        def used(index: int, use: object) -> int:
            if index not in terms:
                return new.get(index, index)
            known, small, power = terms[index]
            return program.sum([known, self._tail(small, power, owner, (identity, use))])

        for index in parts_of(program, [root]):
            kind, args, data = program[index]
            if kind == Kind.POWER and args[0] in terms and terms[args[0]][0] == program.integer(0):
                known, small, power = terms[args[0]]
                terms[index] = known, small, power * data
            elif any(arg in new or arg in terms for arg in args):
                new[index] = rebuilt(program, kind, [used(arg, (index, at)) for at, arg in enumerate(args)], data)
            if kind == Kind.CALL and data[0] == "series" and source.name == "plain" and args[:1] and args[0] in new:
                new[index] = new[args[0]]  # Maple saves one so
            if kind == Kind.CALL and data[0] in HEADS and (term := self._order_term(new.get(index, index), source)):
                terms[index] = term
        return used(root, None)

    def with_supposed_tail(self, value: int, variable: int, owner: str) -> int:
        """A bare polynomial in the variable and its inverse may be a series that was cut off. Others are returned.

        So may one such as 1/e + 2 behind a factor of Gamma functions, if it has a pole or more than the first power.
        """
        program = self.program
        if tails_in(program, [value]):
            return value
        if span := _span(program, value, variable):
            return self._continued(value, variable, span[1], owner)
        factors = list(program.arguments(value)) if program.kind(value) == Kind.PRODUCT else []
        for position, factor in enumerate(factors):
            if (
                program.kind(factor) == Kind.SUM
                and (span := _span(program, factor, variable))
                and (span[0] < 0 or span[1] > 1)
            ):
                factors[position] = self._continued(factor, variable, span[1], owner)
                return program.product(factors)
        return value

    def _continued(self, polynomial: int, variable: int, degree: int, owner: str) -> int:
        tail = self._tail(variable, degree + 1, owner, (owner, "supposed"))
        self.supposed.update(tails_in(self.program, [tail]))
        return self.program.sum([polynomial, tail])

    def _tail(self, small: int, power: int, owner: str, identity: object) -> int:
        program = self.program
        numbers = [program.number(fmpq(number)) for number in (drawn(identity) % TAIL_NUMBERS, power)]
        tail = program.add(Kind.CALL, numbers, (program.spelling(TAIL), self.cell.dialect.call))
        self.owners[tail], self.smalls[tail] = owner, small
        return program.product([program.power(small, power), tail]) if power else tail

    def _order_term(self, call: int, source: Dialect) -> tuple[int, int, int] | None:
        """None for a function that only has the name of one, such as the operator O[1]."""
        program, zero = self.program, self.program.integer(0)
        _, args, (head, _) = program[call]
        if head == "SeriesData":
            return self._series_data(args)
        if args == (program.integer(1),) and source.name == "plain":
            return zero, args[0], 0
        if not args or len(args) > 2 or not reachable(program, args[:1], ARITHMETIC, Kind.NAME):
            return None
        kind, inner, power = program[args[0]]
        if len(args) == 2:
            return zero, program.sum([args[0], program.product([program.minus, args[1]])]), 1
        return (zero, inner[0], power) if kind == Kind.POWER else (zero, args[0], 1)

    def _series_data(self, args: tuple[int, ...]) -> tuple[int, int, int]:
        program = self.program
        numbers = [program.datum(arg) for arg in args[3:] if program.kind(arg) == Kind.NUMBER]
        is_whole = len(numbers) == 3 and numbers[2] == 1 and all(number.q == 1 for number in numbers)
        if len(args) != 6 or not is_whole or program.kind(args[2]) != Kind.LIST:
            raise Refused("this SeriesData is no series in whole powers; write it as a sum with an order term")
        first, end = int(numbers[0].p), int(numbers[1].p)
        small = program.sum([args[0], program.product([program.minus, args[1]])])
        terms = zip(range(first, end), program.arguments(args[2]))
        known = [program.product([value, program.power(small, power)]) if power else value for power, value in terms]
        return program.sum(known), small, end


def _span(program: Program, root: int, variable: int) -> tuple[int, int] | None:
    """The lowest and highest power as written; None unless it is a polynomial in the variable and its inverse."""
    if any(
        atom != variable and variable in parts_of(program, [atom])
        for atom in reachable(program, [root], ARITHMETIC, ATOMS)
    ):
        return None

    def step(index: int, found: dict[int, tuple[int, int] | None]) -> tuple[int, int] | None:
        kind, args, data = program[index]
        if not kind & ARITHMETIC:
            return (1, 1) if index == variable else (0, 0)
        spans = [span for arg in args if (span := found[arg])]
        if len(spans) < len(args):
            return None
        lows, highs = zip(*spans)
        if kind == Kind.POWER:
            return (lows[0] * data, highs[0] * data) if data >= 0 or lows == highs else None
        return (min(lows), max(highs)) if kind == Kind.SUM else (sum(lows), sum(highs))

    return fold(program, root, step, ARITHMETIC)
