"""The formats in which Reduze and Kira keep their equations: an integral, then its coefficient."""

import re
from collections.abc import Generator, Iterator

from ...syntax.dialects import Dialect
from ..pieces import Cell, Item, Left, Piece, Role
from ..source import Source
from . import lines
from .stretches import RowReader

SPACE = re.compile(r"\s*")
LINE = re.compile(r"(?:[^\n]*\S)?")
PARAGRAPH = re.compile(r"(?s).*?(?:\n[ \t]*\n|\Z)")
# The family; the number of propagators, the sector, the sums r and s; and the indices.
REDUZE_INTEGRAL = re.compile(r"[^\W\d]\S*(?:[ \t]+-?[0-9]+){5,}[ \t]*(?=\n|\Z)")
# A family with its indices, or the weight that stands for it.
KIRA_INTEGRAL = re.compile(r"([^\W\d]\w*\[[-0-9, ]*\]|[0-9]+)[ \t]*\*[ \t]*")


def reduze_reader(source: Source, dialect: Dialect) -> RowReader:
    return RowReader(source, r"(?m)^[ \t]*;[ \t]*\n", read_reduze, dialect)


def kira_reader(source: Source, dialect: Dialect, whole_equations: bool) -> RowReader:
    return RowReader(source, r"\n\s*\n", read_kira, dialect, whole_equations)


def is_reduze(head: str) -> bool:
    first = REDUZE_INTEGRAL.match(head.lstrip())
    return first is not None and len(head.lstrip()) > first.end() + 1


def is_kira(rows: list[str]) -> bool:
    """For the rows of `columns.rows_of`, in which each group in brackets is an x. The last may be cut off."""
    whole = rows[:-1] if len(rows) > 2 else rows
    return len(rows) > 1 and all(re.fullmatch(r"[^\W\d]\w*x ?\* ?x", row) for row in whole)


def read_reduze(source: Source, dialect: Dialect) -> Iterator[Item]:
    """A line for an integral, a line for its coefficient, and a ; after each equation."""
    path, left = [1, 0], None
    while line := (yield from _next_line(source)):
        if line == ";" and left is None:
            opened, path = path[1], [path[0] + 1, 0]
            yield Piece(Role.CLOSE if opened else Role.LAYOUT, source.take(1))
        elif left is not None and line != ";" and not REDUZE_INTEGRAL.match(line):
            yield _cell(source, line, dialect, path, left)._replace(tight=" " not in line)
            left = None
        elif left is None and REDUZE_INTEGRAL.match(line):
            path[1], left = path[1] + 1, Left(" ".join(line.split()), True, True)
            if path[1] == 1:
                yield Piece(Role.OPEN, "")
            yield Piece(Role.RULE, source.take(len(line)), left.text)
        else:
            wanted = "an integral" if left is None else "a coefficient"
            raise source.error(
                0, f"Reduze's format has {wanted} here; correct the file, or name its format with --from"
            )
    if path[1]:
        raise source.error(0, "the last equation lacks its ';'; the file may be cut off")


def read_kira(source: Source, dialect: Dialect, whole_equations: bool = False) -> Iterator[Item]:
    """A line `integral*(coefficient)` for each term, and an empty line after each equation.

    With `whole_equations`, one whose integrals all have names is a single cell, so that these can be changed.
    """
    path, previous = [0, 0], -1
    while line := (yield from _next_line(source)):
        path = [path[0], path[1] + 1] if source.line == previous + 1 else [path[0] + 1, 1]
        previous = source.line
        if path[1] == 1:
            yield from [Piece(Role.CLOSE, ""), Piece(Role.OPEN, "")][path[0] == 1 :]
        if whole_equations and path[1] == 1 and (equation := _equation(source, dialect, path)):
            yield equation
            continue
        integral = _integral_of_term(line)
        if not integral:
            yield Piece(Role.CODE, source.take(len(line)), "", dialect, source.line)
            continue
        left, coefficient = Left(integral[1], True, True), line[integral.end() :]
        yield Piece(Role.RULE, source.take(integral.end()), left.text, dialect)
        if coefficient[0] == "(" and lines.outermost(coefficient) == "x":
            yield Piece(Role.LAYOUT, source.take(1))
            yield _cell(source, coefficient[1:-1], dialect, path, left)._replace(tight=" " not in line)
            yield Piece(Role.LAYOUT, source.take(1))
        else:
            yield _cell(source, coefficient, dialect, path, left)._replace(tight=" " not in line, enclosed=True)
    if path[0] > 0:
        yield Piece(Role.CLOSE, "")


def _integral_of_term(line: str) -> re.Match[str] | None:
    """None unless the line is an integral times a coefficient."""
    integral = KIRA_INTEGRAL.match(line)
    coefficient = line[integral.end() :] if integral else ""
    return integral if coefficient and not re.search(r"\w\s*[-+]", lines.outermost(coefficient)) else None


def _equation(source: Source, dialect: Dialect, path: list[int]) -> Cell | None:
    raw, line, column = source.span(PARAGRAPH).rstrip(), source.line, source.column
    if not all(_integral_of_term(term) and not term[0].isdigit() for term in map(str.strip, raw.split("\n"))):
        return None
    text, dialect = raw.replace("\n", "+\n"), dialect._replace(is_coefficient=False)
    return Cell(source.take(len(raw)), text, dialect, line, column, tuple(path), stacked=True)


def _next_line(source: Source) -> Generator[Piece, None, str]:
    """Yields the white space before the next line with content, and returns that line; "" at the end."""
    if space := source.span(SPACE):
        yield Piece(Role.LAYOUT, source.take(len(space)))
    return source.span(LINE)


def _cell(source: Source, text: str, dialect: Dialect, path: list[int], left: Left) -> Cell:
    line, column = source.line, source.column
    return Cell(source.take(len(text)), text, dialect, line, column, tuple(path), left)
