"""The tokens of each dialect, and the clean-up of text as it is saved or pasted."""

import re
from functools import cache

from flint import fmpq, fmpz

from ..limits import Limits
from .dialects import Dialect
from .names import PASTED

# Stand-ins that `runs` puts into a text: a bracketed group that is parsed already, and an awkward name or string.
GROUP, ALIAS, STAND_IN_END = "\x01", "\x02", "\x03"
STRING = r'"(?:[^"\\]++|\\.)*+"'
LETTER = r"\\\[(?!Rule|Equal|Element|Integral|PartialD|Sqrt|Center|Cross|Circle|Star|Wedge|Conj|Transp)\w+\]"
NAMES = {
    "mathematica": rf"(?:[^\W\d_]|[$`]|{LETTER})(?:[^\W_]|[$`]|_(?=[^\W_])|{LETTER})*",
    "plain": r"[^\W\d]\w*",
    "form": r"\[(?:[^\[\]]|\[[^\[\]]*\])+\]|\$?[^\W\d]\w*(?:\.[^\W\d]\w*)?",
}
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:`{1,2}[0-9.]*)?(?:(?:\*\^|[eE])[-+]?[0-9]+)?"

CONTINUATIONS = {
    "mathematica": re.compile(r"\\\n[ \t]*"),
    "plain": re.compile(r"[\\`]\n[ \t]*"),
    "form": re.compile(r"\\[ \t]*\n[ \t]*"),
}
SUPERSCRIPTS = str.maketrans("\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079\u207b", "0123456789-")
SUPERSCRIPT = re.compile(f"[{''.join(map(chr, SUPERSCRIPTS))}]+")
ESCAPED = re.compile(r"\\\[(Times|InvisibleTimes|Minus|Divide|ImaginaryI|ImaginaryJ|\w*Space|\w*NewLine)\]|\\:(\w{4})")
OPERATORS = {"Times": "*", "InvisibleTimes": "*", "Minus": "-", "Divide": "/", "ImaginaryI": " I", "ImaginaryJ": " I"}


@cache
def _tokens(name: str) -> re.Pattern[str]:
    power = r"\^" if name == "mathematica" else r"\^|\*\*"
    kinds = {
        "number": NUMBER,
        "name": NAMES[name],
        "group": f"{GROUP}[0-9]+{STAND_IN_END}",
        "alias": f"{ALIAS}[0-9]+{STAND_IN_END}",
        "string": STRING,
        "power": power,
        "foreign": r"//|/[.@;](?![0-9])|->|:>|\*\*|==|!=|&&|\|\||<>|\+\+(?!\s*[\w(])",
        "symbol": r"\S",
    }
    return re.compile(
        r"\s*(?:" + "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items()) + ")", re.DOTALL
    )


def tokens(dialect: Dialect) -> re.Pattern[str]:
    return _tokens(dialect.name)


def cleaned(text: str, dialect: Dialect) -> str:
    """Without continuation marks, and with pasted characters in ASCII. Quoted strings stay as they are."""
    if "\\" in text or "`" in text:
        text = CONTINUATIONS[dialect.name].sub("", text)
    if text.isascii() and "\\" not in text:
        return text
    parts = re.split(f"({STRING})", text)
    for i in range(0, len(parts), 2):
        part = ESCAPED.sub(_unescaped, parts[i]).translate(PASTED)
        parts[i] = SUPERSCRIPT.sub(lambda match: "^" + match[0].translate(SUPERSCRIPTS), part)
    return "".join(parts)


def _unescaped(match: re.Match[str]) -> str:
    if match[1]:
        return OPERATORS.get(match[1], " ").ljust(len(match[0]))
    return chr(int(match[2], 16)) if re.fullmatch("[0-9a-fA-F]{4}", match[2]) else match[0]


def original_offset(text: str, offset: int, dialect: Dialect) -> int:
    """Where a position of the cleaned text was, as far as continuation marks moved it."""
    for match in CONTINUATIONS[dialect.name].finditer(text):
        if match.start() > offset:
            break
        offset += len(match[0])
    return min(offset, len(text))


def number(text: str, limits: Limits) -> fmpq:
    """Exactly: 0.7 is 7/10. FLINT converts the digits, since Python refuses more than 4,300 of them."""
    if text.isdigit():
        return fmpq(fmpz(text))
    mantissa, exponent = [*re.split(r"\*\^|[eE]", text), "0"][:2]
    whole, _, decimals = mantissa.partition("`")[0].partition(".")
    shift = int(fmpz(exponent.lstrip("+"))) - len(decimals)
    limits.check_bits(abs(shift) * 3)
    return fmpq(fmpz(whole + decimals)) * fmpq(10) ** shift
