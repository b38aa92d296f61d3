"""Take the needless white space out of an expression, and leave all else as it is written."""

import re

from .lexicon import STRING

SPACE = re.compile(rf"({STRING})|(?<![\s\\`])\s+")  # after a continuation mark, the end of a line has a meaning
OPERATORS = "+-*/^"


def without_needless_space(text: str) -> str:
    """One blank stays wherever it may be a product, or keeps two tokens apart.

    >>> without_needless_space('2 x (a + b) (c - -f["p q", 1])/\\n  y')
    '2 x (a+b)(c- -f["p q",1])/y'
    """

    def shortened(match: re.Match[str]) -> str:
        before, after = text[match.start() - 1 : match.start()], text[match.end() : match.end() + 1]
        return match[1] or " " * _must_stay_apart(before, after)

    return SPACE.sub(shortened, text)


def _must_stay_apart(before: str, after: str) -> bool:
    if not before or not after:
        return False
    if "." in (before, after) or (before in OPERATORS and after in OPERATORS):
        return True
    is_delimited = before in f"{OPERATORS}([{{," or after in f"{OPERATORS})]}},"
    return not is_delimited and not (before == ")" and after == "(")
