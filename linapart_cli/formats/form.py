"""FORM: `Local`, `id` and `Fill` statements, printed expressions, and whole run logs."""

import re
from collections.abc import Iterator

from ..syntax.dialects import DEN_NAMES, RAT_NAMES, Dialect
from ..syntax.names import PASTED
from .brackets import blanked, unbalanced
from .pieces import Cell, Item, Left, Piece, Role
from .source import Source

SPACE = re.compile(r"[\s\xa0]*")
LINE = re.compile(r"[^\n]*")
STATEMENT = re.compile(r"[^\n;]*;?")
KEYWORD = r"(?i:(?P<local>l|loc|local|g|global|[lg]f|(?:local|global)factorized)|id|identify|al|also|fill)"
OPTIONS = r"(?:(?i:once|only|many|multi|all)[\s,]+)*"
# A left side that runs to the end of the window matches too, so that the window is widened.
DEFINITION = re.compile(rf"{KEYWORD}[\s,]+{OPTIONS}(?P<left>[^=;\s][^=;]*+)(?:=|\Z)")
PRINTED = re.compile(
    r"(?!Time\s*=\s*[\d.]+ sec)(?P<left>(?:\$?[^\W\d]\w*|\[[^\]\n]*\])(?:\([^=;\n]*\))?)[\s\xa0]*=(?!=)"
)
BARE = re.compile(r"[-+(\d\u2212]|(?!(?i:if|elseif|while|switch|inside|term)\b)[^\W\d]\w*(?:\(|\s*[-+*/^])")
END = re.compile(r";|\n(?:\*|[ \t]*[#.])")
# Preprocessor lines that add nothing to the expression around them, and so can move in front of it.
HARMLESS = re.compile(r"(?i)\s*#(?:[-+:]|message|(?:re|un)?define|write)")
NONCOMMUTING = re.compile(r"(?i:f|fun|n?functions?|ntensors?|nf)[\s,]+([^;=]*);")
LOG = re.compile(r"(?m)^(?:T|Par)?FORM \d|^\s*W?Time =\s+[\d.]+ sec|^\s*[\d.]+ sec out of")


def with_own_names(dialect: Dialect, text: str) -> Dialect:
    """Print with the functions that `text` uses, since the program that reads the output declares those."""

    def used(names: tuple[str, ...]) -> str | None:
        return next((name for name in names if f"{name}(" in text and re.search(rf"\b{name}\(", text)), None)

    den, rat = dialect.den or used(DEN_NAMES), dialect.rat or used(RAT_NAMES)
    return dialect._replace(den=den, rat=rat, sqrt=dialect.sqrt or used(("sqrt_",)))


def read(source: Source, dialect: Dialect) -> Iterator[Item]:
    head = source.head()
    dialect, log = with_own_names(dialect, head), bool(LOG.search(head))
    fresh = True  # whether a new statement may start here
    while True:
        if space := source.span(SPACE):
            yield Piece(Role.LAYOUT, source.take(len(space)).translate(PASTED))
        if source.at_end():
            return
        first = source.peek(0, 1)
        if first in "*#." and (fresh or first == "#" or source.column == 1):
            line = source.take(len(source.span(LINE)))
            yield Piece(Role.COMMENT, line, line[1:]) if first == "*" else Piece(Role.OTHER, line)
            continue
        # In a log, statements are only the echo of the program, and the lines between results have no semicolon.
        if log:
            definition = source.match(PRINTED)
        else:
            definition = source.match(DEFINITION) or source.match(PRINTED) if fresh else None
        if definition and definition[0].endswith("=") and "?" not in definition["left"]:
            assigned = definition.re is PRINTED or bool(definition["local"])
            left = Left(definition["left"].translate(PASTED).strip(), not assigned, True)
            text = source.take(len(definition[0])).translate(PASTED)
            yield Piece(Role.RULE if left.rule else Role.ASSIGN, text, left.text, dialect)
            yield from _expression(source, dialect, left)
            fresh = True
        elif fresh and not log and source.match(BARE):
            yield from _expression(source, dialect, None)
        else:
            if declared := source.match(NONCOMMUTING):
                names = re.findall(r"[^\W\d]\w*", re.sub(r"\([^)]*\)", "", declared[1]))
                dialect = dialect._replace(noncommuting=dialect.noncommuting.union(names))
            text = source.take(len(source.span(STATEMENT)))
            fresh = text.endswith(";")
            yield Piece(Role.LAYOUT if text == ";" else Role.OTHER, text)


def _expression(source: Source, dialect: Dialect, left: Left | None) -> Iterator[Item]:
    """The right side of a statement, up to its semicolon."""
    spans, at = [], 0
    while True:
        at, found = source.search(END, at)
        if found in (";", "") or found[-1] == ".":
            break
        end = at + 1 + len(source.span(LINE, at + 1))
        if found[-1] == "*" or HARMLESS.match(source.peek(at, end)):
            spans.append((at + 1, end))
        at = end
    whole = blanked(source.peek(0, at), spans)
    if (found != ";" or whole.count("(") != whole.count(")")) and (error := unbalanced(source, whole, not found)):
        raise error
    if left is not None and found != ";":
        raise source.error(at, f"the statement for {left.text} lacks its ';'; the file may be cut off")
    text = whole.strip()
    if not text:
        raise source.error(at, "an expression is missing before this ';'")
    begin = len(whole) - len(whole.lstrip())
    notes = [(span[0], source.peek(*span)) for span in spans]
    yield from _around(source.take(begin))
    line, column = source.line, source.column
    raw = source.take(len(text))
    comments = tuple(
        Piece(Role.COMMENT, f"\n{note}\n", note[1:]) for i, note in notes if begin <= i < begin + len(text)
    )
    yield Cell(raw, text if spans else raw, with_own_names(dialect, text), line, column, (), left, comments)
    yield from _around(source.take(at - begin - len(text) + (found == ";")))


def _around(text: str) -> Iterator[Piece]:
    """White space with comment lines in it."""
    for part in filter(None, re.split(r"(?m)(^\*.*)", text)):
        yield Piece(Role.COMMENT, part, part[1:]) if part[0] == "*" else Piece(Role.LAYOUT, part.translate(PASTED))
