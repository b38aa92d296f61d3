"""Read an expression in linear time and without recursion, so that depth is limited only by `Limits`.

Nothing is evaluated but arithmetic on numbers: `e`, `gamma`, `lambda` and `S` are names like any other. There is one
method for each kind of token. It takes the frame of the innermost open bracket, and returns the one to go on with.
"""

import re
from collections.abc import Callable

from ..errors import ForeignSyntax, MissingOperator, ParseError, Refused
from . import calls, lexer
from .builder import Builder
from .dialects import CLOSING, Dialect
from .program import Kind

Group = tuple[str, list[int]]  # an opening bracket, and the items between it and its partner
Operand = int | str  # a node, or a name that may still turn out to be called
# These read a^b^c as (a^b)^c, or not at all.
WITHOUT_TOWERS = ("form", "singular", "maple")
EXPONENT = re.compile(r"[eE][-+]?[0-9]+")


class _Frame:
    """One open bracket: the items so far, and the sum, product, dot product and tower of powers under way."""

    __slots__ = "bracket depth divide dots expecting factors head items negative offset outer terms tower".split()

    def __init__(self, bracket: str, offset: int, outer: "_Frame | None" = None, head: Operand | None = None) -> None:
        self.bracket, self.offset, self.outer = bracket, offset, outer
        self.depth: int = outer.depth + 1 if outer else 0
        self.head = head  # what the bracket calls
        self.items: list[int] = []
        self.terms: list[int] = []
        self.factors: list[int] = []
        self.dots: list[int] = []
        self.tower: list[tuple[bool, Operand]] = []  # (whether a minus precedes it, operand) for a^b^c
        self.negative = self.divide = False
        self.expecting = True  # an operand, rather than an operator


