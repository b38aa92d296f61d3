"""q1, q2, ... for the inverse letters, with one numbering for a whole run."""

import json
import re
from collections.abc import Iterable

from ...syntax.dialects import Dialect
from ...syntax.marks import LETTER_END, LETTER_START
from ..pieces import encoded

PREFIX = "q"
# A line of what `definitions` writes, in any dialect.
DEFINITION = r"(?:[{ ]?%s -> 1/\(.*\)[,}]|(?:id )?%s (?::|:?=) \w+/?\(.*\);|\\\[ %s = \\frac.*)"


class Abbreviations:
    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self.taken = re.compile(rf"\b[0-9]*({prefix}[1-9][0-9]*)\b")  # a name of the input that would be captured
        self.names: dict[str, str] = {}
        self.dialect: Dialect | None = None

    def numbered(self, data: bytes, letters: Iterable[str], dialect: Dialect) -> bytes:
        """A cell with names in the place of its marked letters. Cells must come in the order of the output."""
        self.dialect = self.dialect or dialect
        for letter in letters:
            index = len(self.names) + 1
            name = self.names.setdefault(
                letter, f"{self.prefix}_{{{index}}}" if dialect.name == "latex" else f"{self.prefix}{index}"
            )
            # In a string of JSON the letter and its marks are escaped. Release 0.1.0 escaped only the letter.
            marked = f"{LETTER_START}{letter}{LETTER_END}"
            spellings = {marked, *(json.dumps(marked, ensure_ascii=flag)[1:-1] for flag in (False, True))}
            escaped = [json.dumps(letter, ensure_ascii=flag)[1:-1] for flag in (False, True)]
            spellings |= {f"{LETTER_START}{text}{LETTER_END}" for text in escaped}
            for spelling in spellings:
                data = data.replace(encoded(spelling), name.encode())
        return data

    def definitions(self) -> str:
        """In the syntax of the cells, so that the same program loads them."""
        dialect, pairs = self.dialect, [(name, letter) for letter, name in self.names.items()]
        if dialect is None:
            return ""
        if dialect.name == "mathematica":
            return "{" + ",\n ".join(f"{name} -> 1/({letter})" for name, letter in pairs) + "}\n"
        if dialect.name == "latex":
            return "".join(f"\\[ {name} = \\frac{{1}}{{{letter}}} \\]\n" for name, letter in pairs)
        if dialect.name == "form":
            den = dialect.den or dialect.spare_den
            inverse = f"{den}(" if den else f"{dialect.rat}(1," if dialect.rat else "1/("
            return "".join(f"id {name} = {inverse}{letter});\n" for name, letter in pairs)
        return "".join(f"{name} {dialect.assign} 1/({letter});\n" for name, letter in pairs)


def are_definitions(head: str, prefix: str) -> bool:
    """Whether a file that starts so was written by --abbreviate, with this prefix or the default."""
    lines = head.split("\n")[:-1]
    names = (rf"(?:{prefix}|{PREFIX})(?:{i}|_\{{{i}\}})" for i in range(1, len(lines) + 1))
    defined = (re.fullmatch(DEFINITION % (name, name, name), line) for name, line in zip(names, lines))
    return head == "{}\n" or (bool(lines) and all(defined))
