"""Print the atoms of a program: names, calls and powers that are not whole.

Arguments are not expanded, since f[(p+k)^2] and f[p^2+2 p k+k^2] are different objects to the programs that read them.
Their terms and factors are only sorted.
"""

import re
from typing import NamedTuple

from flint import fmpq

from ..algebra.ring import natural_key
from ..errors import LimitExceeded, Refused
from . import vocabulary
from .builder import Builder
from .dialects import CLOSING, NEUTRAL, Dialect
from .lexer import DOT_OPERATOR
from .names import folded, meaning, translated
from .program import DOT, Kind, Node, fold
from .vocabulary import CONSTANT

SUM, PRODUCT, POWER, ATOM = range(4)  # how tightly a text binds
OPENED = [kind for kind in Kind if kind != Kind.RUN]


class Text(NamedTuple):
    text: str
    binding: int = ATOM
    inverse: "Text | None" = None  # what to divide by, for a negative power

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


class Speller:
    """Spells the nodes of `builder`, which were read in `source`, for `target`."""

    def __init__(self, builder: Builder, source: Dialect, target: Dialect) -> None:
        self.builder, self.source, self.target = builder, source, target
        self.names: dict[str, str] = {}  # every name that was spelled, and what it became
        self._texts: dict[tuple[int, str], Text] = {}

    def adopt(self, other: "Speller") -> None:
        """For a builder that has adopted the nodes of the other's."""
        self.names, self._texts = other.names.copy(), other._texts.copy()

    def label(self, index: int) -> str:
        return self._spell(index, self.target).text

    def key(self, index: int) -> str:
        return self._spell(index, NEUTRAL).text

    def meaning(self, index: int) -> str | None:
        """Mathematica's name for the known constant or function that a node is."""
        node = self.builder.nodes[index]
        if node.kind == Kind.NAME:
            return meaning(node.data, CONSTANT, self.source)
        if node.kind != Kind.CALL or not node.data[0]:
            return None
        return meaning(node.data[0], arguments_of(node, self.source), self.source)

    def is_symbol(self, index: int) -> bool:
        """Whether a name or a call can be a variable by default: x, sp[k,p] and p.q, but not Pi or Log[2]."""
        node = self.builder.nodes[index]
        if node.kind == Kind.NAME:
            return not self.meaning(index)
        return node.kind == Kind.CALL and not vocabulary.is_known_function(node.data[0] or "log")

    def power(self, base: int, exponent: fmpq) -> str:
        return self.label(self.builder.raised(base, self.builder.number(exponent)))

    def root(self, radicand: str, degree: int) -> str:
        if radicand == "-1" and degree == 2:
            return self.target.imaginary
        base = Text(radicand, ATOM if radicand.isalnum() else SUM)
        return _raised(base, Text(f"1/{degree}", PRODUCT), self.target).text

    def _spell(self, index: int, dialect: Dialect) -> Text:
        if (index, dialect.name) not in self._texts:
            depths: dict[int, int] = {}

            def step(position: int, texts: dict[int, Text]) -> Text:
                # Each level copies the text of those inside it, so arguments get a hundredth of the usual depth.
                depths[position] = 1 + max((depths.get(arg, 0) for arg in self.builder.nodes[position].args), default=0)
                if depths[position] * 100 > self.builder.limits.depth > 0 and depths[position] > 100:
                    raise LimitExceeded("the arguments of a function are nested too deeply; raise --max-depth")
                return self._node(position, texts, dialect)

            self._texts[index, dialect.name] = fold(self.builder.nodes, index, step, OPENED)
        return self._texts[index, dialect.name]

    def _name(self, name: str, dialect: Dialect, arguments: int = CONSTANT) -> str:
        if dialect is NEUTRAL:
            return folded(name, arguments, self.source.language)
        self.names[name] = translated(name, arguments, self.source, dialect)
        return self.names[name]

    def _string(self, text: str, dialect: Dialect) -> str:
        """FORM has no strings. One that holds a name becomes that name, as in Reduze's own exports."""
        if dialect.name != "form":
            return text
        self.names[text] = translated(text[1:-1], CONSTANT, NEUTRAL, dialect)
        return self.names[text]

    def _node(self, index: int, texts: dict[int, Text], dialect: Dialect) -> Text:
        kind, args, data = self.builder.nodes[index]
        if kind == Kind.RUN:
            return self._spell(self.builder.unrolled(data), dialect)
        parts = [texts[arg] for arg in args]
        if kind == Kind.NUMBER:
            return Text(str(data), SUM if data < 0 else ATOM if data.q == 1 else PRODUCT)
        if kind == Kind.IMAGINARY:
            return Text(dialect.imaginary)
        if kind in (Kind.NAME, Kind.STRING):
            return Text(self._name(data, dialect) if kind == Kind.NAME else self._string(data, dialect))
        if kind == Kind.SUM:
            terms = sorted((part.text for part in parts), key=lambda text: (natural_key(text.lstrip("-")), text))
            return Text("+".join(terms).replace("+-", "-") if '"' not in "".join(terms) else "+".join(terms), SUM)
        if kind == Kind.PRODUCT:
            first = self.builder.nodes[args[0]]
            return _product(first.data, parts[1:]) if first.kind == Kind.NUMBER else _product(fmpq(1), parts)
        if kind == Kind.POWER:
            return _power(parts[0], data, dialect)
        if kind == Kind.RAISE:
            return _raised(parts[0], parts[1], dialect)
        if kind == Kind.LIST:
            return self._list(data, parts, dialect)
        node = self.builder.nodes[index]
        return self._dot_product(node, parts, dialect) if data == DOT else self._call(node, parts, dialect)

    def _list(self, bracket: str, parts: list[Text], dialect: Dialect) -> Text:
        if dialect.name == "form" and parts:  # Reduze writes [] for an empty list
            self.names["{...}"] = "List(...)"
            return _bracketed("List", "(", parts)
        if self.source.juxtaposition and bracket == "[" and dialect.name in ("plain", "form"):
            raise Refused(f"a part such as m[[1]] has no counterpart in {dialect.name}; evaluate it before saving")
        return _bracketed("", bracket if dialect.name == self.source.name else dialect.list, parts)

    def _call(self, node: Node, parts: list[Text], dialect: Dialect) -> Text:
        name, bracket = node.data
        if name is None and dialect.name == "form" and self.source.name != "form":
            raise Refused("FORM cannot call the result of a call, as in f[1][x]; give it a name")
        head = parts.pop(0).within(ATOM) if name is None else self._name(name, dialect, arguments_of(node, self.source))
        word = vocabulary.word(head, len(parts), self.source.language if dialect.name == "latex" else dialect.language)
        ordered = parts[::-1] if word and word.reversed else parts
        return _bracketed(head, bracket if dialect.name == self.source.name else dialect.call, ordered)

    def _dot_product(self, node: Node, parts: list[Text], dialect: Dialect) -> Text:
        numbers = [self.builder.nodes[arg].kind == Kind.NUMBER for arg in node.args]
        operands = [f"({part.text})" if number else part.within(ATOM) for part, number in zip(parts, numbers)]
        if dialect.language in DOT_OPERATOR:
            return Text(" . ".join(operands), POWER)  # p . q^2 is not (p . q)^2
        names = [self.builder.nodes[arg].kind == Kind.NAME for arg in node.args]
        if dialect.name in ("plain", "form") and names != [True, True]:
            raise Refused(f"in {dialect.name} a dot stands only between two names; expand {'.'.join(operands)}")
        return Text(".".join(operands))


