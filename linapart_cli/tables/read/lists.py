"""Rules and assignments, as Mathematica, FORM, Maple and JSON hold them."""

import re
from collections.abc import Iterable, Iterator

from ...errors import ParseError, Refused
from ...families.declared import DECLARATION, NAMING_HEADS, arguments
from ...formats.detect.document import dialect_of
from ...formats.pieces import Cell, Item, Piece, Role, quoted
from ...formats.read.stretches import Warn
from ...limits import Limits
from ...syntax.dialects import Dialect
from ...syntax.nodes import SYMBOLS
from ...syntax.parsed import Parsed
from ..keys import key_of, symbols_in
from ..rules import Rule, head_of
from .skimming import CALL, keys_of
from .wanted import KeyedRule, Wanted, rule_at, unreadable

PLAIN_INTEGRAL = re.compile(r"[A-Za-z]\w*\[(?:[A-Za-z]\w*,)?(?:-?[1-9]\d*|0)(?:,(?:-?[1-9]\d*|0))*\]")
FORM_RULE = re.compile(r"(?is)\s*(?:id|identify|al|also|fill)[\s,]+(?:(?:once|only|many|multi|all)[\s,]+)*([^=]*)=")
HIDDEN_LEFT = re.compile(rf"({CALL.pattern})\]?\s*(?:[-:]>|=(?!=))|\bRule(?:Delayed)?\[\s*({CALL.pattern})")


