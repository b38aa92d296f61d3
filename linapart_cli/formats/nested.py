"""Statements, nested lists, rules and assignments: Mathematica, FIRE's tables, Maple, Singular, SymPy and the like."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from ..errors import InputError
from ..syntax.dialects import CLOSING, Dialect
from ..syntax.lexer import STRING
from ..syntax.names import PASTED
from .brackets import blanked, unbalanced
from .pieces import Cell, Item, Left, Piece, Role
from .source import Source

BLANKS = "".join(chr(code) for code, replacement in PASTED.items() if replacement == " ")
SPACE = re.compile(rf"(?:[\s{BLANKS}]|\\\n)*")
QUOTED = re.compile(r'"(?:[^"\\]++|\\.)*+(?:"|\\?\Z)', re.DOTALL)
NESTED_COMMENT = re.compile(r"\(\*|\*\)")
COMMENT_ENDS = {"/*": re.compile(r"\*/"), "//": re.compile(r"\n"), "#": re.compile(r"\n")}
OPERATOR = re.compile(r"->|:>|\u2192|\\\[Rule(?:Delayed)?\]|\^?:?={1,3}")
# Functions whose arguments are a table rather than those of a master integral.
HEADS = (
    "List|Association|Dispatch|SparseArray|SeriesData|(?:Immutable|Mutable)?(?:Dense)?Matrix|matrix|Vector|Array|lst"
)
NEAR = 300  # characters in which a pattern finds the next mark sooner than a search for each mark does


class Grammar(NamedTuple):
    comments: tuple[str, ...]
    opening: re.Pattern[str]
    separator: re.Pattern[str]
    events: str  # the characters at which a cell may end, or a nested bracket begin


GRAMMARS = {
    "mathematica": Grammar(("(*",), re.compile(rf"\{{|<\||({HEADS})\["), re.compile(r"[,;]"), '[]{},;=">\u2192'),
    "plain": Grammar(
        ("(*", "/*", "//", "#"),
        re.compile(rf"[{{\[]|({HEADS})[({{]"),
        re.compile(r"[,;]|:(?![=:])"),
        '[]{},;=">:\u2192',
    ),
}


class _List(NamedTuple):
    closer: str
    line: int
    column: int
    left: Left | None


@cache
def _events(marks: str, comments: tuple[str, ...]) -> re.Pattern[str]:
    return re.compile("|".join([*map(re.escape, comments), f"[{re.escape(marks)}]"]))


class NestedReader:
    """`signs` says what a line that starts with + or - does after a complete expression: "join", "end" or "guess".

    With `tables`, quoted strings are the cells, as in FIRE's files.
    """

    def __init__(
        self,
        source: Source,
        dialect: Dialect,
        signs: str,
        warn: Callable[[str, str], None],
        tables: Dialect | None = None,
    ) -> None:
        self.source, self.dialect, self.signs, self.warn, self.tables = source, dialect, signs, warn, tables
        self.grammar = GRAMMARS[dialect.name]
        self.comment = re.compile("|".join(map(re.escape, self.grammar.comments)))
        self.lists: list[_List] = []
        self.path: list[int] = []
        self.left: Left | None = None
        self.signed = False  # whether the next cell may be read as part of the one before
        self.warned = False
        self.joins = bool(re.search(r"\n\s*\+", source.head()))

    def __iter__(self) -> Iterator[Item]:
        source, after_list = self.source, False
        while True:
            if space := source.span(SPACE):
                yield Piece(Role.LAYOUT, _plain(source.take(len(space))))
                after_list &= "\n" not in space
            if source.at_end():
                break
            if mark := source.match(self.comment):
                yield _comment(source.take(self._comment_end(0, mark[0])), mark[0])
            elif self.lists and source.peek(0, len(self.lists[-1].closer)) == self.lists[-1].closer:
                yield Piece(Role.CLOSE, source.take(len(self.lists.pop().closer)))
                self.path.pop()
                self.left, after_list = self.lists[-1].left if self.lists else None, True
            elif mark := source.match(self.grammar.separator):
                if self.lists:
                    self.path[-1] += 1
                self.left, after_list = self.lists[-1].left if self.lists else None, False
                yield Piece(Role.LAYOUT, source.take(len(mark[0])))
            elif mark := source.match(self.grammar.opening):
                self.left = self.left and self.left._replace(direct=False)
                self.lists.append(_List(CLOSING.get(mark[0][-1], "|>"), source.line, source.column, self.left))
                self.path.append(1)
                source.check_nesting(len(self.path))
                yield Piece(Role.OPEN, source.take(len(mark[0])), mark[1] or "")
            else:
                yield from self._item(after_list)
                after_list = False
        if self.lists:
            last = self.lists[-1]
            raise InputError(
                f"{source.name}:{last.line}:{last.column}: this list is never closed; the file is cut off, or lacks a "
                f"'{last.closer}'"
            )
        if self.left is not None:
            raise source.error(0, f"the right side of {self.left.text} is missing; the file is cut off")

    def _item(self, after_list: bool) -> Iterator[Item]:
        """Whatever stands before the next separator: a left side, or a cell."""
        source, signed = self.source, self.signed
        self.signed = False
        length, spans = self._extent()
        text = blanked(source.peek(0, length), spans)
        if (operator := source.match(OPERATOR, length)) and "/." not in text:
            role = (
                Role.ASSIGN if operator[0].endswith("=") and not self.lists and "==" not in operator[0] else Role.RULE
            )
            self.left = Left(_plain(text).strip(), role == Role.RULE, True)
            raw = source.take(length + len(operator[0]))
            yield Piece(role, raw if spans else _plain(raw), self.left.text, self.dialect)
            return
        text = text.rstrip(" \t\n" + BLANKS)
        if not text:
            raise source.error(0, f"'{source.peek(0, 1)}' closes nothing that is open here; check the brackets")
        if after_list:
            # Something is done to the list as a whole. Its elements have kept their values, so that stays right.
            yield Piece(Role.OTHER, source.take(len(text)))
        elif self.tables is not None and re.fullmatch(STRING, text, re.DOTALL):
            yield Piece(Role.LAYOUT, source.take(1))
            yield self._cell(text[1:-1], [], self.tables)
            yield Piece(Role.LAYOUT, source.take(1))
        else:
            cell = self._cell(text, [span for span in spans if span[0] < len(text)], self.dialect)
            yield cell._replace(inert=self.tables is not None, signed=signed) if self.tables or signed else cell
        if operator:
            yield Piece(Role.OTHER, source.take(length - len(text) + len(operator[0])))
        elif not self.lists:
            self.left = None

    def _cell(self, text: str, spans: list[tuple[int, int]], dialect: Dialect) -> Cell:
        line, column = self.source.line, self.source.column
        raw = self.source.take(len(text))
        comments = []
        for begin, end in spans:
            comment = _comment(raw[begin:end], "#" if raw[begin] == "#" else raw[begin : begin + 2])
            comments.append(comment._replace(text=comment.text + (" " if raw[begin + 1 : begin + 2] == "*" else "\n")))
        return Cell(raw, text if spans else raw, dialect, line, column, tuple(self.path), self.left, tuple(comments))

    def _extent(self) -> tuple[int, list[tuple[int, int]]]:
        """The length of the item that starts here, and the comments in it."""
        source, closer = self.source, self.lists[-1].closer if self.lists else ""
        spans: list[tuple[int, int]] = []
        at = counted = depth = parentheses = 0
        while True:
            found, event = self._next_event(at, closer == ")")
            start = source.start
            parentheses += source.text.count("(", start + counted, start + found)
            parentheses -= source.text.count(")", start + counted, start + found)
            at, counted = found + 1, found
            if event in self.grammar.comments:
                at = counted = self._comment_end(found, event)
                spans.append((found, at))
            elif event == '"':
                string = source.span(QUOTED, found)
                if not re.fullmatch(STRING, string, re.DOTALL):
                    raise source.error(found, "this string is never closed; the file is cut off, or lacks a '\"'")
                at = counted = found + len(string)
            elif event == "[" and not depth and not parentheses and found and source.match(OPERATOR, found - 1):
                return found - 1, spans
            elif event in ("[", "{"):
                depth += 1
            elif event in ("]", "}") and depth:
                depth -= 1
            elif parentheses < 0 or (event in ("]", "}", "") and (depth or parentheses)):
                text = blanked(source.peek(0, found + 1), spans)
                raise unbalanced(source, text, not event) or source.error(found, "check the brackets before this")
            elif not depth and not parentheses and (end := self._end_at(found, event, spans)) is not None:
                return end, spans

    def _next_event(self, at: int, parenthesis: bool) -> tuple[int, str]:
        """The offset and text of the next mark that matters; at the end of the file, its length and ""."""
        source = self.source
        marks = self.grammar.events + "\n" * (not self.lists) + ")" * parenthesis
        pattern = _events(marks, self.grammar.comments)
        while not (near := pattern.search(source.text, source.start + at, source.start + at + NEAR)):
            later = source.skip([*marks, *self.grammar.comments], at)
            if later == at and source.start + at + NEAR >= len(source.text) and not source.more():
                return len(source.text) - source.start, ""
            at = later
        found = near.start() - source.start
        source.match(pattern, found)  # widens the window, if need be, so that the callers can look ahead
        return found, near[0]

    def _end_at(self, at: int, event: str, spans: list[tuple[int, int]]) -> int | None:
        """Where the item ends, if it does so at this event outside all brackets."""
        before = self.source.peek(at - 1, at) if at else ""
        if event == "\n":
            return at if self._line_ends(at, spans) else None
        if event == ">":
            return at - 1 if before in ("-", ":") or (before == "|" and self.lists) else None
        if event == "=":
            marks = re.search(r"\^?:?\Z", self.source.peek(max(at - 2, 0), at))
            return None if before and before in "<>!+-*/" else at - len(marks[0] if marks else "")
        return None if event == ":" and (before == ":" or self.source.peek(at + 1, at + 2) == ":") else at

    def _line_ends(self, at: int, spans: list[tuple[int, int]]) -> bool:
        source, before = self.source, at
        for begin, end in reversed(spans):
            if source.peek(end, before).strip():
                break
            before = begin
        last = source.peek(max(before - 200, 0), before).rstrip(" \t\n" + BLANKS)[-1:].translate(PASTED)
        if last and last in "+-*/^\\" or (last == "`" and not self.dialect.juxtaposition):
            return False
        after = at + len(source.span(SPACE, at))
        while mark := source.match(self.comment, after):
            after = self._comment_end(after, mark[0])
            after += len(source.span(SPACE, after))
        first = source.peek(after, after + 1).translate(PASTED)
        if first not in ("+", "-"):
            return not first or (first not in "*/^" and not source.match(OPERATOR, after))
        joined = self.signs == "join" or (self.signs == "guess" and (self.joins or first == "+" or bool(self.left)))
        if self.signs == "guess" and not self.warned:
            self.warned = True
            mathematica = self.dialect.juxtaposition
            flag = ("mathematica" if mathematica else "lines") if joined else "notebook" if mathematica else "plain"
            reading, other = ("continuing the line before", "a new expression")[:: 1 if joined else -1]
            self.warn(
                "newline",
                f"{source.error(after, 'a line that starts with a sign is read as')} {reading}; --from {flag} reads "
                f"it as {other}",
            )
        self.signed = not joined and first == "+"
        return not joined

    def _comment_end(self, begin: int, mark: str) -> int:
        at, depth = begin + len(mark), 1
        while depth:
            at, found = self.source.search(COMMENT_ENDS.get(mark, NESTED_COMMENT), at)
            if mark in ("#", "//"):
                break
            if not found:
                raise self.source.error(begin, "this comment is never closed; the file is cut off, or lacks its end")
            at, depth = at + 2, depth + (1 if found == "(*" else -1)
        return at


def _comment(text: str, mark: str) -> Piece:
    return Piece(Role.COMMENT, text, text[len(mark) : -2 if mark[1:] == "*" else None])


def _plain(text: str) -> str:
    """With pasted spaces and minus signs in ASCII, so that the output loads where the input would not."""
    return text if text.isascii() or '"' in text else text.translate(PASTED)
