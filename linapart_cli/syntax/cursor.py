# cython: wraparound=False, initializedcheck=False, nonecheck=False
"""Pass over the text of a cell, counting its brackets, up to the next character that may end it. This is compiled.

>>> Cursor('"', ("(*",)).next_stop('f[a, "]"] (b, c), d', 0, 19, ",", "")
16

It knows strings as the lexer does. What a stop means is for the reader of the container to say.
"""

from . import lexer


class Cursor:
    def __init__(self, quotes: str, comments: tuple[str, ...]) -> None:
        self.quotes, self.comments = quotes, comments
        self.comment_starts = "".join([mark[0] for mark in comments])
        self.depth = self.parentheses = 0  # the open square and curly brackets, and the open round ones

    def restart(self) -> None:
        self.depth = self.parentheses = 0

    def next_stop(self, text: str, at: int, end: int, outside: str, anywhere: str) -> int:
        """The first position from `at` on that needs a look, or one at least as large as `end`. It is that of

        - one of `outside` that is in no bracket, or one of `anywhere`;
        - a closing bracket that has no partner;
        - a comment, or a string that has three quotes or does not end in this text.

        Small letters, digits, blanks and * + - ^ are never stops.
        """
        while at < end:
            character = text[at]
            if "a" <= character <= "z" or "0" <= character <= "9" or character in " *+-^":
                at += 1
                continue
            if lexer.is_among(character, anywhere) or self.starts_comment(text, at):
                break
            if self.depth == 0 and self.parentheses == 0 and lexer.is_among(character, outside):
                break
            if lexer.is_among(character, self.quotes):
                after = lexer.string_end(text, at)
                if after < 0 or after == at + 2:
                    break
                at = after
            elif self._count(character):
                at += 1
            else:
                break
        return at

    def _count(self, character: str) -> bool:
        """False for a bracket that closes nothing."""
        if character == "(":
            self.parentheses += 1
        elif character in "[{":
            self.depth += 1
        elif character == ")":
            if self.parentheses == 0:
                return False
            self.parentheses -= 1
        elif character in "]}":
            if self.depth == 0:
                return False
            self.depth -= 1
        return True

    def starts_comment(self, text: str, at: int) -> bool:
        if not lexer.is_among(text[at], self.comment_starts):
            return False
        return text[at] == "#" or (at + 1 < len(text) and text[at + 1] in "*/" and text.startswith(self.comments, at))