def arguments_of(call: Node, dialect: Dialect) -> int:
    """For looking its name up. In Maple and Maxima f[2] is an indexed name, not the function f, and so counts 0."""
    return 0 if call.data[1] == "[" and dialect.language in ("maple", "maxima") else len(call.args)


def exact_ratio(top: str, bottom: str, dialect: Dialect) -> str:
    """For a Python script, in which one whole number over another is a float."""
    if not dialect.rational:
        raise Refused(f"Python would round {top}/{bottom}; import Rational from sympy in this file")
    return f"{dialect.rational}({top},{bottom})"


def _bracketed(head: str, bracket: str, parts: list[Text]) -> Text:
    return Text(f"{head}{bracket}{','.join(part.text for part in parts)}{CLOSING[bracket]}")


def _product(number: fmpq, parts: list[Text]) -> Text:
    above = sorted((part.within(POWER) for part in parts if part.inverse is None), key=natural_key)
    below = sorted((part.inverse.within(POWER) for part in parts if part.inverse is not None), key=natural_key)
    above = [str(abs(number.p))] * (abs(number.p) != 1 or not above) + above
    below = [str(number.q)] * (number.q != 1) + below
    text = "*".join(above) + "".join(f"/{part}" for part in below)
    return Text(f"-{text}", SUM) if number < 0 else Text(text, PRODUCT)


def _power(base: Text, exponent: int, dialect: Dialect) -> Text:
    if exponent < 0 and dialect.den and base.binding == SUM:
        base, exponent = Text(f"{dialect.den}{dialect.call}{base.text}{CLOSING[dialect.call]}"), -exponent
    power = base if abs(exponent) == 1 else Text(f"{base.within(ATOM)}{dialect.power}{abs(exponent)}", POWER)
    return power if exponent >= 0 else Text(f"1/{power.within(POWER)}", PRODUCT, power)


def _raised(base: Text, exponent: Text, dialect: Dialect) -> Text:
    if dialect.rational is not None and re.fullmatch(r"-?[0-9]+/[0-9]+", exponent.text) and exponent.text != "1/2":
        top, bottom = exponent.text.split("/")
        exponent = Text(exact_ratio(top, bottom, dialect))
    if exponent.text == "1/2" and dialect.sqrt:
        return Text(f"{dialect.sqrt}{dialect.call}{base.text}{CLOSING[dialect.call]}")
    return Text(f"{base.within(ATOM)}{dialect.power}{exponent.within(ATOM)}", POWER)