class RuleList:
    def __init__(self, file: str, wanted: Wanted, limits: Limits, warn: Warn) -> None:
        self.file, self.wanted, self.limits, self.warn = file, wanted, limits, warn
        self.has_rules = False
        self.masters: list[Cell] = []  # Blade lists them first, and then gives each integral their coefficients
        self.depth = 0  # of the lists that are open
        self.heads: set[str] = set()  # of the left sides that have been parsed
        self.latest = ""  # left side
        self.defined: dict[str, str] = {}  # the names that it assigns, which its own rules may use; and where
        self.patterns: list[tuple[str, re.Pattern[str]]] = []  # rules that cannot be applied: where, and to which keys

    def rules(self, items: Iterable[Item]) -> Iterator[KeyedRule]:
        rest = (item for item in items if isinstance(item, Cell) or item.role not in (Role.LAYOUT, Role.COMMENT))
        for item in rest:
            if isinstance(item, Cell):
                yield from self._of_cell(item)
            elif item.role in (Role.RULE, Role.ASSIGN) and (item.dialect or CALL.fullmatch(item.content)):
                dialect, self.latest = item.dialect or dialect_of(item.content), item.content  # or a key of JSON
                if item.content.isalnum() and (item.role == Role.ASSIGN or dialect.name == "form"):
                    self.defined.setdefault(item.content, f"{self.file}:{item.line}:1")
                if key := self._wanted_key(item.content, dialect, item.line):
                    yield key, self._right_side(item, rest)
            elif item.role == Role.CODE:
                self._note_code(item)
            elif item.role in (Role.OPEN, Role.CLOSE):
                self.masters = self.masters if self.depth else []
                self.depth += 1 if item.role == Role.OPEN else -1

    def _of_cell(self, cell: Cell) -> Iterator[KeyedRule]:
        """One that is no right side of a wanted rule."""
        if cell.quoted and cell.left and (key := self._wanted_key(cell.left.text, cell.dialect, cell.line)):
            yield key, rule_at(self.file, cell, cell.left.text, cell.text)
        elif cell.path == (1, len(self.masters) + 1) and not (cell.left and cell.left.rule):
            self.masters.append(cell)
        self._note_hidden_rules(cell.text, cell.line)

    def _right_side(self, left: Piece, rest: Iterator[Item]) -> Rule:
        item = next(rest, None)
        if isinstance(item, Cell):
            return rule_at(self.file, item, _without_holding(left.content), item.text)
        if item and item.role == Role.OPEN and not item.content and self.masters:
            *row, end = [next(rest, None) for _ in range(len(self.masters) + 1)]
            cells = [cell for cell in row if isinstance(cell, Cell)]
            if len(cells) == len(row) and isinstance(end, Piece) and end.role == Role.CLOSE:
                terms = [f"({master.text})*({cell.text})" for master, cell in zip(self.masters, cells)]
                return rule_at(self.file, cells[0], left.content, "+".join(terms))
        raise unreadable(self.file, left.line, left.content, "its right side is no expression")

    def _wanted_key(self, left: str, dialect: Dialect, line: int) -> str | None:
        """Most left sides are turned down without parsing them."""
        left = _without_holding(left)
        self.has_rules, wanted, guess = True, self.wanted, keys_of([left])[0]
        is_plain = PLAIN_INTEGRAL.fullmatch(guess) and "_" not in left
        if is_plain and not wanted.has(guess) and head_of(guess) not in wanted.heads:
            return None
        try:
            parsed = Parsed(left, dialect, dialect, self.limits)
        except (ParseError, Refused):
            self._note_pattern(left, line)
            self._note_hidden_rules(f"{left}->", line)
            return None
        if parsed.program.kind(parsed.root) & SYMBOLS:
            key = key_of(parsed.speller, parsed.root)
            self.heads.update([head_of(key)] if "[" in key and parsed.speller.is_symbol(parsed.root) else [])
            return key if wanted.has(key) else None
        inside = [key_of(parsed.speller, index) for index in symbols_in(parsed.program, [parsed.root])]
        if inside and all(map(wanted.has, inside)):
            raise unreadable(self.file, line, left, "a left side must be one name or call")
        return None

    def _note_code(self, code: Piece) -> None:
        if rule := FORM_RULE.match(code.text):
            self._note_pattern(rule[1], code.line)
        elif code.text == "," and (call := DECLARATION.fullmatch(self.latest)):  # Fill goes on to the next element
            self._note_pattern(f"{call[1]}(?)", code.line)
        else:
            self._note_hidden_rules(code.text, code.line)
            where = f"{self.file}:{code.line}:1"
            self.warn(f"code {self.file}", f"{where}: {quoted(code.text)!r} is code, which a table does not run")

    def _note_hidden_rules(self, code: str, line: int) -> None:
        """Such as those in Join[..., {T[2] -> x}]."""
        if any(mark in code for mark in (">", "=", "Rule")):
            for left in {one or other for one, other in HIDDEN_LEFT.findall(code)}:
                key, self.has_rules = keys_of([left])[0], True
                self.patterns.append(
                    (f"{self.file}:{line}:1: the code around {quoted(left)}", re.compile(re.escape(key)))
                )

    def _note_pattern(self, left: str, line: int) -> None:
        """Any argument that is no whole number is taken to match anything."""
        self.has_rules = True
        call = DECLARATION.fullmatch(re.sub(r"(?s)\?\{[^}]*\}|/;.*", "?", left).rstrip("? "))
        if call is None:
            return
        items = ["".join(item.split()) for item in arguments(re.sub(r"[{}]", "", call[2] or call[3] or ""))]
        name, _, rest = keys_of([f"{call[1]}[{','.join(items)}]"])[0].partition("[")
        numbers = [item if re.fullmatch(r"-?\d+", item) else ".*" for item in rest[:-1].split(",")]
        is_for_any_family = call[1] in NAMING_HEADS and re.search(r"[_?]", items[0])
        pattern = r".*\[[-\d,]*\]" if is_for_any_family else rf"{re.escape(name)}\[{','.join(numbers)}\]"
        self.patterns.append((f"{self.file}:{line}:1: the rule for {quoted(left)}", re.compile(pattern)))


def _without_holding(left: str) -> str:
    """DownValues gives HoldPattern[T[1]] :> ..."""
    return left.removeprefix("HoldPattern[")[:-1] if left.startswith("HoldPattern[") and left.endswith("]") else left
