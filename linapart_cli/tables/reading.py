"""Find the rules for some keys in one file, whichever program has written it."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from ..errors import InputError, ParseError, Refused
from ..families.declared import DECLARATION, NAMING_HEADS, arguments
from ..formats.detect.document import Document, Reading
from ..formats.pieces import Cell, Item, Piece, Role, quoted
from ..formats.read.stretches import Stretch
from ..formats.source import BLOCK, Source
from ..formats.write import fire_rules
from ..formats.write.target import RuleSyntax
from ..limits import Limits
from ..syntax.dialects import Dialect
from ..syntax.nodes import SYMBOLS
from ..syntax.parsed import Parsed
from .keys import key_from, key_of, symbols_in
from .rules import Rule
from .skimming import Sieve, items_where, keys_of, mentioned

PLAIN_INTEGRAL = re.compile(r"[A-Za-z]\w*\[(?:[A-Za-z]\w*,)?(?:-?[1-9]\d*|0)(?:,(?:-?[1-9]\d*|0))*\]")
FORM_RULE = re.compile(
    r"(?is)\s*(?:id|identify|al|also|fill)[\s,]+(?:(?:once|only|many|multi|all|select)[\s,]+)*([^=]*)="
)
FIRE = RuleSyntax("G(%s,[%s])")
LONGEST_CALL = 1000  # characters by which the pieces of a file overlap when it is searched


class Wanted(NamedTuple):
    keys: Collection[str]
    heads: Collection[str]  # of the calls that have expressions as arguments
    changed: Collection[str]  # the heads of calls in whose arguments an earlier table has replaced something

    def has(self, key: str) -> bool:
        return key in self.keys or ("[" in key and key.partition("[")[0] in self.changed)


class TableFile:
    def __init__(self, path: str, reading: Reading, limits: Limits, warn: Callable[[str, str], None]) -> None:
        self.path, self.limits, self.warn = path, limits, warn
        self.reading = reading._replace(format=None, key=None, whole_equations=False, whole_series=True)
        self.has_rules = False
        self.patterns: list[tuple[str, re.Pattern[str]]] = []  # rules that cannot be applied: where, and for which keys
        self.format = self.name = ""

    def rules(self, wanted: Wanted) -> Iterator[tuple[str, Rule]]:
        """Each with its key. Raises InputError for one that is wanted and has no right side that could be read."""
        document, sieve = self._open(), Sieve(wanted.keys, [*wanted.heads, *wanted.changed])
        self.format, self.name, self.has_rules = document.format, document.name, document.empty
        if document.format == "fire":
            yield from self._of_fire(document, wanted)
        elif document.format in ("reduze", "kira"):
            items = items_where(document, lambda stretch, _: sieve.has_equation(stretch.text, document.format))
            yield from self._of_equations(items, wanted)
        else:
            is_json = document.format == "json"
            items = items_where(document, lambda stretch, _: is_json or sieve.has_rule(stretch.text))
            yield from self._of_rules(items, wanted)
        self.has_rules |= sieve.has_seen_rules

    def mentioned(self, keys: Collection[str]) -> set[str]:
        """Those of some integrals that it has on either side."""
        if self.format == "fire":
            return {key_from("G", numbers) for numbers in self._fire_integrals(keys, ()).values()}
        source, missing, rest = Source(str(self.path)), set(keys), ""
        while missing and not source.at_end():
            source.widen(BLOCK)
            text = rest + source.take(len(source.text) - source.start)
            rest = text[-LONGEST_CALL:]
            if self.format == "reduze":
                lines = re.findall(r"(?m)^\s*([^\W\d]\S*)(?: +-?\d+){4} +([-\d ]+)$", text)
                text = " ".join(f"{name}[{','.join(indices.split())}]" for name, indices in lines)
            missing -= mentioned(text, missing)
        return set(keys) - missing

    def _open(self) -> Document:
        return Document(self.path, self.reading, self.warn)

    def _of_rules(self, items: Iterable[Item], wanted: Wanted) -> Iterator[tuple[str, Rule]]:
        """Blade lists its masters first, and then gives each integral a list of their coefficients."""
        masters: list[Cell] = []
        waiting: tuple[str, Piece] | None = None  # a wanted left side
        elements: list[Cell] = []
        depth = 0
        for item in items:
            if isinstance(item, Piece) and item.role in (Role.LAYOUT, Role.COMMENT):
                continue
            if waiting and isinstance(item, Cell) and (depth or not (item.left and item.left.direct)):
                elements.append(item)
            elif waiting and isinstance(item, Cell):
                yield waiting[0], self._rule(waiting[1].content, item.text, item)
                waiting = None
            elif waiting and isinstance(item, Piece):
                if item.role == Role.OPEN and not depth and not item.content and masters:
                    depth, elements = 1, []
                elif item.role == Role.CLOSE and depth and len(elements) == len(masters):
                    terms = [f"({master.text})*({cell.text})" for master, cell in zip(masters, elements)]
                    yield waiting[0], self._rule(waiting[1].content, "+".join(terms), elements[0])
                    waiting, depth = None, 0
                else:
                    raise self._unreadable(
                        waiting[1].line or item.line, waiting[1].content, "its right side is no expression"
                    )
            elif isinstance(item, Cell):
                if (
                    item.quoted
                    and item.left
                    and (key := self._wanted_key(item.left.text, item.dialect, item.line, wanted))
                ):
                    yield key, self._rule(item.left.text, item.text, item)
                elif item.path == (1, len(masters) + 1) and not (item.left and item.left.rule):
                    masters.append(item)
            elif item.role in (Role.RULE, Role.ASSIGN) and item.dialect:
                key = self._wanted_key(item.content, item.dialect, item.line, wanted)
                waiting = (key, item) if key else None
            elif item.role == Role.CODE:
                self._note_code(item)

    def _wanted_key(self, left: str, dialect: Dialect, line: int, wanted: Wanted) -> str | None:
        self.has_rules = True
        key = keys_of([left])[0]
        if not PLAIN_INTEGRAL.fullmatch(key) or "_" in left or wanted.has(key) or key.partition("[")[0] in wanted.heads:
            try:
                parsed = Parsed(left, dialect, dialect, self.limits)
            except (ParseError, Refused):
                self._note_pattern(left, line)
                return None
            if not parsed.program.kind(parsed.root) & SYMBOLS:
                inside = [key_of(parsed.speller, index) for index in symbols_in(parsed.program, [parsed.root])]
                if inside and all(map(wanted.has, inside)):
                    raise self._unreadable(line, left, "a left side must be one name or call")
                return None
            key = key_of(parsed.speller, parsed.root)
        return key if wanted.has(key) else None

    def _note_code(self, code: Piece) -> None:
        if rule := FORM_RULE.match(code.text):
            self._note_pattern(rule[1], code.line)
        else:
            self.warn(
                f"code {self.name}",
                f"{self.name}:{code.line}:1: {quoted(code.text)!r} is code, which a table does not run",
            )

    def _note_pattern(self, left: str, line: int) -> None:
        """Any argument that is no whole number is taken to match anything."""
        self.has_rules = True
        if not (call := DECLARATION.fullmatch(re.sub(r"\?\{[^}]*\}|/;.*", "?", left, flags=re.DOTALL).rstrip("? "))):
            return
        items = [re.sub(r"\s", "", item) for item in arguments(re.sub(r"[{}]", "", call[2] or call[3] or ""))]
        name, _, rest = keys_of([f"{call[1]}[{','.join(items)}]"])[0].partition("[")
        is_open = call[1] in NAMING_HEADS and re.search(r"[_?]", items[0])  # any family
        numbers = [item if re.fullmatch(r"-?\d+", item) else ".*" for item in rest[:-1].split(",")]
        pattern = r".*\[[-\d,]*\]" if is_open else rf"{re.escape(name)}\[{','.join(numbers)}\]"
        self.patterns.append((f"{self.name}:{line}:1: the rule for {quoted(left)}", re.compile(pattern)))

    def _of_equations(self, items: Iterable[Item], wanted: Wanted) -> Iterator[tuple[str, Rule]]:
        """The terms of an equation add up to zero. It is solved for its first integral."""
        for _, group in groupby(self._coefficients(items), key=lambda cell: cell.path[0]):
            first, *others = group
            left, self.has_rules = _integral_of(first), True
            if (key := keys_of([left])[0]) in wanted.keys:
                terms = "+".join(f"{_integral_of(cell)}*({cell.text})" for cell in others) or "0"
                if any(_integral_of(cell).isdigit() for cell in others):
                    raise self._unreadable(first.line, left, "it has a weight in the place of an integral")
                yield key, self._rule(left, f"-({terms})/({first.text})", first)

    def _coefficients(self, items: Iterable[Item]) -> Iterator[Cell]:
        for item in items:
            if isinstance(item, Cell):
                yield item
            elif item.role == Role.CODE:
                raise InputError(f"{self.name}:{item.line}:1: this is no integral times a coefficient; correct it")

    def _of_fire(self, document: Document, wanted: Wanted) -> Iterator[tuple[str, Rule]]:
        """A table ends with the list that gives the integral of each ID. So it is read for each side of the rules."""
        self.has_rules = True
        integrals = self._fire_integrals(wanted.keys, ())

        def has_row(stretch: Stretch, place: object) -> bool:
            half, is_whole = _half_at(place)
            ids = re.findall(r"\{\s*(\d+)\s*,\s*\{", stretch.text)
            return half != fire_rules.INTEGRALS and (not is_whole or not integrals.keys().isdisjoint(ids))

        rows = fire_rules.rows_of(items_where(document, has_row), self.name) if integrals else []
        found = [row for row in rows if isinstance(row, fire_rules.TableRow) and row.left.text in integrals]
        if ids := {master.text for row in found for master, _ in row.terms} - integrals.keys():
            integrals |= self._fire_integrals((), ids)
        for row, cell in zip(found, fire_rules.as_cells(found, integrals, FIRE, self.name)):
            left = fire_rules.label(row.left, integrals, FIRE, self.name)
            first = row.terms[0][1] if row.terms else cell
            yield key_from("G", integrals[row.left.text]), self._rule(left, cell.text, first)

    def _fire_integrals(self, keys: Collection[str], ids: Collection[str]) -> fire_rules.IntegralsById:
        def has_entry(stretch: Stretch, place: object) -> bool:
            half, is_whole = _half_at(place)
            if half == fire_rules.RELATIONS or not is_whole or "(*" in stretch.text:
                return half != fire_rules.RELATIONS
            entries = re.findall(r"\{(\d+),\{(-?\d+),\{([-\d,]*)\}", "".join(stretch.text.split()))
            return any(own in ids or f"G[{family},{indices}]" in keys for own, family, indices in entries)

        entries = (item for item in items_where(self._open(), has_entry) if isinstance(item, Cell))
        found: fire_rules.IntegralsById = {}
        for _, cells in groupby(entries, key=lambda cell: cell.path[:2]):
            for own, numbers in fire_rules.integrals_of(cells, self.name).items():
                if own in ids or key_from("G", numbers) in keys:
                    found[own] = numbers
        return found

    def _rule(self, left: str, right: str, cell: Cell) -> Rule:
        return Rule(left, right, cell.dialect, self.name, cell.line, cell.column)

    def _unreadable(self, line: int, left: str, cause: str) -> InputError:
        return InputError(f"{self.name}:{line or 1}:1: the rule for {quoted(left)} is needed, but {cause}; rewrite it")


def _half_at(place: object) -> tuple[int, bool]:
    """In which half of FIRE's table a stretch lies, or 0; and whether it holds whole entries."""
    assert isinstance(place, tuple)
    return (place[0] if len(place) > 1 else 0), len(place) == 2


def _integral_of(coefficient: Cell) -> str:
    """Reduze's line has the family, four numbers that follow from the indices, and those."""
    assert coefficient.left is not None
    name, *numbers = coefficient.left.text.split()
    return coefficient.left.text if "[" in name or not numbers else f"{name}[{','.join(numbers[4:])}]"
