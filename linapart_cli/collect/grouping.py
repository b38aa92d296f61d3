# cython: wraparound=False, initializedcheck=False, nonecheck=False
"""Sort the terms of each sum by their functions and denominators, and write what multiplies those for FLINT.

With x and y as generators, 2 x G[1]/(x+y) + y^2 G[1]/(x+y) + 3 has two groups: the text "2*x+1*y^2" with the factors
G[1] and 1/(x+y), and the text "3" with none. So Python sees groups, and never a term. This module is compiled.
"""

from ..syntax.nodes import Kind
from ..syntax.program import Program

NUMBER, SUM, PRODUCT, POWER = Kind.NUMBER, Kind.SUM, Kind.PRODUCT, Kind.POWER
MOST_PIECES = 10_000  # of a text, after which they are joined, since each is a Python object
DEEPEST = 20  # brackets in a text; a term is copied once for each

Group = tuple[str, tuple[int, ...]]  # a polynomial in the generators, and the nodes that multiply it
# A node; its groups, or None for a function, a root, or a power of anything but a generator; the nodes that it needs.
NodeStep = tuple[int, list[Group] | None, list[int]]


class PolynomialText:
    """FLINT's parser pays for each factor, so those with which a term starts like the one before are written once.

    >>> text = PolynomialText()
    >>> for number, power in ("+2", "*y"), ("-3", "*y^2"), ("+5", "*z"):
    ...     text.add(number, ["*x", power])
    >>> text.closed()
    '2*x*y+(-3*y^2+5*z)*x'
    """

    def __init__(self) -> None:
        self.joined: list[str] = []
        self.pieces: list[str] = []
        self.previous: list[str] = []  # the powers of the latest term
        self.depth = 0  # for how many of them a bracket is open

    def add(self, number: str, powers: list[str]) -> None:
        """Equal powers must be one object."""
        shared, most = 0, min(len(powers), len(self.previous), DEEPEST)
        while shared < most and powers[shared] is self.previous[shared]:
            shared += 1
        self._close(shared)
        while self.depth < shared:
            self.pieces.append("+(")
            self.depth += 1
        self.pieces.append(number)
        for at in range(shared, len(powers)):
            self.pieces.append(powers[at])
        self.previous = powers
        if len(self.pieces) > MOST_PIECES:
            self.joined.append("".join(self.pieces))
            self.pieces = []

    def closed(self) -> str:
        self._close(0)
        return "".join(self.joined + self.pieces).removeprefix("+")

    def _close(self, depth: int) -> None:
        while self.depth > depth:
            self.depth -= 1
            self.pieces.append(")")
            self.pieces.append(self.previous[self.depth])


class Grouping:
    def __init__(self, program: Program, generators: dict[int, str]) -> None:
        """`generators` gives FLINT's name for each node that is one."""
        self.program = program
        self.texts: list[str | None] = [None] * len(program)  # of each generator and its powers, with a * before it
        for index, name in generators.items():
            self.texts[index] = "*" + name

    def steps(self, root: int) -> list[NodeStep]:
        """What to evaluate for `root`, from the leaves up."""
        program = self.program
        self.texts += [None] * (len(program) - len(self.texts))
        found: dict[int, NodeStep] = {}
        waiting = [root]
        while waiting:
            index = waiting.pop()
            if index in found:
                continue
            needed: list[int] = []
            groups = None
            if program.kinds[index] & (NUMBER | SUM | PRODUCT) or self._monomial(index) is not None:
                groups = self._groups(index)
                for _, factors in groups:
                    needed.extend(factors)
            elif program.kinds[index] == POWER:
                needed.append(program.args[program.starts[index]])
            found[index] = index, groups, needed
            waiting += needed
        return [found[index] for index in sorted(found)]

    def _groups(self, index: int) -> list[Group]:
        program = self.program
        texts: dict[tuple[int, ...], PolynomialText] = {}
        if program.kinds[index] != SUM:
            self._add_term(index, texts)
        else:
            for at in range(program.starts[index], program.starts[index + 1]):
                self._add_term(program.args[at], texts)
        return [(text.closed(), factors) for factors, text in texts.items()]

    def _add_term(self, term: int, texts: dict[tuple[int, ...], PolynomialText]) -> None:
        program = self.program
        is_product = program.kinds[term] == PRODUCT
        first = program.starts[term]
        count = program.starts[term + 1] - first if is_product else 1
        number, powers, others = "+1", [], []
        for at in range(first, first + count):
            factor = program.args[at] if is_product else term
            if program.kinds[factor] == NUMBER:
                number = self._signed(factor)
            elif (power := self._monomial(factor)) is not None:
                powers.append(power)
            else:
                others.append(factor)
        others.sort()
        key = tuple(others)
        text = texts.get(key)
        if text is None:
            text = texts[key] = PolynomialText()
        text.add(number, powers)

    def _monomial(self, index: int) -> str | None:
        """The text of a generator, or of a positive power of one."""
        program, text = self.program, self.texts[index]
        if text is None and program.kinds[index] == POWER and program.data[index] > 0:
            base = program.args[program.starts[index]]
            if program.kinds[base] != POWER and self.texts[base] is not None:
                text = self.texts[index] = f"{self.texts[base]}^{program.data[index]}"
        return text

    def _signed(self, index: int) -> str:
        top, bottom = self.program.data[index], self.program.denominators[index]
        if bottom == 0:
            text = str(self.program.datum(index))
            return text if text[0] == "-" else "+" + text
        if bottom == 1:
            return f"{top}" if top < 0 else f"+{top}"
        return f"{top}/{bottom}" if top < 0 else f"+{top}/{bottom}"
