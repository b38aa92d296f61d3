"""Parse the text of a cell, and the expressions that options hold."""

import re
from functools import lru_cache

from ..algebra.program import Kind
from ..algebra.symbols import Variables
from ..errors import ForeignSyntax, LinapartError, ParseError, UsageError
from ..formats.pieces import Cell
from ..limits import Limits
from ..syntax import runs
from ..syntax.builder import Builder
from ..syntax.dialects import FORM, MATHEMATICA, PLAIN, Dialect
from ..syntax.parser import Parser
from ..syntax.spelling import Speller
from .settings import Definitions

DIVISION = re.compile(r"/(?![./@;])(?<!//)|(?:\^|\*\*)\s*\(?\s*-|\b(?:[dD]en|rat|prf)\(")
TWO_WORDS = re.compile(r"\b[A-Za-z]{3,}\b[:.,!]?[ \t]+\w|\w[ \t]+[a-z]{3,}\b")
SENTENCE = re.compile(r"(?:\b[A-Za-z][a-z]+\b[:,]?[ \t]+){2}[a-z]{2,}\b")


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


def is_prose(cell: Cell) -> bool:
    """Whether a statement is a few words, which Mathematica's syntax would take for a product."""
    return cell.bare and not re.search(r"[/*^(\[+]", cell.text) and bool(TWO_WORDS.search(cell.text))


def is_other_text(cell: Cell, error: ParseError) -> bool:
    """Whether a cell that does not parse was never meant as an expression, or has nothing to decompose."""
    text = re.sub(r'"(?:[^"\\]++|\\.)*"', '""', cell.text)
    if cell.optional or cell.inert or (cell.bare and SENTENCE.search(text)):
        return True
    return not DIVISION.search(text) and (
        isinstance(error, ForeignSyntax) or (cell.bare and bool(TWO_WORDS.search(text)))
    )


@lru_cache(maxsize=16)
def variables_from(texts: tuple[str, ...]) -> Variables:
    variables = {}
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
