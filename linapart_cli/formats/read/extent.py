"""Find where a cell, a list or a statement of code ends, without parsing it. Offsets count from the window's start."""

import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from ...syntax.dialects import CLOSING
from ..source import LOOKAHEAD, Source
from .brackets import blanked, unbalanced
from .grammars import Grammar

Span = tuple[int, int]
STRINGS = {
    '"': re.compile(r'"""(?s:.*?)(?:(""")|\Z)|"(?>(?:[^"\\]++|\\(?s:.))*)(?:(")|\\?\Z)'),
    "'": re.compile(r"'''(?s:.*?)(?:(''')|\Z)|'(?>(?:[^'\\]++|\\(?s:.))*)(?:(')|\\?\Z)"),
    "`": re.compile(r"`[^`]*+(?:(`)|\Z)"),
}
COMMENT_ENDS = {"(*": re.compile(r"\(\*|\*\)"), "/*": re.compile(r"\*/"), "//": re.compile("\n"), "#": re.compile("\n")}
BLOCK_WORDS = re.compile(
    r"\b(?:(?P<end>end(?:\s+(?:proc|module|if|do|try|use))?|fi|od)|(?P<begin>proc|module|if|do|try|use))\b"
)
# How far to look past a list for what is done to it. A longer list is read as a stream.
LONGEST_LOOK = 1 << 21


class Extent(NamedTuple):
    length: int
    comments: list[Span]
    operator: str = ""  # the one that follows, if this is a left side


@cache
def _passing(stops: str, quotes: str) -> re.Pattern[str]:
    """Matches up to the next of `stops`, a quote or a bracket, and over short groups like ["a", {1, 2}] or (a, b)."""
    inner = rf'[^][{{}}(){quotes}]++|"[\w ]++"'
    for _ in range(2):
        inner = rf'[^][{{}}(){quotes}]++|"[\w ]++"|\[(?>(?:{inner})*)\]|\{{(?>(?:{inner})*)\}}'
    groups = rf"(?<!\\)\[(?>(?:{inner})*)\]|\{{(?>(?:{inner})*)\}}" + r"|,[-\w ,]{0,99}+\)" * (")" not in stops)
    return re.compile(rf"(?>(?:[^][{{}}{quotes}{re.escape(stops)}]++|{groups})*)")


