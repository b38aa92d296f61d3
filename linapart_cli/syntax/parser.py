"""Read an expression in linear time, with a stack of its own, so that depth is limited only by `Limits`.

Nothing is evaluated but arithmetic on numbers: `e`, `gamma`, `lambda` and `S` are names like any other.
"""

from flint import fmpq

from ..algebra.program import Kind
from ..errors import ForeignSyntax, ParseError, Refused
from . import lexer
from .builder import Builder
from .dialects import CLOSING, DEN_NAMES, NUM_NAMES, RAT_NAMES, SQUARE_ROOTS, Dialect

Group = tuple[str, list[int]]  # an opening bracket, and the items between it and its partner
# Operators of the dialects' own languages that are no arithmetic.
FOREIGN = {"mathematica": "@&!'._<>=;:|~\"", "plain": "!'.<>=:|&\"", "form": "?`'.!=#<>&|"}


class _Frame:
    """One open bracket: the items so far, and the sum, product and tower of powers under way."""

    __slots__ = ("bracket", "divide", "factors", "head", "items", "negative", "offset", "terms", "tower")

    def __init__(self, bracket: str, offset: int, head: str | int | None = None) -> None:
        self.bracket, self.offset = bracket, offset
        self.head = head  # the name or the node that the bracket calls
        self.items: list[int] = []
        self.terms: list[int] = []
        self.factors: list[int] = []
        self.tower: list[tuple[bool, int]] = []  # (whether a minus precedes it, operand) for a^b^c
        self.negative = self.divide = False


