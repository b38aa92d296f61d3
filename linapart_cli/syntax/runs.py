"""The fast path of reading: long texts are cut up by string operations instead of token by token.

Innermost brackets are replaced by stand-ins, each distinct one parsed once. A sum that is then flat becomes a `Run`:
its distinct tokens go through the parser, which so validates all of it. Whatever does not fit this pattern, errors
included, is left to the parser.
"""

import re

from ..algebra.program import RATIONAL, Kind, Run
from ..errors import ParseError
from . import lexer
from .lexer import ALIAS, GROUP, STAND_IN_END
from .parser import Parser

# Below these sizes the parser alone is as quick.
SHORTEST_TEXT = 300
FEWEST_TERMS = 12
# Each pass removes one level of brackets. Deeper texts are Horner forms, which the parser reads in one pass.
MOST_PASSES = 8

# A tail is a product in parentheses that ends a term by dividing it, as in 3/(x*y^2). Tails stay in the text.
_TAIL = r"[^()\[\]{}+,-]*+\)(?=[-+,)\]}]|\Z)"
_BODY = rf"(?:[^()\[\]{{}}/]++|/(?!\()|/\({_TAIL})*+"
PARENTHESES = re.compile(rf"(\((?!(?<=/\(){_TAIL}){_BODY}\))")
BRACKETS = re.compile(rf"(\((?!(?<=/\(){_TAIL}){_BODY}\)|\[{_BODY}\]|\{{{_BODY}\}})")
JUXTAPOSED = re.compile(rf"(?<=[\w)\]}}$`{STAND_IN_END}])\s+(?=[\w($`{ALIAS}])")
WHOLE = re.compile(r"[1-9][0-9]*")


def parse(parser: Parser, text: str) -> int:
    """The node of an expression, as a user or a program wrote it."""
    clean = lexer.cleaned(text, parser.dialect)
    try:
        for mark in (GROUP, ALIAS, STAND_IN_END):
            if mark in clean:
                raise ParseError("a control character cannot be part of an expression; remove it", clean.index(mark))
        if len(clean) >= SHORTEST_TEXT:
            try:
                return _condensed(parser, clean)
            except ParseError:
                pass
        return parser.expression(clean)
    except ParseError as error:
        error.offset = lexer.original_offset(text, error.offset, parser.dialect)
        raise


def _condensed(parser: Parser, text: str) -> int:
    text = _without_spaces(parser, _aliased(parser, text))
    if "." in text or "*^" in text or "**" in text or (("e" in text or "E" in text) and _has_decimals(text)):
        raise ParseError("decimals are left to the parser")
    pattern = BRACKETS if "[" in text or "{" in text else PARENTHESES
    for _ in range(MOST_PASSES):
        parts = pattern.split(text)
        if len(parts) == 1:
            break
        stand_ins = dict.fromkeys(parts[1::2], "")
        for group in stand_ins:
            items = [_flat(parser, item) for item in group[1:-1].split(",")] if len(group) > 2 else []
            stand_ins[group] = f"{GROUP}{len(parser.groups)}{STAND_IN_END}"
            parser.groups.append((group[0], items))
        parts[1::2] = map(stand_ins.__getitem__, parts[1::2])
        text = "".join(parts)
    else:
        return parser.expression(text)
    return _flat(parser, text)


def _has_decimals(text: str) -> bool:
    # A search that starts at the letter is ten times quicker than one that starts at every digit.
    return any(re.search(rf"{e}(?<=[0-9]{e})[-+]?[0-9]", text) for e in "eE" if e in text)


def _aliased(parser: Parser, text: str) -> str:
    """With stand-ins for strings, and for names that hold brackets."""
    form = parser.dialect.name == "form"
    if '"' not in text and ("[" if form else "\\") not in text:
        return text
    stand_ins: dict[str, str] = {}

    def stand_in(match: re.Match[str]) -> str:
        if match[0][0] != '"' and "[" not in match[0]:
            return match[0]
        if match[0] not in stand_ins:
            stand_ins[match[0]] = f"{ALIAS}{len(parser.aliases)}{STAND_IN_END}"
            parser.aliases.append(match[0])
        return stand_ins[match[0]]

    return re.sub(f"{lexer.STRING}|{lexer.NAMES[parser.dialect.name]}", stand_in, text)


def _without_spaces(parser: Parser, text: str) -> str:
    text = text.replace(" + ", "+").replace(" - ", "-")
    if not parser.dialect.juxtaposition and "**" in text:
        text = text.replace("**", "^")
    if len(text.split(maxsplit=1)) == 1:
        return text.strip()
    if parser.dialect.juxtaposition:
        text = JUXTAPOSED.sub("*", text)
    elif JUXTAPOSED.search(text):
        raise ParseError("an operator may be missing")
    return "".join(text.split())


def _flat(parser: Parser, text: str) -> int:
    if text.count("+") + text.count("-") < FEWEST_TERMS:
        return parser.expression(text)
    text = text.replace("-", "+-").replace("^+-", "^-").removeprefix("+")
    above, below = text.replace("+", "*"), ""
    if "(" in text or ")" in text:
        heads, slashes, tails = zip(*[term.partition("/(") for term in text.split("+")])
        above, below = "*".join(heads), "*".join(filter(None, tails))
        if not len(slashes) - slashes.count("") == text.count(")") == (text + "+").count(")+") == below.count(")"):
            raise ParseError("unbalanced brackets")
        text, below = text.replace(")", ""), below.replace(")", "")
    nodes = {t: parser.expression(t) for t in sorted(t for t in set(above.split("*")) if not RATIONAL.fullmatch(t))}
    tokens = sorted(t for t in set(below.split("*")) if not WHOLE.fullmatch(t)) if "/(" in text else []
    inverses = {t: parser.builder.power(parser.expression(t), -1) for t in tokens}
    return parser.builder.add(Kind.RUN, (*nodes.values(), *inverses.values()), Run(text, nodes, inverses))
