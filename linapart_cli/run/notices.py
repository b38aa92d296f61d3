"""What a run says beside its output. Each thing is said once, however many cells it concerns."""

import re
from collections.abc import Iterable
from typing import Protocol

from ..errors import UsageError
from ..formats.abbreviations import PREFIX
from ..formats.detect import Document
from ..formats.pieces import Cell
from ..formats.source import position
from ..syntax.names import stripped
from .outcome import Note
from .reading import variables_from
from .settings import Settings

MOST_CARRIED = 30  # warnings about non-linear denominators; `linapart inspect` lists them all
LONGEST_QUOTE = 200


class Console(Protocol):
    def warn(self, message: str) -> None: ...
    def error(self, message: str) -> None: ...
    def advance(self) -> None: ...


def place(file: str, cell: Cell, offset: int = 0) -> str:
    line, column = position(cell.text[:offset], cell.line, cell.column)
    return f"{file}:{line}:{column}"


def named(file: str, number: int, cell: Cell, offset: int = 0) -> str:
    return f"{place(file, cell, offset)}: cell {number}" + (f" ({shortened(cell.name)})" if cell.name else "")


def shortened(text: str) -> str:
    return text if len(text) <= LONGEST_QUOTE else f"{text[:LONGEST_QUOTE]}..."


class Notices:
    def __init__(self, console: Console, settings: Settings) -> None:
        self.console, self.settings = console, settings
        self.seen: set[Note] = set()
        self.spelled: dict[str, str] = {}  # a name of the output -> the name of the input that it stands for
        self.carried = 0

    def once(self, kind: str, message: str) -> None:
        if ("said", kind) not in self.seen:
            self.seen.add(("said", kind))
            self.console.warn(message)

    def take(self, notes: Iterable[Note], document: Document, cell: Cell) -> tuple[Note, ...]:
        """Act on the notes of a cell. Returns those that are new, which are all that a journal needs."""
        new = tuple(note for note in notes if note not in self.seen)
        self.seen.update(new)
        for kind, text in new:
            where = place(document.name, cell)
            if kind == "carried":
                self._carried(where, shortened(text))
            elif kind == "spelled":
                self.renamed(*text.rpartition(" ")[::2])
            elif kind == "call" and not document.certain:
                reading, other, flag = (
                    ("a product", "a call", "plain")
                    if cell.dialect.juxtaposition
                    else ("a call", "a product", "mathematica")
                )
                self.once(kind, f"{where}: {text}(...) is read as {reading}; --from {flag} reads it as {other}")
            elif kind == "decimal":
                self.once(
                    kind, f"{where}: {text} is read as a decimal number; if its e is a symbol, write a * before it"
                )
            elif kind == "name" and self.settings.abbreviate and re.fullmatch(rf"{PREFIX}[1-9][0-9]*", text):
                raise UsageError(f"{where}: the input has a symbol {text}, which --abbreviate needs; rename it")
        return new

    def slow(self) -> None:
        if self.settings.method in ("groebner", "leinartas") and self.settings.engine == "embedded":
            self.once(
                "engine",
                "a cell is slow with the embedded Groebner engine; Singular is often quicker on hard ideals: put it "
                "on PATH (apt-get install singular) and leave out --engine",
            )

    def renamed(self, name: str, new: str) -> None:
        other = self.spelled.setdefault(new, name)
        if stripped(other) != stripped(name) or (
            other != name and other.isascii() and name.isascii() and "\\" not in other + name
        ):
            raise UsageError(
                f"{other} and {name} would both become {new} in {self.settings.target}; rename one of them"
            )
        if new != name:
            self.once(f"renamed {name}", f"{name} is written as {new} in {self.settings.target}")

    def _carried(self, where: str, text: str) -> None:
        self.carried += 1
        if self.carried <= MOST_CARRIED:
            linear = self.settings.method in ("residue", "elimination")
            remedy = "; --method leinartas or groebner can split polynomial denominators" if linear else ""
            self.console.warn(
                f"{where}: the denominator {text} is not linear in the variables, and is carried along{remedy}"
            )
        elif self.carried == MOST_CARRIED + 1:
            self.console.warn("more denominators are not linear; linapart inspect lists them all")

    def finish(self) -> None:
        """Warn of variables and letters that occurred nowhere."""
        names = [text for kind, text in self.seen if kind == "name"]
        found = {*names, *(name.rpartition("`")[2] for name in names)}
        for key, text in zip(variables_from(self.settings.variables), self.settings.variables):
            if key not in found:
                self.console.warn(f"the variable {text} occurs nowhere in the input{_suggestion(key, sorted(names))}")
        for text in self.settings.order:
            if ("order", text) not in self.seen and self.settings.method != "groebner":
                self.console.warn(f"--order names {text}, which is no denominator of the input")


def _suggestion(name: str, names: list[str]) -> str:
    from difflib import get_close_matches

    plain = {stripped(other).lower(): other for other in names}
    close = get_close_matches(stripped(name).lower(), plain, 1, 0.5)
    if close:
        return f"; did you mean {plain[close[0]]}?"
    return f"; its symbols are {shortened(', '.join(names))}" if names else ""
