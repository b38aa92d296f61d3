"""Recognise a format from the start of a file, and open the reader for it."""

import os
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ..syntax.dialects import FORM, MATHEMATICA, PLAIN, Dialect
from ..syntax.lexer import STRING
from . import FORMATS, form, json_text, terms
from .nested import NestedReader
from .pieces import Item
from .source import COMPRESSIONS, Source

Warn = Callable[[str, str], None]  # (a key under which it is said only once, the message)

# Evidence is looked for in a sample from each end of the head: searching all of it costs more than a small run.
SAMPLE = 6000
COMMENTS = re.compile(rf"{STRING}|\(\*.*?(?:\*\)|\Z)|/\*.*?(?:\*/|\Z)|(?m:^[ \t]*(?:#|//)[^\n]*)", re.DOTALL)
JSON = (
    rf'\s*(?:\[[\s\[\]\d,.eE+-]*(?:null[\s\[\],]*)*(?:"|\{{\s*(?:\}}|{STRING}\s*:))'  # an array
    rf'|\{{\s*{STRING}\s*:(?![=>])|"[^\n]*"\s*(?:\n|\Z)(?!\s*[^"\s]))'  # an object, or strings alone
)
FIRE = r'\s*\{\s*\{\s*\{\s*\d+\s*,\s*\{(?s:.*?)\{\s*\d+\s*,\s*"'
FORM_MARKS = (
    r"(?m)\A\s*^\*|;\s*^\*|^\s*\.(?:sort|end|store|global)\b|^\s*#(?:-|\+|include\s+[\w.]|procedure|define|call|do\s+\w+\s*=)"
    r"|^\s*(?i:l|local|g|global|id|identify|fill)[\s,]+[\w\[][^=;\n]*=|^\s*(?i:s|symbols?|cf|c?functions?)\s+\w[\w\s,]*;"
)
FORM_NAMES = r"\b(?:den|Den|rat|prf|sqrt_)\(|\b(?:i|pi)_(?!\w)"
MATHEMATICA_MARKS = r"->|\\\[\w+\]|<\||\*\^|\b(?:Sqrt|Log|Exp|Zeta|PolyLog|Gamma|Subscript|Begin|BeginPackage)\[|\w`\w"
PLAIN_MARKS = r"\*\*|\b(?:sqrt|log|ln|exp|polylog|Matrix|matrix)\(|\w\([^()\[\]{}]*,|(?m:(?:^|=)\s*\[)"
JUXTAPOSED = r"[\w)\]][ \t\xa0]+[\w(]|\)\(|\)\w|(?<![\w.])\d+(?![eE][-+]?\d)(?:[^\W\d]|\()"
# Two words with a space between them, one of which no one would call a symbol.
_COMMON = "(?i:the|and|are|is|of|for|from|with|this|these|that|see|was|were|not)"
PROSE = re.compile(rf"\b{_COMMON} [A-Za-z]{{2}}|[A-Za-z]{{2}} {_COMMON}\b")
DECLARATION = r"(?m)^\s*(?:poly|number|ring|ideal|list|def|int|ex|from|import)\s+\w[^\n/]*"


class Reading(NamedTuple):
    """How the user wants files to be read."""

    format: str | None = None
    key: str | None = None
    den_name: str | None = None


class Guess(NamedTuple):
    format: str
    certain: bool  # whether there is evidence for how f(x) is meant


class Document:
    """An open input: its format, and its items as a stream.

    A result may lack the marks that showed the format of its original. It is then read `like` that.
    """

    def __init__(self, path: str, reading: Reading, warn: Warn, like: "Document | None" = None) -> None:
        self.source = source = Source(path)
        self.name = source.name
        head = source.head()
        self.empty = not head.strip() and not source.more()
        given = reading.format or ("json" if reading.key else None)
        self.format, self.certain = Guess(given, True) if given and not like else guess(head, path, reading.den_name)
        if like is not None and _may_be(self.format, self.certain, like.format, head):
            self.format = like.format
            # Results on lines of their own may start with a minus, which the lines of the original did not.
            reading = reading._replace(format=None) if reading.format in ("plain", "notebook") else reading
        elif like is not None:
            reading = Reading(den_name=reading.den_name)
        self.family = FORMATS[self.format]
        self.items = self._reader(reading, head, warn)

    def _reader(self, reading: Reading, head: str, warn: Warn) -> Iterator[Item]:
        source, den = self.source, reading.den_name
        if self.format == "terms":
            return terms.read(source)
        if self.format == "json":
            return json_text.read(source, lambda text: dialect_of(text, den), reading.key)
        if self.format == "form":
            return form.read(source, FORM._replace(den=den))
        plain = _with_own_style(PLAIN._replace(den=den), head)
        mathematica = MATHEMATICA._replace(den=den)
        if self.format == "fire":
            return iter(NestedReader(source, mathematica, "end", warn, tables=plain))
        dialect = mathematica if self.format in ("mathematica", "notebook") else plain
        if reading.format:
            signs = "join" if self.format in ("plain", "notebook") else "end"
        else:
            signs = (
                "join" if dialect is plain and re.search(r"[;:][ \t]*(?:\n|\Z)", COMMENTS.sub("", head)) else "guess"
            )
        return iter(NestedReader(source, dialect, signs, warn))


