"""The fast path of reading: long texts are cut up by string operations instead of token by token.

Innermost brackets are replaced by stand-ins, each distinct one parsed once. A sum that is then flat becomes a `Run`:
its distinct tokens go through the parser, which so validates all of it. Whatever does not fit this pattern, errors
included, is left to the parser.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain, repeat
from sys import intern

from ..errors import ParseError
from . import lexer
from .marks import ALIAS, FIELD, GROUP, LETTER_END, LETTER_START, STAND_IN_END
from .parser import Parser
from .program import RATIONAL, Kind, Run

# Shorter texts and sums are left to the parser. The first two are swept by scripts/thresholds.py.
SHORTEST_TEXT = 300
FEWEST_TERMS = 3
FEWEST_SPACED = 24  # parts between spaces
# Each pass removes one level of brackets. Deeper texts are Horner forms, which the parser reads in one pass.
MOST_PASSES = 8
SAMPLE = 3000  # characters at the start of a sum that show how it is written

# A tail is a product in parentheses that ends a term by dividing it, as in 3/(x*y^2). Tails stay in the text.
_TAIL = r"[^()\[\]{}+,-]*+\)(?=[-+,)\]}]|\Z)"
_BODY = rf"(?>(?:[^()\[\]{{}}/]++|/(?!\()|/\({_TAIL})*)"
PARENTHESES = re.compile(rf"(\((?!(?<=/\(){_TAIL}){_BODY}\))")
BRACKETS = re.compile(rf"(\((?!(?<=/\(){_TAIL}){_BODY}\)|\[{_BODY}\]|\{{{_BODY}\}})")
JUXTAPOSED = re.compile(rf"(?<=[\w)\]}}$`{STAND_IN_END}])\s+(?=[\w($`{ALIAS}])")
LETTER = re.compile(r"\([\w*^]+(?:[-+][\w*^]+)+\)")
FACTOR = re.compile(r"-?(?>(?:\^-|[^()+-]|\([^()]*\))+)")
WHOLE = re.compile(r"[1-9][0-9]*")


def parse(parser: Parser, text: str) -> int:
    """The node of an expression, as a user or a program wrote it."""
    clean = lexer.cleaned(text, parser.dialect)
    try:
        for mark in (GROUP, ALIAS, STAND_IN_END, LETTER_START, LETTER_END, FIELD):
            if mark in clean:
                raise ParseError("a control character cannot be part of an expression; remove it", clean.index(mark))
        for shortcut in (_spaced, _condensed) if len(clean) >= SHORTEST_TEXT else ():
            with suppress(ParseError):
                return shortcut(parser, clean)
        return parser.expression(clean)
    except ParseError as error:
        error.offset = lexer.original_offset(text, error.offset, parser.dialect)
        raise


def _condensed(parser: Parser, text: str) -> int:
    text = _without_spaces(parser, _aliased(parser, text))
    if "*^" in text or "**" in text or _has_decimals(text):
        raise ParseError("decimals are left to the parser")
    pattern = BRACKETS if "[" in text or "{" in text else PARENTHESES
    for _ in range(MOST_PASSES):
        parts = pattern.split(text)
        if len(parts) == 1:
            break
        stand_ins = {group: _stand_in(parser, group) for group in dict.fromkeys(parts[1::2])}
        parts[1::2] = map(stand_ins.__getitem__, parts[1::2])
        text = "".join(parts)
    else:
        return parser.expression(text)
    return _flat(parser, text)


def _stand_in(parser: Parser, group: str) -> str:
    items = [_flat(parser, item) for item in group[1:-1].split(",")] if len(group) > 2 else []
    parser.groups.append((group[0], items))
    return f"{GROUP}{len(parser.groups) - 1}{STAND_IN_END}"


def _has_decimals(text: str) -> bool:
    # Each search starts at the rare character, not at every digit.
    if "." in text and re.search(r"\.(?![^\W\d])|\.(?<=[0-9]\.)(?<![^\W\d][0-9]\.)", text):
        return True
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

    return re.sub(f"{lexer.STRING}|{lexer.name_pattern(parser.dialect.language)}", stand_in, text)


def _without_spaces(parser: Parser, text: str) -> str:
    if "." in text and re.search(r"\.\s|\.(?<=\s\.)", text) and not parser.dialect.juxtaposition:
        raise ParseError("a space beside a dot may matter")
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
    if text.count("+") + text.count("-") >= FEWEST_TERMS - 1:
        with suppress(ParseError):
            return _run(parser, text.replace("-", "+-").replace("^+-", "^-").removeprefix("+").split("+"), "(" in text)
    return _token(parser, text)


def _token(parser: Parser, text: str) -> int:
    if text not in parser.known:
        parser.known[text] = parser.expression(text)
    return parser.known[text]


def _spaced(parser: Parser, text: str) -> int:
    """A flat sum as we print it, with spaces around the signs between terms and nowhere else.

    Its terms are found without looking at brackets. Only letters with a * in them need stand-ins.
    """
    if '"' in text or (parser.dialect.name == "form" and "[" in text):
        raise ParseError("strings and names in brackets must not be cut")
    sample = text[:SAMPLE].split(" ")[:-1]
    if len(sample) < FEWEST_SPACED or any(part.count("(") != part.count(")") for part in sample):
        raise ParseError("this is no long flat sum")
    starred = {group for group in LETTER.findall(text, 0, SAMPLE) if "*" in group}
    if len(starred) > MOST_PASSES:
        raise ParseError("one pass over all brackets is quicker")
    for group in sorted(starred):
        text = text.replace(group, _stand_in(parser, group))
    return _run(parser, text.replace(" - ", " + -").split(" + "), "/(" in text)


def _run(parser: Parser, terms: list[str], divided: bool) -> int:
    heads: Sequence[str] = terms
    tails: list[tuple[str, ...]] = []
    if divided:
        heads, slashes, ends = zip(*map(str.partition, terms, repeat("/(")))
        if sum(map(str.endswith, ends, repeat(")"))) + slashes.count("") != len(terms):
            raise ParseError("a term goes on after its denominator")
        # One object for each distinct token, which saves memory.
        tails = [tuple(map(intern, end[:-1].split("*"))) if end else () for end in ends]
    known = parser.known
    tokens = set("*".join(set(heads) if divided else heads).split("*"))
    above = sorted([t for t in tokens if t in parser.factors or not RATIONAL.fullmatch(t)])
    below = sorted([t for t in set(chain.from_iterable(tails)) if not WHOLE.fullmatch(t)])
    if not all(FACTOR.fullmatch(token) for token in above + below if token not in parser.factors):
        raise ParseError("a token is a sum")
    parser.factors.update(above, below)
    nodes = {token: known[token] if token in known else _token(parser, token) for token in above}
    inverses = {token: parser.builder.power(_token(parser, token), -1) for token in below}
    return parser.builder.add(Kind.RUN, (*nodes.values(), *inverses.values()), Run(heads, tails, nodes, inverses))