class Parser:
    def __init__(self, builder: Builder, dialect: Dialect) -> None:
        self.builder, self.dialect = builder, dialect
        self.groups: list[Group] = []  # what the stand-ins of `runs` stand for
        self.aliases: list[str] = []
        self.doubts: dict[str, str] = {}  # kind -> the first text that another dialect would read differently

    def expression(self, text: str) -> int:
        return self._operand(("(", self.items(text)), 0)

    def items(self, text: str) -> list[int]:
        """The expressions between the commas of `text`."""
        stack, frame = [], _Frame("", 0)  # type: list[_Frame], _Frame
        expecting = True  # an operand, rather than an operator
        name: tuple[str, int] | None = None  # a name that may turn out to be called, and where it ends
        for match in lexer.tokens(self.dialect).finditer(text.rstrip()):
            kind = match.lastgroup or ""
            token, offset = match[kind], match.start(kind)
            if kind == "alias":
                token = self.aliases[int(token[1:-1])]
                kind = "string" if token[0] == '"' else "name"
            group = self.groups[int(token[1:-1])] if kind == "group" else None
            bracket = group[0] if group else token if kind == "symbol" and token in CLOSING else None
            called = bracket is not None and not expecting and self._calls(bracket, name, frame, offset)
            if name is not None and not called:
                frame.tower[-1], name = (frame.tower[-1][0], self._symbol(name[0])), None
            if bracket or kind in ("number", "name", "string"):
                if not expecting and not called:
                    if not self.dialect.juxtaposition:
                        raise ParseError(
                            "an operator is missing; write * here, or use --from mathematica for products by "
                            "juxtaposition",
                            offset,
                        )
                    self._end_factor(frame)
                if not called:
                    frame.tower.append((frame.negative, -1))
                    frame.negative = False
                head = (name[0] if name else frame.tower[-1][1]) if called else None
                name, expecting = None, False
                if group:
                    self._close(frame, head, group, offset)
                elif bracket:
                    stack.append(frame)
                    self.builder.limits.check_depth(len(stack))
                    frame, expecting = _Frame(bracket, offset, head), True
                elif kind == "name":
                    name = token, match.end()
                else:
                    frame.tower[-1] = frame.tower[-1][0], self._literal(kind, token)
            elif token in ("+", "-"):
                if not expecting:
                    self._end_term(frame)
                frame.negative ^= token == "-"
                expecting = True
            elif token in (")", "]", "}"):
                if not stack or CLOSING[frame.bracket] != token:
                    raise ParseError(f"'{token}' closes nothing that is open here; check the brackets", offset)
                self._end_item(frame, expecting, offset, closing=True)
                inner, frame, expecting = frame, stack.pop(), False
                self._close(frame, inner.head, (inner.bracket, inner.items), inner.offset)
            elif kind == "foreign" or token in FOREIGN[self.dialect.name] or (token == "#" and "&" in text):
                raise ForeignSyntax(f"'{token}' is not arithmetic; evaluate the expression before saving it", offset)
            elif kind != "power" and token not in "*/,":
                raise ParseError(f"{token!r} cannot be part of an expression; remove it, or try --from", offset)
            elif expecting:
                raise ParseError(f"an operand is missing before '{token}'; add it, or remove the operator", offset)
            else:
                if token == ",":
                    self._end_item(frame, expecting, offset)
                elif kind != "power":
                    self._end_factor(frame)
                    frame.divide = token == "/"
                expecting = True
        if name is not None:
            frame.tower[-1] = frame.tower[-1][0], self._symbol(name[0])
        if stack:
            raise ParseError(f"this '{frame.bracket}' is never closed; the text may be cut off", frame.offset)
        self._end_item(frame, expecting, len(text.rstrip()), closing=True)
        return frame.items

    def _calls(self, bracket: str, name: tuple[str, int] | None, frame: _Frame, offset: int) -> bool:
        """Whether a bracket after an operand opens its arguments."""
        if name and bracket == "(" and name[1] == offset and not self._builtin(name[0]):
            self.doubts.setdefault("call", name[0])
        if bracket == "{" or (bracket == "(" and self.dialect.juxtaposition):
            return False
        return name is not None or self.builder.nodes[frame.tower[-1][1]].kind == Kind.CALL

    def _builtin(self, name: str) -> bool:
        return name == self.dialect.den or (name in SQUARE_ROOTS and not self.dialect.juxtaposition)

    def _symbol(self, name: str) -> int:
        return self.builder.add(Kind.IMAGINARY) if name == self.dialect.imaginary else self.builder.name(name)

    def _literal(self, kind: str, token: str) -> int:
        if kind == "string":
            return self.builder.add(Kind.STRING, (), token)
        if self.dialect.juxtaposition and "e" in token.lower():
            self.doubts.setdefault("decimal", token)
        return self.builder.number(lexer.number(token, self.builder.limits))

    def _close(self, frame: _Frame, head: str | int | None, group: Group, offset: int) -> None:
        node = self._operand(group, offset) if head is None else self._call(head, *group)
        frame.tower[-1] = frame.tower[-1][0], node

    def _operand(self, group: Group, offset: int) -> int:
        bracket, items = group
        if bracket != "(":
            return self.builder.add(Kind.LIST, tuple(items), bracket)
        if not items:
            raise ParseError("an expression is missing here", offset)
        if len(items) > 1:
            raise ForeignSyntax("a comma is not arithmetic; for calls such as f(x,y) use --from plain", offset)
        return items[0]

    def _call(self, head: str | int, bracket: str, args: list[int]) -> int:
        builder, dialect, count = self.builder, self.dialect, len(args)
        if not isinstance(head, str):
            return builder.add(Kind.CALL, (head, *args), (None, bracket))
        form, mathematica = dialect.name == "form", dialect.name == "mathematica"
        if count == 1 and (head == dialect.den or (form and head in DEN_NAMES)):
            return builder.power(args[0], -1)
        if count == 2 and (head in RAT_NAMES if form else mathematica and head in ("Rational", "Divide")):
            return builder.product([args[0], builder.power(args[1], -1)])
        if count == 1 and form and head in NUM_NAMES:
            return args[0]
        if count == 1 and head in SQUARE_ROOTS and (head == "Sqrt" or not mathematica):
            return builder.raised(args[0], builder.number(fmpq(1, 2)))
        if count == 2 and head == ("Power" if mathematica else "exp_" if form else "pow"):
            return builder.raised(*args)
        if mathematica and count == 2 and head == "Complex":
            return builder.sum([args[0], builder.product([args[1], builder.add(Kind.IMAGINARY)])])
        if mathematica and count and head in ("Plus", "Times"):
            return builder.sum(args) if head == "Plus" else builder.product(args)
        if head in dialect.noncommuting:
            raise Refused(f"{head} does not commute, and the order of factors would be lost; take the traces first")
        return builder.add(Kind.CALL, tuple(args), (builder.spelling(head), bracket))

    def _end_factor(self, frame: _Frame) -> None:
        builder = self.builder
        negative, value = frame.tower.pop()
        while frame.tower:
            exponent = builder.product([builder.minus, value]) if negative else value
            negative, base = frame.tower.pop()
            value = builder.raised(base, exponent)
        if negative:
            frame.factors.append(builder.minus)
        frame.factors.append(builder.power(value, -1) if frame.divide else value)
        frame.divide = False

    def _end_term(self, frame: _Frame) -> None:
        self._end_factor(frame)
        frame.terms.append(self.builder.product(frame.factors))
        frame.factors = []

    def _end_item(self, frame: _Frame, expecting: bool, offset: int, closing: bool = False) -> None:
        if not expecting:
            self._end_term(frame)
            frame.items.append(self.builder.sum(frame.terms))
            frame.terms = []
        elif not closing or frame.items or frame.terms or frame.factors or frame.tower or frame.negative:
            raise ParseError("an operand is missing after the last operator; the text may be cut off", offset)
