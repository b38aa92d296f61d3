"""Parse the text of a cell, and the expressions that options hold."""

import re
from collections.abc import Iterator
from functools import lru_cache

from ..collect.symbols import Variables, in_denominators, kinds_of
from ..errors import ForeignSyntax, LinapartError, MissingOperator, ParseError, Refused, UsageError
from ..formats.detect import Document
from ..formats.pieces import Cell, Item, Piece, Role
from ..formats.prose import DIVISION, PROSE, SENTENCE, TWO_WORDS
from ..limits import Limits
from ..syntax import runs
from ..syntax.builder import Builder
from ..syntax.dialects import FORM, LANGUAGES, MATHEMATICA, PLAIN, Dialect, Names
from ..syntax.identity import Identity
from ..syntax.lexer import STRING
from ..syntax.parser import Parser
from ..syntax.program import ARITHMETIC, Kind, reachable
from ..syntax.spelling import Speller
from ..verify.modular import Expression
from .settings import Definitions

HARMLESS = re.compile(
    r'"[^"]*"|restart|quit|exit|\w+(?:\[\]|\(\))|(?:Begin\w*|Needs|Clear\w*|Print|Export|with|print|option)[\[(].*[\])]',
    re.DOTALL,
)
COMMAND = re.compile(
    r"(?:Get|Set\w+|Do|For|While|If|Module|Block|With|AppendTo|read|load|kill|assume|declare|block)[\[(].*[\])]",
    re.DOTALL,
)
LONGEST_TEXT = 2000


class Parsed:
    """An expression with the means to spell its atoms, and to add more expressions to its program."""

    def __init__(
        self, text: str, source: Dialect, target: Dialect, limits: Limits, definitions: Definitions = ()
    ) -> None:
        if source.obstacle:
            raise Refused(source.obstacle)
        self.dialect = source = source._replace(symmetric_dot=True) if target.symmetric_dot else source
        self.builder = Builder(limits)
        for name, expression, dialect in definitions:
            if name in text:
                self.builder.defined[name] = runs.parse(Parser(self.builder, dialect), expression)
        self.nodes = self.builder.nodes
        self.parser = Parser(self.builder, source)
        self.root = runs.parse(self.parser, text)
        self.speller = Speller(self.builder, source, target)

    def expression(self, loose: bool = False) -> Expression:
        return Expression(self.nodes, self.root, Identity(self.dialect, loose))

    def require_scalars(self) -> None:
        """Refuse what, by the declarations of its file, is no rational function of commuting scalars."""
        dialect, nodes = self.dialect, self.nodes
        if dialect.vectors == Names() and not dialect.ring_variables:
            return
        names = [nodes[i].data for i in reachable(nodes, [self.root], ARITHMETIC) if nodes[i].kind == Kind.NAME]
        if vector := next(filter(dialect.vectors.has, names), None):
            raise Refused(f"{vector} is declared a vector, but stands where a scalar must; write its scalar products")
        below = {nodes[i].data for i in in_denominators(nodes, [self.root])[0] if nodes[i].kind == Kind.NAME}
        if below & dialect.ring_variables and self._in_numerators() & dialect.ring_variables:
            raise Refused(
                "Singular divides by a variable of its ring with remainder; declare the symbols of the denominators "
                "as parameters, as in ring r = (0,x,y),z,dp"
            )

    def _in_numerators(self) -> set[str]:
        nodes, found, waiting = self.nodes, set(), {self.root}
        while waiting:
            kind, args, data = nodes[waiting.pop()]
            found |= {data} if kind == Kind.NAME else set()
            waiting |= set(args) if kind != Kind.POWER or data > 0 else set()
        return found

    def option(self, text: str) -> int:
        """An expression from the command line, which may be written in the file's dialect or in another."""
        *others, last = self.dialect, PLAIN, MATHEMATICA._replace(symmetric_dot=self.dialect.symmetric_dot)
        for dialect in others:
            try:
                return runs.parse(Parser(self.builder, dialect), text)
            except ParseError:
                continue
        return runs.parse(Parser(self.builder, last), text)


def items_of(document: Document) -> Iterator[Item]:
    """The items of a file, with the commands and prose that look like cells turned into text."""
    for item in document.items:
        if isinstance(item, Cell) and (item.bare or item.optional) and (role := _role_of_text(item)):
            yield Piece(Role.OTHER if item.optional else role, item.raw, "", item.dialect, item.line)
        else:
            yield item


def _role_of_text(cell: Cell) -> Role | None:
    """None for an expression. Decided in the main process, so only short texts are parsed, and only doubtful ones."""
    text, divides = cell.text, DIVISION.search(cell.text[:LONGEST_TEXT])
    if len(text) > LONGEST_TEXT or (text.isalnum() and not HARMLESS.fullmatch(text)):
        return None
    if COMMAND.fullmatch(text):
        return Role.CODE
    # A few words would pass for a product in Mathematica's syntax.
    words = not divides and (TWO_WORDS.match(text) or (TWO_WORDS.search(text) and not re.search(r"[*^(\[+]", text)))
    if HARMLESS.fullmatch(text) or PROSE.search(re.sub(STRING, "", text)) or (words and "=" not in text):
        return Role.OTHER
    if cell.bare and divides and not SENTENCE.search(text) and '"' not in text:
        return None
    try:
        Parsed(text, cell.dialect, cell.dialect, Limits(digits=1000))
    except ParseError as error:
        return (Role.OTHER if SENTENCE.search(text) else Role.CODE) if is_other_text(cell, error) else None
    except Refused:
        return None
    return None


def without_type(left: str) -> str:
    """The name in a declaration such as Singular's `poly f`."""
    return left.split()[-1] if re.fullmatch(r"\w+\s+\w+", left) else left


def is_other_text(cell: Cell, error: ParseError) -> bool:
    """Whether a cell that does not parse was never meant as an expression, or has nothing to decompose."""
    text = re.sub(STRING, '""', cell.text)
    if cell.optional or cell.inert or (cell.bare and SENTENCE.search(text) and "/(" not in text):
        return True
    return not DIVISION.search(text) and is_code(cell, error)


def is_code(cell: Cell, error: ParseError) -> bool:
    """Whether a cell that does not parse may be right in its own language, rather than a damaged expression."""
    if isinstance(error, ForeignSyntax) or cell.dialect.language == "python":
        return True
    # Side by side, operands are an index, a call or a keyword such as `mod`, if the file has a language at all.
    worded = re.match(r"[^\W\d]\w*[ \t]+[^\W\d]", cell.text) or cell.text[error.offset :].startswith("[")
    return isinstance(error, MissingOperator) and bool(worded or cell.dialect.language != "plain")


def variables_from(texts: tuple[str, ...], dialect: Dialect = FORM) -> Variables:
    """What -v names, for a cell in `dialect`."""
    return _variables(texts, dialect.language, dialect.symmetric_dot)


@lru_cache(maxsize=16)
def _variables(texts: tuple[str, ...], language: str, symmetric_dot: bool) -> Variables:
    variables: Variables = {}
    for text in texts:
        dialect = MATHEMATICA if re.search(r"[\\`]|\s\.", text) else FORM if text[0] in "[$" else PLAIN
        # A name means what it means in the file: E is a constant in one, and a symbol in another.
        dialect = (LANGUAGES[language] if text.isalnum() else dialect)._replace(symmetric_dot=symmetric_dot)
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
    kinds = kinds_of(variables)
    return {index: parsed.speller.key(index) for index, node in enumerate(list(parsed.nodes)) if node.kind in kinds}
