"""Multiply a part of a program out, into a sum of fractions with factored denominators, and make that a node again."""

from collections.abc import Iterator

from ..algebra.fraction import Fraction, Powers
from ..algebra.ring import Factor, Poly
from ..collect.atoms import unified
from ..collect.collector import Collector
from ..collect.sums import Functions
from ..collect.symbols import Variables
from ..methods.budget import Budget
from ..syntax.nodes import ARITHMETIC, Kind
from ..syntax.parsed import Parsed
from ..syntax.parser import Parser
from ..syntax.walks import reachable


class MultipliedOut:
    """The cell must be spelled in the language in which it is read. Raises OverBudget if there is a budget.

    >>> from ..limits import Limits
    >>> from ..syntax.dialects import PLAIN
    >>> cell = Parsed("x/(x^2-1) + 1/(x^2-1) + f(x)*(x-x)", PLAIN, PLAIN, Limits())
    >>> cell.speller.label(MultipliedOut(cell, cell.root).node())
    '1/(-1+x)'
    """

    def __init__(self, cell: Parsed, root: int, budget: Budget | None = None) -> None:
        self.cell, self.program, speller = cell, cell.program, cell.speller
        (root,) = unified(speller, [root])
        # Sums of spectators would be factored on the way, so every symbol is taken for a variable.
        names = reachable(self.program, [root], ARITHMETIC, Kind.NAME)
        variables: Variables = {speller.key(index): 1 for index in names}
        collector = Collector(speller, [root], variables, self.program.limits, budget=budget)
        self.ring, self.parser = collector.ring, Parser(self.program, speller.target)
        self.sums = collector.collect(root)
        self.factors: dict[Factor, int] = {}

    def terms(self) -> Iterator[tuple[Functions, Fraction]]:
        for functions, fractions in self.sums.items():
            yield from ((functions, fraction) for fraction in map(Fraction.cancelled, fractions) if fraction)

    def node(self) -> int:
        return self.program.sum([self.term(functions, term.top, term.factors) for functions, term in self.terms()])

    def term(self, functions: Functions, top: Poly, factors: Powers) -> int:
        program = self.program
        self.factors |= {factor: self.polynomial(factor.poly) for factor in factors if factor not in self.factors}
        parts = [program.power(self.factors[factor], power) for factor, power in factors.items()]
        parts += [program.power(self.parser.expression(label), power) for label, power in functions]
        common = top.term_content()  # couplings and colour factors would stand in each of its terms
        return program.product([self.polynomial(common), self.polynomial(top / common), *parts])

    def polynomial(self, poly: Poly) -> int:
        return self.parser.expression(self.ring.text(poly, self.cell.speller.target.power))