class Scanner:
    def __init__(self, source: Source, grammar: Grammar, language: str) -> None:
        self.source, self.grammar, self.language = source, grammar, language
        self._comment: tuple[str, int, int] = "", 0, -1  # in this text, no comment starts between these positions

    def item(self, closer: str, line_ends: Callable[[int, list[Span]], bool] | None, operators: bool = True) -> Extent:
        """What stands before the next separator, `closer` or operator. Outside lists a line may end it too."""
        source = self.source
        stops = ",;=>:$\u2192" + "\n" * (line_ends is not None) + ")" * (closer == ")")
        spans: list[Span] = []
        at = counted = depth = parentheses = 0
        while True:
            found, event = self._next(at, stops)
            parentheses += self._parentheses(counted, found)
            at, counted = found + 1, found
            if (end := self._skipped(found, event, spans)) is not None:
                at = counted = end
            elif event == "[" and found and not depth and not parentheses and self._is_named_rule(found - 1):
                if operators:
                    return Extent(found - 1, spans, source.span(self.grammar.operator, found - 1))
                depth += 1
            elif event in ("[", "{"):
                depth += 1
            elif event in ("]", "}") and depth:
                depth -= 1
            elif parentheses < 0 or (event in ("]", "}", "") and (depth or parentheses)):
                text = blanked(source.peek(0, found + 1), spans)
                raise unbalanced(source, text, not event) or source.error(found, "check the brackets before this")
            elif depth or parentheses:
                continue
            elif event in ("", "]", "}", ")") or (event == "\n" and line_ends and line_ends(found, spans)):
                return Extent(found, spans)
            elif event == ">" and closer == "|>" and source.peek(found - 1, found) == "|":
                return Extent(found - 1, spans)
            elif mark := self._mark(found):
                begin, text, kind = mark
                if kind == "separator" or (kind == "operator" and operators):
                    return Extent(begin, spans, text if kind == "operator" else "")
                at = max(at, begin + len(text))

    def list_end(self, opening: str) -> int | None:
        """Where the list ends that `opening` starts here; None if that is far away, or nowhere."""
        source, at, depth = self.source, len(opening), 1
        bracket = re.search(r"<\||[({\[]", opening)
        assert bracket is not None
        opener, closer = bracket[0], CLOSING.get(bracket[0], "|>")
        stops = {"(": "()", "<|": "<>"}.get(opener, "")
        while depth:
            found, event = self._next(at, stops, LONGEST_LOOK)
            if not event:
                return None
            at = self._skipped(found, event, []) or found + 1
            depth += source.peek(found, found + len(opener)) == opener and event not in self.grammar.comments
            depth -= source.peek(found + 1 - len(closer), found + 1) == closer
        return at

    def code(self) -> int:
        """The length of the statement that starts here, with all the blocks in it."""
        source = self.source
        ends = {"python": "\n;", "plain": "\n;", "mathematica": "\n;", "maple": ";:", "maxima": ";$", "singular": ";"}
        ending = ends[self.language]
        at = depth = blocks = 0
        while True:
            found, event = self._next(at, ending + "()", groups=False)
            if self.language == "maple":
                blocks += sum(1 if word["begin"] else -1 for word in BLOCK_WORDS.finditer(source.peek(at, found)))
            at = self._skipped(found, event, []) or found + 1
            depth += (event in ("(", "[", "{")) - (event in (")", "]", "}"))
            if not event:
                return found
            if depth <= 0 and event == "}" and self.language == "singular":
                return at
            if depth <= 0 and blocks <= 0 and event in ending and not self._goes_on(found, event):
                return found

    def comment_end(self, begin: int, mark: str) -> int:
        at, depth = begin + len(mark), 1
        while depth:
            at, found = self.source.search(COMMENT_ENDS[mark], at)
            if mark in ("#", "//"):
                break
            if not found:
                raise self.source.error(begin, "this comment is never closed; the file is cut off, or lacks its end")
            at, depth = at + 2, depth + (1 if found == "(*" else -1)
        return at

    def _goes_on(self, at: int, event: str) -> bool:
        """Whether a statement of code goes on past a character that could end it."""
        if event == "\n":
            return self.source.peek(max(at - 200, 0), at).rstrip(" \t").endswith(("\\", "=", "<>"))
        if event == ";" and self.language == "python":
            return True  # what follows on the line may belong to a block
        mark = self._mark(at)
        return mark is None or mark[2] != "separator"

    def _next(self, at: int, stops: str, furthest: float = float("inf"), groups: bool = True) -> tuple[int, str]:
        """The offset and text of the next stop, bracket, quote or comment; "" at the end, or past `furthest`."""
        source, quotes = self.source, self.grammar.quotes
        passing = _passing(stops, quotes) if groups else re.compile(rf"[^][{{}}{quotes}{re.escape(stops)}]*+")
        while True:
            text, begin = source.text, source.start + at
            comment = self._next_comment(begin)
            match = passing.match(text, begin, comment)
            end = match.end() if match else begin
            if end - source.start > furthest:
                return end - source.start, ""
            if end + LOOKAHEAD < len(text) or not source.more():
                break
        if end == comment < len(text):
            return end - source.start, next(mark for mark in self.grammar.comments if text.startswith(mark, end))
        return end - source.start, text[end : end + 1]

    def _next_comment(self, begin: int) -> int:
        text, searched, found = self._comment
        if text is not self.source.text or not searched <= begin <= found:
            text = self.source.text
            found = len(text)
            for mark in self.grammar.comments:
                if (position := text.find(mark, begin, found + len(mark))) >= 0:
                    found = min(found, position)
            self._comment = text, begin, found
        return found

    def _skipped(self, at: int, event: str, spans: list[Span]) -> int | None:
        """The end of the comment or string that starts here, if one does. A comment is added to `spans`."""
        if event == "//" and self.language == "plain" and self.source.peek(0, at).rpartition("\n")[2].strip():
            return at + 2  # after an operand it may as well be Python's operator
        if event in self.grammar.comments:
            spans.append((at, self.comment_end(at, event)))
            return spans[-1][1]
        if event in STRINGS:
            string = self.source.match(STRINGS[event], at)
            if string is None or string.lastindex is None:
                raise self.source.error(at, f"this string is never closed; the file is cut off, or lacks a {event!r}")
            return at + len(string[0])
        return None

    def _parentheses(self, begin: int, end: int) -> int:
        text, start = self.source.text, self.source.start
        return text.count("(", start + begin, start + end) - text.count(")", start + begin, start + end)

    def _is_named_rule(self, at: int) -> bool:
        return self.source.peek(at, at + 6) == "\\[Rule" and self.language in ("mathematica", "plain")

    def _mark(self, at: int) -> tuple[int, str, str | None] | None:
        """The start, text and kind of the token that holds the character at `at`."""
        start = self.source.start
        for match in self.grammar.marks.finditer(self.source.text, start + max(at - 2, 0), start + at + 16):
            if match.end() > start + at:
                return (match.start() - start, match[0], match.lastgroup) if match.start() <= start + at else None
        return None
