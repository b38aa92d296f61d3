"""What a run is asked to insert, and the rules that it has found for that."""

from collections.abc import Iterable
from hashlib import blake2b
from typing import NamedTuple

from ..syntax.definitions import WORD
from ..syntax.dialects import Dialect
from ..syntax.parser import Parser
from ..syntax.program import Program

# Names that programs give to the dimension and to the regulator.
DIMENSIONS = ("d", "D", "dim", "ep", "eps", "Eps", "epsilon", "Epsilon", "\\[Epsilon]", "\\[CurlyEpsilon]")


def head_of(key: str) -> str:
    """The T of T[1,0]. A name is its own."""
    return key.partition("[")[0]


class Rule(NamedTuple):
    left: str
    right: str
    dialect: Dialect
    file: str = ""
    line: int = 1  # of the right side
    column: int = 1
    left_dialect: Dialect | None = None  # if it is another, as it may be in a dictionary

    def left_in(self, program: Program) -> int:
        return Parser(program, self.left_dialect or self.dialect).expression(self.left)

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


class RulesInUse:
    """Of each table in turn, by the keys of their left sides. It is compared by identity, since it may be large."""

    def __init__(self, tables: Iterable[dict[str, Rule]] = (), masters: Iterable[str] = ()) -> None:
        self.tables = list(tables)
        # The keys of those that the last table leaves; or just "B0[" for all of that head.
        self.masters = frozenset(masters)
        self.heads = {head_of(key) for table in self.tables for key in table}

    def __len__(self) -> int:
        return sum(map(len, self.tables))

    def checksum(self) -> str:
        digest = blake2b(repr(sorted(self.masters)).encode(), digest_size=8)
        for number, table in enumerate(self.tables):
            for key in sorted(table):
                digest.update(repr((number, key, table[key].right, table[key].dialect.language)).encode())
        return digest.hexdigest()


class Expansion(NamedTuple):
    variable: str
    order: int


class Insertion(NamedTuple):
    sources: tuple[str | tuple[Rule, ...], ...] = ()  # for each table a file, a folder, or the rules themselves
    substitutions: tuple[tuple[str, str], ...] = ()  # as the user wrote them
    series: Expansion | None = None
    total: str | None = None  # the name of the sum of all cells
    rules: RulesInUse = RulesInUse()  # known once the input has been looked through

    def concerns(self, text: str) -> bool:
        """Whether a text that is no expression has a word that would have been replaced or expanded."""
        typed = [name for name, _ in self.substitutions] + ([self.series.variable] if self.series else [])
        words = {word[0] for name in typed if (word := WORD.match(name))}
        return not (words | self.rules.heads).isdisjoint(WORD.findall(text))

    def stored(self) -> dict[str, object]:
        """What a journal must agree in."""
        tables = self.rules.checksum() if self.sources else None
        return {"--table": tables, "--set": sorted(self.substitutions), "--series": self.series, "--sum": self.total}