def guess(head: str, path: str = "", den_name: str | None = None) -> Guess:
    for _, suffix in COMPRESSIONS.values():
        path = path.removesuffix(suffix)
    extension = os.path.splitext(path)[1].lower()
    if head.lstrip().startswith(f'{{"format": "{terms.NAME}"'):
        return Guess("terms", True)
    if re.match(JSON, head, re.DOTALL) or extension in (".json", ".jsonl"):
        return Guess("json", True)
    if re.match(FIRE, head if "(*" not in head else re.sub(r"(?s)\(\*.*?\*\)", "", head)):
        return Guess("fire", True)
    lines = re.sub(r"(?s)\(\*.*?(?:\*\)|\Z)", " ", head) if head.lstrip().startswith("(*") else head
    lines = _sample(lines)
    code = _sample(COMMENTS.sub(" ", head))
    mathematica = re.search(MATHEMATICA_MARKS, re.sub(r"(?m)^\*.*", "", code))
    if form.LOG.search(lines) or (re.search(FORM_MARKS, lines) and not mathematica):
        return Guess("form", True)
    saved = extension in (".m", ".wl", ".wls")
    names = FORM_NAMES + (rf"|\b{re.escape(den_name)}\(" if den_name else "")
    if (
        not mathematica
        and "{" not in code
        and ":=" not in code
        and re.search(names, code)
        and not code.lstrip().startswith("[")
    ):
        return Guess("form", True)
    if mathematica:
        return Guess("mathematica", True)
    if re.search(PLAIN_MARKS, code) or re.search(r"(?m)^\s*(?:#|//|/\*)", lines):
        return Guess("plain", True)
    if saved or "(*" in lines or re.search(JUXTAPOSED, re.sub(DECLARATION, "", _without_prose(code))):
        return Guess("mathematica", saved or "(*" in lines)
    # Only f(x) is left to tell them apart. It is a product if f also stands alone, as in 1/(x(x+1)).
    called = set(re.findall(r"([^\W\d]\w*)\(", code))
    if called:
        alone = set(re.findall(r"([^\W\d]\w*+)(?!\()", code))
        return Guess("mathematica" if called & alone else "plain", False)
    return Guess("mathematica" if "{" in code and ":=" not in code and "_" not in code else "plain", False)


def _may_be(guessed: str, certain: bool, original: str, head: str) -> bool:
    if guessed in ("json", "terms", "fire") or original in ("json", "terms", "fire") or guessed == "form":
        return guessed == original
    same_syntax = (guessed == "mathematica") == (original in ("mathematica", "notebook"))
    if original == "form":
        return guessed == "plain" and not certain and "[" not in head
    # Our own results have no products by juxtaposition, so only calls and lists can tell the two syntaxes apart.
    return same_syntax or not (certain or re.search(r"\w\(|[\[{]", _sample(head)))


def dialect_of(text: str, den_name: str | None = None) -> Dialect:
    """For one expression that stands alone, such as a string of JSON."""
    name = guess(f"({text[:SAMPLE]}", den_name=den_name).format
    if name == "form":
        return form.with_own_names(FORM._replace(den=den_name), text)
    return (
        MATHEMATICA._replace(den=den_name)
        if name == "mathematica"
        else _with_own_style(PLAIN._replace(den=den_name), text)
    )


def _with_own_style(dialect: Dialect, text: str) -> Dialect:
    sqrt = next((name for name in ("sqrt", "Sqrt") if f"{name}(" in text), None)
    return dialect._replace(power="**" if "**" in text and "**" in COMMENTS.sub("", text) else "^", sqrt=sqrt)


def _sample(text: str) -> str:
    return text if len(text) <= 2 * SAMPLE else f"{text[:SAMPLE]}+\n+{text[-SAMPLE:]}"


def _without_prose(code: str) -> str:
    lines = "\n".join(line for line in code.split("\n") if len(line) > 500 or not PROSE.search(line))
    return re.sub(r"(?m)^[^\n/*^+]*[a-z]{3}[^\n/*^+]*$", "", lines)
