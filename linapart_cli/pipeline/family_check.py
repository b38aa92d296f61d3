"""Compare cells that hold the integrals of families, and check the form of a result."""

from contextlib import suppress
from functools import cache, lru_cache

from ..collect.symbols import in_denominators, power_of_variable
from ..errors import ParseError, Refused
from ..families.integrands import Integrands
from ..families.notation import Family, Integral, integrals_in, plain_integral
from ..formats.pieces import Cell
from ..syntax.condensed import Condensed, Unsuitable, condensed
from ..syntax.dialects import Dialect
from ..syntax.identity import Identity
from ..syntax.program import Kind
from ..verify import textual
from ..verify.modular import ModularPoint
from .parsed import Parsed, parsed_with
from .settings import Settings
from .variables import variables_from

MOST_NODES = 300_000  # of the program in which integrals are evaluated for all cells; a heuristic


class Opened:
    """A parsed cell with the means to open its integrals."""

    def __init__(self, parsed: Parsed, settings: Settings) -> None:
        self.parsed, self.settings = parsed, settings
        self.variables = variables_from(settings.variables, parsed.dialect)
        point = ModularPoint((settings.seed, 1), Identity(parsed.dialect))
        self.integrands = Integrands(parsed.builder, cache(self._propagators), self._is_variable, point)
        self.rank = cache(self.integrands.rank)
        self.calls: dict[str, tuple[int, bool]] = {}

    def integrals(self, loose: bool = False) -> dict[int, Integral]:
        return integrals_in(self.parsed.speller, self.parsed.root, self.settings.families, loose)

    def root(self, loose: bool = False) -> int:
        return self.integrands.opened(self.parsed.root, self.integrals(loose))

    def fault(self, loose: bool) -> str | None:
        """What is wrong with it as a result."""
        parsed = self.parsed
        integrals = self.integrals(loose)
        for index, integral in integrals.items():
            if fault := self._fault_of(integral):
                return f"{parsed.speller.label(index)} {fault}"
        explicit = self.integrands.variables_in(parsed.root)
        if explicit and set(explicit).isdisjoint(in_denominators(parsed.nodes, [parsed.root])[0]):
            families = {integral.family for integral in integrals.values()}
            ranks = [self.rank(family, range(len(family.propagators))) for family in families]
            if ranks and min(ranks) == len(self.variables):
                return f"{parsed.speller.label(explicit[0])} stands outside the integrals"
        return None

    def call(self, label: str) -> tuple[int, bool]:
        """The value of a call, whether or not it is an integral, and whether a result may hold it."""
        if label not in self.calls:
            integral = plain_integral(label, self.settings.families)
            if integral is None:
                node = self.parsed.option(label)
                integral = integrals_in(self.parsed.speller, node, self.settings.families).get(node)
            if integral is not None:
                node = self.integrands.term(integral, self.integrands.one)
            elif self.integrands.variables_in(node):
                raise Unsuitable
            self.calls[label] = self.integrands.value(node), not (integral and self._fault_of(integral))
        return self.calls[label]

    def _fault_of(self, integral: Integral) -> str | None:
        used = tuple(i for i, index in enumerate(integral.indices) if index)
        if self.rank(integral.family, used) < len(used):
            return "has dependent propagators"
        return "lacks a cut propagator" if any(integral.indices[i] <= 0 for i in integral.family.cuts) else None

    def _propagators(self, family: Family) -> list[int]:
        return [self.parsed.option(text) for text in family.propagators]

    def _is_variable(self, index: int) -> bool:
        is_atom = self.parsed.nodes[index].kind in (Kind.NAME, Kind.CALL)
        return is_atom and power_of_variable(self.parsed.speller.key(index), self.variables) == 1


def confirms(cell: Cell, output: str, dialect: Dialect, settings: Settings, with_form: bool) -> bool:
    """Whether a result in `dialect` is seen to be right without parsing it. If not, the parser has the last word."""
    with suppress(Unsuitable, ParseError, Refused):
        result = condensed(output, dialect)
        value, formed = _value(result, dialect, settings)
        explicit = any(power_of_variable(name, variables_from(settings.variables, dialect)) for name in result.names)
        if with_form and (explicit or not formed):
            return False
        with suppress(Unsuitable):
            return value == _value(condensed(cell.text, cell.dialect), cell.dialect, settings)[0]
        original = Opened(parsed_with(cell.text, cell.dialect, cell.dialect, settings), settings)
        return value == original.integrands.value(original.root())
    return False


def _value(text: Condensed, dialect: Dialect, settings: Settings) -> tuple[int, bool]:
    """With whether all its integrals have the form of a result."""
    if len(_shared(dialect, settings).parsed.nodes) > MOST_NODES:
        _shared.cache_clear()
    calls = list(map(_shared(dialect, settings).call, text.integrals))
    at = textual.evaluator((settings.seed, 1), text.names, dialect.language)
    return at.value(text, integrals=[value for value, _ in calls]), all(formed for _, formed in calls)


@lru_cache(maxsize=2)
def _shared(dialect: Dialect, settings: Settings) -> Opened:
    """One program for all cells, since their results have many integrals in common."""
    return Opened(parsed_with("0", dialect, dialect, settings), settings)