class Parser:
    def __init__(self, builder: Builder, dialect: Dialect) -> None:
        self.builder, self.dialect = builder, dialect
        self.groups: list[Group] = []  # what the stand-ins of `runs` stand for
        self.aliases: list[str] = []
        self.doubts: dict[str, str] = {}  # kind -> the first text that another dialect would read differently
        self._tokens = lexer.tokens(dialect.language)
        self._text = ""
        self.known: dict[str, int] = {}  # the nodes of the short texts that `runs` has had parsed
        self.factors: set[str] = set()  # those of them that it has found to be no sums

    def expression(self, text: str) -> int:
        self._text = text = text.rstrip()
        frame = _Frame("", 0)
        try:
            for match in self._tokens.finditer(text):
                kind = match.lastgroup or ""
                frame = STEPS[kind](self, frame, match[kind], match.start(kind))
            if frame.outer is not None:
                raise ParseError(f"this '{frame.bracket}' is never closed; the text may be cut off", frame.offset)
            self._end_item(frame, len(text), closing=True)
        except (ParseError, Refused) as error:
            # A text with a token of its own language in it is code, and no fault of arithmetic is one of that code.
            for match in () if isinstance(error, ForeignSyntax) else self._tokens.finditer(text):
                if match.lastgroup in ("foreign", "lookalike"):
                    self._foreign(frame, match[match.lastgroup], match.start(match.lastgroup))
            raise
        return self._bracketed(("(", frame.items), 0)

    def _number(self, frame: _Frame, token: str, offset: int) -> _Frame:
        if self.dialect.juxtaposition and (exponent := EXPONENT.match(self._text, offset + len(token))):
            self._doubt_decimal(token, exponent[0])
        return self._operand(frame, self.builder.number(lexer.number(token, self.builder.limits)), offset)

    def _name(self, frame: _Frame, token: str, offset: int) -> _Frame:
        return self._operand(frame, token, offset)

    def _dotted(self, frame: _Frame, token: str, offset: int) -> _Frame:
        if token == self.dialect.rational:
            return self._operand(frame, "Rational", offset)
        if self._text[offset + len(token) : offset + len(token) + 20].lstrip().startswith("("):
            raise ForeignSyntax(f"{token}(...) is not arithmetic; evaluate the expression before saving it", offset)
        names = re.findall(lexer.name_pattern(self.dialect.language), token)
        return self._operand(frame, calls.dot_product(self.builder, self.dialect, [*map(self._node, names)]), offset)

    def _string(self, frame: _Frame, token: str, offset: int) -> _Frame:
        return self._operand(frame, self.builder.add(Kind.STRING, (), token), offset)

    def _alias(self, frame: _Frame, token: str, offset: int) -> _Frame:
        token = self.aliases[int(token[1:-1])]
        return self._string(frame, token, offset) if token[0] == '"' else self._name(frame, token, offset)

    def _opening(self, frame: _Frame, token: str, offset: int) -> _Frame:
        self.builder.limits.check_depth(frame.depth + 1)
        return _Frame(token, offset, frame, self._called(frame, token, offset))

    def _closing(self, frame: _Frame, token: str, offset: int) -> _Frame:
        if frame.outer is None or CLOSING[frame.bracket] != token:
            raise ParseError(f"'{token}' closes nothing that is open here; check the brackets", offset)
        self._end_item(frame, offset, closing=True)
        return self._closed(frame.outer, frame.head, (frame.bracket, frame.items), frame.offset)

    def _group(self, frame: _Frame, token: str, offset: int) -> _Frame:
        group = self.groups[int(token[1:-1])]
        return self._closed(frame, self._called(frame, group[0], offset), group, offset)

    def _sign(self, frame: _Frame, token: str, offset: int) -> _Frame:
        if not frame.expecting:
            self._end_term(frame)
        frame.negative ^= token == "-"
        frame.expecting = True
        return frame

    def _times(self, frame: _Frame, token: str, offset: int) -> _Frame:
        self._operator(frame, token, offset)
        self._end_factor(frame)
        frame.divide = token == "/"
        return frame

    def _power(self, frame: _Frame, token: str, offset: int) -> _Frame:
        self._operator(frame, token, offset)
        if len(frame.tower) > 1 and self.dialect.language in WITHOUT_TOWERS:
            raise ForeignSyntax("programs differ on a^b^c; put one of the powers in parentheses", offset)
        return frame

    def _dot(self, frame: _Frame, token: str, offset: int) -> _Frame:
        self._operator(frame, token, offset)
        if any(negative for negative, _ in frame.tower[1:]):
            raise ForeignSyntax("programs differ on a^-b.c; put the exponent in parentheses", offset)
        frame.dots.append(self._end_tower(frame))
        return frame

    def _comma(self, frame: _Frame, token: str, offset: int) -> _Frame:
        if frame.expecting and frame.head is not None and not (frame.factors or frame.terms or frame.tower):
            raise ForeignSyntax("an empty argument is not arithmetic; fill it in", offset)
        self._end_item(frame, offset)
        frame.expecting = True
        return frame

    def _foreign(self, frame: _Frame, token: str, offset: int) -> _Frame:
        raise ForeignSyntax(
            f"{token!r} is not arithmetic in {self.dialect.language} syntax; evaluate the expression before saving "
            "it, or name another format with --from",
            offset,
        )

    def _operator(self, frame: _Frame, token: str, offset: int) -> None:
        if frame.expecting:
            raise ParseError(f"an operand is missing before '{token}'; add it, or remove the operator", offset)
        frame.expecting = True

    def _operand(self, frame: _Frame, operand: Operand, offset: int) -> _Frame:
        if not frame.expecting:
            if not self.dialect.juxtaposition:
                raise MissingOperator(
                    "an operator is missing; write * here, or use --from mathematica for products by juxtaposition",
                    offset,
                )
            self._end_factor(frame)
        frame.tower.append((frame.negative, operand))
        frame.negative = frame.expecting = False
        return frame

    def _called(self, frame: _Frame, bracket: str, offset: int) -> Operand | None:
        """The operand whose arguments this bracket opens, if it opens any."""
        if frame.expecting or bracket == "{":
            return None
        last = frame.tower[-1][1]
        if bracket == "(" and isinstance(last, str):
            if self._text.endswith(last, 0, offset) and not calls.is_arithmetic(self.dialect, last):
                self.doubts.setdefault("call", last)
        elif not isinstance(last, str) and self.builder.nodes[last].kind != Kind.CALL:
            return None
        return None if bracket == "(" and self.dialect.juxtaposition else last

    def _closed(self, frame: _Frame, head: Operand | None, group: Group, offset: int) -> _Frame:
        """Go on in `frame`, after a bracket that was opened in it."""
        if head is None:
            return self._operand(frame, self._bracketed(group, offset), offset)
        bracket, args = group
        if isinstance(head, str):
            node = calls.call(self.builder, self.dialect, head, bracket, args)
        else:
            node = self.builder.add(Kind.CALL, (head, *args), (None, bracket))
        frame.tower[-1] = frame.tower[-1][0], node
        return frame

    def _bracketed(self, group: Group, offset: int) -> int:
        bracket, items = group
        if bracket != "(":
            return self.builder.add(Kind.LIST, tuple(items), bracket)
        if not items:
            raise ParseError("an expression is missing here", offset)
        if len(items) > 1:
            raise ForeignSyntax("a comma is not arithmetic; for calls such as f(x,y) use --from plain", offset)
        return items[0]

    def _node(self, operand: Operand) -> int:
        return calls.symbol(self.builder, self.dialect, operand) if isinstance(operand, str) else operand

    def _doubt_decimal(self, mantissa: str, exponent: str) -> None:
        """Mathematica reads 2e-1 as 2 e - 1. No one writes 1 e or 1.5 e, though."""
        if not self.dialect.certain or mantissa == "1" or "." in mantissa:
            raise Refused(
                f"{mantissa}{exponent} has two readings: --from plain takes it for a decimal number, and "
                f"--from mathematica would take {exponent[0]} for a symbol; write {mantissa}*^{exponent[1:]} or "
                f"{mantissa} {exponent}"
            )
        self.doubts.setdefault("decimal", mantissa + exponent)

    def _end_tower(self, frame: _Frame) -> int:
        """The value of a^b^c. A minus in front of it becomes a factor."""
        builder = self.builder
        negative, operand = frame.tower.pop()
        value = self._node(operand)
        while frame.tower:
            exponent = builder.product([builder.minus, value]) if negative else value
            negative, base = frame.tower.pop()
            value = builder.raised(self._node(base), exponent)
        if negative:
            frame.factors.append(builder.minus)
        return value

    def _end_factor(self, frame: _Frame) -> None:
        value = self._end_tower(frame)
        if frame.dots:
            value, frame.dots = calls.dot_product(self.builder, self.dialect, [*frame.dots, value]), []
        frame.factors.append(self.builder.power(value, -1) if frame.divide else value)
        frame.divide = False

    def _end_term(self, frame: _Frame) -> None:
        self._end_factor(frame)
        frame.terms.append(self.builder.product(frame.factors))
        frame.factors = []

    def _end_item(self, frame: _Frame, offset: int, closing: bool = False) -> None:
        if not frame.expecting:
            self._end_term(frame)
            frame.items.append(self.builder.sum(frame.terms))
            frame.terms = []
        elif not closing or any((frame.items, frame.terms, frame.factors, frame.dots, frame.tower, frame.negative)):
            raise ParseError("an operand is missing after the last operator; the text may be cut off", offset)


_KINDS = "number name dotted string alias opening closing group sign times power dot comma foreign".split()
STEPS: dict[str, Callable[[Parser, _Frame, str, int], _Frame]] = {kind: getattr(Parser, f"_{kind}") for kind in _KINDS}
STEPS["lookalike"] = STEPS["foreign"]
