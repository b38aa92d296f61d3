"""The quick way of reading: a rational function of plain names and integrals, as text that FLINT can parse in pieces.

Most cells of real tables are of this kind. They need no program: each integral becomes a name such as _0, the text is
cut at its outermost signs and factors, and FLINT reads what has no division. Whatever is not plainly of this kind is
`Unsuitable`, and goes to the parser, which also finds the errors.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import filterfalse
from typing import NamedTuple

from . import vocabulary
from .dialects import DEN_NAMES, NUM_NAMES, Dialect, Names
from .names import TAKEN, UNDEFINED

DEEPEST = 24  # parentheses
CHUNK = 1 << 18  # characters that are cut into tokens at a time
MOST_GROUPS, MOST_PRODUCTS = 12, 10_000  # in a text that FLINT multiplies out unasked, and the terms that may give
_INNER = r"[^()]*+"
for _ in range(DEEPEST - 1):
    _INNER = rf"[^()]*+(?>(?:\({_INNER}\)[^()]*+)*)"
GROUP = rf"\({_INNER}\)"
# A factor with the operator before it: the operator, the base, and the exponent.
FACTOR = re.compile(rf"([-+*/]?-?)({GROUP}|\w++)(?:\^([0-9]++|-[0-9]++|\(-?[0-9]++\)))?")
NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
NUMBERED = re.compile(r"_?[0-9]+")  # a number, or an integral
DIVISION = re.compile(r"/(?![1-9])")
# Towers, powers that are 0 or long, and Mathematica's ++ and --. FLINT would read them, but not as their owners do.
DOUBTFUL_POWER = re.compile(r"\^(?:\(?-?(?:0|[0-9]{4})|-?[0-9]+\^|\(-?[0-9]+\)\^)")
SIDE_BY_SIDE = re.compile(r"\s(?<=[\w)]\s)\s*(?=[\w(])")
CALLS = {
    "[": re.compile(r"\b([A-Za-z][A-Za-z0-9]*+\[[^][]*+\])"),
    "(": re.compile(r"\b([A-Za-z][A-Za-z0-9]*+\([^()]*+\))"),
}
_ITEM = r'(?:-?[1-9][0-9]*|0|[A-Za-z][A-Za-z0-9]*|"\w*")'
_LIST = rf"(?:{_ITEM}|\{{{_ITEM}(?:,{_ITEM})*\}}|\[\])"
INTEGRAL = re.compile(rf"(\w+)[\[(]{_LIST}(?:,{_LIST})*[\])]")
OPERATORS = bytes.maketrans(b"+-*/()", b" " * 6)
CHARACTERS = b"+-*/^()_0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"


class Unsuitable(Exception):
    """The text is for the parser."""


class Condensed(NamedTuple):
    text: str  # without white space
    names: frozenset[str]
    integrals: tuple[str, ...]  # the label of _0, _1, ...; each has only numbers, names and strings as arguments


def condensed(text: str, dialect: Dialect) -> Condensed:
    declared = dialect.noncommuting != Names() or dialect.vectors != Names() or dialect.obstacle
    if declared or dialect.language == "singular" or dialect.rational is not None or not text.isascii():
        raise Unsuitable
    if "_" in text and re.search(r"\b_", text):
        raise Unsuitable
    text, integrals = _without_integrals(_without_den(text, dialect), dialect)
    text = _without_spaces(text, dialect)
    tokens = _tokens(text)
    open_power = any(token[-1:] == b"^" for token in tokens)  # its exponent has a sign or a parenthesis
    if "--" in text or "++" in text or (open_power and DOUBTFUL_POWER.search(text)):
        raise Unsuitable
    return Condensed(text, _names(tokens, dialect.imaginary), integrals)


def is_polynomial(text: str) -> bool:
    """Whether FLINT may read it in one call: it divides only by numbers, and cannot swell beyond bounds."""
    if ("/" in text and DIVISION.search(text)) or "^-" in text:
        return False
    groups = text.count("(")
    if not groups or "^(" in text or ")^" in text or groups > MOST_GROUPS:
        return not groups
    # A product has the most terms if they are spread evenly over its groups.
    return groups == 1 or ((text.count("+") + text.count("-")) / groups + 1) ** groups <= MOST_PRODUCTS


def terms_of(text: str) -> Iterator[list[tuple[str, int]]]:
    """The outermost terms, each as its factors with their exponents. A minus is the factor -1."""
    term: list[tuple[str, int]] = []
    end = 0
    for match in FACTOR.finditer(text):
        operator, base, power = match.groups()
        multiplies = operator[:1] in ("*", "/")
        if match.start() != end or (multiplies and not term) or (term and not operator):
            raise Unsuitable
        if term and not multiplies:
            yield term
            term = []
        exponent = int(power.strip("()")) if power else 1
        term += [("-1", 1)] * operator.endswith("-")
        term.append((base[1:-1] if base[0] == "(" else base, -exponent if operator[:1] == "/" else exponent))
        end = match.end()
    if end != len(text) or not term:
        raise Unsuitable
    yield term


def _without_den(text: str, dialect: Dialect) -> str:
    if dialect.call != "(" or not (dialect.name == "form" or dialect.den or dialect.num):
        return text
    own = dialect.name == "form"
    dens, nums = (
        "|".join(filter(None, [name, *names * own]))
        for name, names in ((dialect.den, DEN_NAMES), (dialect.num, NUM_NAMES))
    )
    if dens and re.search(rf"[/^][\s-]*(?:{dens})\(", text):
        raise Unsuitable
    text = re.sub(rf"\b(?:{dens})\(", "1/(", text) if dens else text
    return re.sub(rf"\b(?:{nums})\(", "(", text) if nums else text


def _without_integrals(text: str, dialect: Dialect) -> tuple[str, tuple[str, ...]]:
    numbers: dict[str, int] = {}
    round_calls = dialect.call == "(" and re.search(r"\((?<=\w\()", text)
    for bracket in "(" * bool(round_calls) + "[" * (dialect.name != "form"):
        if bracket in text:
            parts = CALLS[bracket].split(text)
            parts[1::2] = [f"_{numbers.setdefault(_label(call, dialect), len(numbers))}" for call in parts[1::2]]
            text = "".join(parts)
    return text, tuple(numbers)


@lru_cache(maxsize=4096)
def _label(call: str, dialect: Dialect) -> str:
    label = "".join(call.split())
    if len(label) < len(call) and ('" ' in call or SIDE_BY_SIDE.search(call) or "\n" in call and '"' in call):
        label = _spaced_label(call)
    match = INTEGRAL.fullmatch(label)
    lists = ("{" in label and dialect.list != "{") or ("[]" in label and dialect.name != "form")
    if not match or lists or not _is_ordinary_head(match[1]) or match[1] in (dialect.den, dialect.num, dialect.rat):
        raise Unsuitable
    return label


def _spaced_label(call: str) -> str:
    """White space may stand between arguments, but not in one."""
    if re.search(r'\w\s+\w|"\s+\w|\w\s+"|"\s+"', call):
        raise Unsuitable
    return "".join(call.split())


@lru_cache(maxsize=256)
def _is_ordinary_head(name: str) -> bool:
    special = name in UNDEFINED or any(name in taken for taken in TAKEN.values())
    return not special and not vocabulary.is_known_function(name)


def _without_spaces(text: str, dialect: Dialect) -> str:
    if " " in text or "\n" in text or "\t" in text:
        text, products = SIDE_BY_SIDE.subn("*", text)
        if products and not dialect.juxtaposition:
            raise Unsuitable
        text = text.replace(" ", "").replace("\n", "").replace("\t", "")
    return text.replace(")(", ")*(") if dialect.juxtaposition else text.replace("**", "^")


def _tokens(text: str) -> frozenset[bytes]:
    """The distinct names and powers."""
    tokens: set[bytes] = set()
    begin = 0
    while begin < len(text):
        end = text.find("+", begin + CHUNK) + 1 or len(text)
        chunk = text[begin:end].encode()
        if chunk.translate(None, CHARACTERS):
            raise Unsuitable
        tokens.update(filterfalse(bytes.isdigit, set(chunk.translate(OPERATORS).split())))
        begin = end
    return frozenset(tokens)


@lru_cache(maxsize=256)
def _names(tokens: frozenset[bytes], imaginary: str) -> frozenset[str]:
    text = b" ".join(tokens).decode()
    if DOUBTFUL_POWER.search(text):
        raise Unsuitable
    names = frozenset(name for name in text.replace("^", " ").split() if not NUMBERED.fullmatch(name))
    if any(not NAME.fullmatch(name) or name[-1] == "_" or name == imaginary or name in UNDEFINED for name in names):
        raise Unsuitable
    return names
