"""The tokens of each dialect, and the clean-up of text as it is saved or pasted."""

import re
from functools import cache

from flint import fmpq, fmpz

from ..limits import Limits
from .dialects import Dialect
from .marks import ALIAS, GROUP, STAND_IN_END
from .names import GREEK, PASTED

STRING = r'"(?>(?:[^"\\]++|\\.)*)"'
# The named characters that are letters. All others, such as \[Rule] and \[LeftDoubleBracket], are operators.
_GREEK = "|".join([*GREEK, "Digamma", "Koppa", "Stigma", "Sampi"])
_STYLED = r"(?:Script|Gothic|DoubleStruck)(?:Capital)?[A-Z]"
_ACCENTED = r"[A-Z](?:Acute|Grave|Hat|Tilde|DoubleDot|Ring|Bar|Cup|Hacek|Slash|Cedilla)"
_OTHERS = "HBar|Micro|Aleph|Angstrom|Degree|ExponentialE|Infinity|WeierstrassP"
LETTER = rf"\\\[(?:Formal)?(?:(?:Curly)?(?:Capital)?(?:{_GREEK}|{_ACCENTED}|[A-Z])|{_STYLED}|{_OTHERS})\]"
WORD = r"[^\W\d]\w*"
NAMES = {
    "mathematica": rf"(?:[^\W\d_]|[$`]|{LETTER})(?:[^\W_]|[$`]|_(?=[^\W_])|{LETTER})*",
    "maxima": r"(?:[^\W\d]|%(?=[^\W\d]))[\w%]*",
    "form": rf"\[(?:[^\[\]`]|\[[^\[\]`]*\])+\]|\$?{WORD}",
}
_DECIMAL = r"(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)"
NUMBERS = {"mathematica": rf"{_DECIMAL}(?:`{{1,2}}[0-9.]*)?(?:\*\^[-+]?[0-9]+)?", "form": "[0-9]+"}
NUMBER = rf"{_DECIMAL}(?:[eE][-+]?[0-9]+)?"
# Operators of two characters, each of which alone would be arithmetic.
LOOKALIKES = {
    "mathematica": r"//|/\.(?![0-9])|\*\*|\+\+|--|\^\^|\.\.|/\*",
    "maxima": r"\^\^",
    "singular": r"\+\+|--",
}
# In these languages the dot is an operator. In those of `DOTTED` it joins two names, and binds tightest.
DOT_OPERATOR, DOTTED = ("mathematica", "maxima"), ("form", "plain", "python")

CONTINUATIONS = {
    "mathematica": re.compile(r"\\\n[ \t]*"),
    "plain": re.compile(r"[\\`]\n[ \t]*"),
    "form": re.compile(r"\\[ \t]*\n[ \t]*"),
}
SUPERSCRIPTS = str.maketrans("\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079\u207b", "0123456789-")
SUPERSCRIPT = re.compile(f"[{''.join(map(chr, SUPERSCRIPTS))}]+")
ESCAPED = re.compile(r"\\\[(Times|InvisibleTimes|Minus|Divide|ImaginaryI|ImaginaryJ|\w*Space|\w*NewLine)\]|\\:(\w{4})")
# Mathematica's own characters for I and E, and Unicode's.
CONSTANTS = {0xF74E: " I ", 0x2148: " I ", 0xF74D: " E ", 0x2147: " E "}
# What Singular takes for one number, where that changes the order of operations: a/2/3 and 3/2^2.
SINGULAR_FRACTION = re.compile(r"(?<=/)\s*[0-9]+/[0-9]+|(?<![\w^.])(?<!\*\*)[0-9]+/[0-9]+(?=\s*(?:\^|\*\*))")
OPERATORS = {"Times": "*", "InvisibleTimes": "*", "Minus": "-", "Divide": "/", "ImaginaryI": " I ", "ImaginaryJ": " I "}


def name_pattern(language: str) -> str:
    return NAMES.get(language, WORD)


@cache
def tokens(language: str) -> re.Pattern[str]:
    """The closed list of a language's arithmetic tokens, each a named group. Everything else is `foreign`."""
    name = name_pattern(language)
    kinds = {
        "number": NUMBERS.get(language, NUMBER),
        "dotted": rf"(?:{name})\.(?:{name})" if language in DOTTED else None,
        "name": name,
        "lookalike": LOOKALIKES.get(language, r"//|\.\."),
        "sign": r"[-+]",
        "power": r"\^|\*\*",
        "times": r"[*/]",
        "opening": r"[(\[{]",
        "closing": r"[)\]}]",
        "comma": ",",
        "group": f"{GROUP}[0-9]+{STAND_IN_END}",
        "alias": f"{ALIAS}[0-9]+{STAND_IN_END}",
        "string": STRING,
        "dot": r"\." if language in DOT_OPERATOR else None,
        "foreign": r"\\\[\w+\]|->|\S",
    }
    groups = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items() if pattern)
    return re.compile(rf"\s*(?:{groups})", re.DOTALL)


def cleaned(text: str, dialect: Dialect) -> str:
    """Without continuation marks, and with pasted characters in ASCII. Quoted strings stay as they are."""
    if "\\" in text or "`" in text:
        text = CONTINUATIONS[dialect.name].sub("", text)
    if dialect.language == "singular":
        text = SINGULAR_FRACTION.sub(r"(\g<0>)", text)
    if text.isascii() and "\\" not in text:
        return text
    parts = re.split(f"({STRING})", text)
    for i in range(0, len(parts), 2):
        part = ESCAPED.sub(_unescaped, parts[i]).translate(PASTED).translate(CONSTANTS)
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
