"""Parse the text of a cell, and the expressions that options hold."""

import re
from collections.abc import Iterator
from functools import lru_cache

from ..algebra.program import Kind
from ..algebra.symbols import Variables
from ..errors import ForeignSyntax, LinapartError, ParseError, Refused, UsageError
from ..formats.detect import PROSE, Document
from ..formats.pieces import Cell, Item, Piece, Role
from ..limits import Limits
from ..syntax import runs
from ..syntax.builder import Builder
from ..syntax.dialects import FORM, MATHEMATICA, PLAIN, Dialect
from ..syntax.lexer import STRING
from ..syntax.parser import Parser
from ..syntax.spelling import Speller
from .settings import Definitions

DIVISION = re.compile(r"/(?![./@;])(?<!//)|(?:\^|\*\*)\s*\(?\s*-|\b(?:[dD]en|rat|prf)\(")
TWO_WORDS = re.compile(r"\b[A-Za-z]{3,}\b[:.,!]?[ \t]+\w|\w[ \t]+[a-z]{3,}\b")
SENTENCE = re.compile(r"(?:\b[A-Za-z][a-z]+\b[:,]?[ \t]+){2}[a-z]{2,}\b")
COMMAND = re.compile(
    r'"[^"]*"|\w+(?:\[\]|\(\))'
    r"|(?:Begin\w*|Get|Needs|Clear\w*|Set\w+|Print|Export|with|print|read)[\[(].*[\])]",
    re.DOTALL,
)
LONGEST_TEXT = 2000


class Parsed:
    """An expression with the means to spell its atoms, and to add more expressions to its program."""

    def __init__(
        self, text: str, source: Dialect, target: Dialect, limits: Limits, definitions: Definitions = ()
    ) -> None:
        self.builder = Builder(limits)
        for name, expression, dialect in definitions:
            if name in text:
                self.builder.defined[name] = runs.parse(Parser(self.builder, dialect), expression)
        self.nodes = self.builder.nodes
        self.parser = Parser(self.builder, source)
        self.root = runs.parse(self.parser, text)
        self.speller = Speller(self.builder, source, target)

    def option(self, text: str) -> int:
        """An expression from the command line, which may be written in the file's dialect or in another."""
        *others, last = self.parser.dialect, PLAIN, MATHEMATICA
        for dialect in others:
            try:
                return runs.parse(Parser(self.builder, dialect), text)
            except ParseError:
                continue
        return runs.parse(Parser(self.builder, last), text)


def items_of(document: Document) -> Iterator[Item]:
    """The items of a file, with the commands and prose that look like cells turned into text."""
    for item in document.items:
        is_text = isinstance(item, Cell) and (item.bare or item.optional) and _is_text(item)
        yield Piece(Role.OTHER, item.raw) if is_text and isinstance(item, Cell) else item


def _is_text(cell: Cell) -> bool:
    """Decided in the main process, so only short texts are parsed, and only those that raise a doubt."""
    text = cell.text
    if len(text) > LONGEST_TEXT or text.isalnum():
        return text in ("restart", "quit", "exit")
    # A few words would pass for a product in Mathematica's syntax.
    if COMMAND.fullmatch(text) or PROSE.search(text) or (not re.search(r"[/*^(\[+]", text) and TWO_WORDS.search(text)):
        return True
    if cell.bare and DIVISION.search(text) and not SENTENCE.search(text) and '"' not in text:
        return False
    try:
        Parsed(text, cell.dialect, cell.dialect, Limits(digits=1000))
    except ParseError as error:
        return is_other_text(cell, error)
    except Refused:
        return False
    return False


def without_type(left: str) -> str:
    """The name in a declaration such as Singular's `poly f`."""
    return left.split()[-1] if re.fullmatch(r"\w+\s+\w+", left) else left


def is_other_text(cell: Cell, error: ParseError) -> bool:
    """Whether a cell that does not parse was never meant as an expression, or has nothing to decompose."""
    text = re.sub(STRING, '""', cell.text)
    if cell.optional or cell.inert or (cell.bare and SENTENCE.search(text) and "/(" not in text):
        return True
    return not DIVISION.search(text) and (
        isinstance(error, ForeignSyntax) or (cell.bare and bool(TWO_WORDS.search(text)))
    )


@lru_cache(maxsize=16)
def variables_from(texts: tuple[str, ...]) -> Variables:
    variables: Variables = {}
    for text in texts:
        dialect = MATHEMATICA if "\\" in text or "`" in text else FORM if text[0] in "[$" or "." in text else PLAIN
        try:
            parsed = Parsed(text, dialect, dialect, Limits())
        except LinapartError as error:
            raise UsageError(f"-v: cannot read {text!r}: {error}") from None
        root, power = parsed.root, 1
        if parsed.nodes[root].kind == Kind.POWER and parsed.nodes[root].data > 1:
            (root,), power = parsed.nodes[root][1:]
        if parsed.nodes[root].kind not in (Kind.NAME, Kind.CALL):
            raise UsageError(f"-v: {text!r} cannot be a variable; give a name, such as x, s[1,2] or mt^2")
        if variables.setdefault(parsed.speller.key(root), power) != power:
            raise UsageError(f"-v: {text!r} is a power of another variable; keep one of them")
    return variables


def keys_of(parsed: Parsed, variables: Variables) -> dict[int, str]:
    """The keys of the names in a program, and of the calls that could be among `variables`."""
    indexed = any("[" in key for key in variables)
    kinds = (Kind.NAME, Kind.CALL) if indexed else (Kind.NAME,)
    return {index: parsed.speller.key(index) for index, node in enumerate(list(parsed.nodes)) if node.kind in kinds}
