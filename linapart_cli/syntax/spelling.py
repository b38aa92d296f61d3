"""Print the atoms of a program: names, calls and powers that are not whole.

Arguments are not expanded, since f[(p+k)^2] and f[p^2+2 p k+k^2] are different objects to the programs that read them.
Their terms and factors are only sorted, so that f[x+y] and f[y+x] are collected together.
"""

from typing import NamedTuple

from flint import fmpq

from ..algebra.program import Kind, fold
from ..algebra.ring import natural_key
from ..errors import LimitExceeded
from .builder import Builder
from .dialects import CLOSING, NEUTRAL, Dialect
from .names import folded, translated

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

    def label(self, index: int) -> str:
        return self._spell(index, self.target).text

    def key(self, index: int) -> str:
        return self._spell(index, NEUTRAL).text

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

    def _name(self, name: str, dialect: Dialect, head: bool = False) -> str:
        if dialect is NEUTRAL:
            return folded(name, head)
        self.names[name] = translated(name, self.source, dialect, head)
        return self.names[name]

    def _node(self, index: int, texts: dict[int, Text], dialect: Dialect) -> Text:
        kind, args, data = self.builder.nodes[index]
        if kind == Kind.RUN:
            return self._spell(self.builder.unrolled(data), dialect)
        parts = [texts[arg] for arg in args]
        if kind == Kind.NUMBER:
            return Text(str(data), SUM if data < 0 else ATOM if data.q == 1 else PRODUCT)
        if kind in (Kind.NAME, Kind.IMAGINARY, Kind.STRING):
            return Text(self._name(data, dialect) if kind == Kind.NAME else data or dialect.imaginary)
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
        same = dialect.name == self.source.name
        if kind == Kind.LIST:
            head, bracket = "", data if same else dialect.list
        else:
            head = parts.pop(0).text if data[0] is None else self._name(data[0], dialect, head=True)
            bracket = data[1] if same else dialect.call
        if kind == Kind.LIST and dialect.name == "form" and parts:  # Reduze writes [] for an empty list
            head, bracket = "List", "("
            self.names["{...}"] = "List(...)"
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
    power = base if abs(exponent) == 1 else Text(f"{base.within(ATOM)}^{abs(exponent)}", POWER)
    return power if exponent >= 0 else Text(f"1/{power.within(POWER)}", PRODUCT, power)


def _raised(base: Text, exponent: Text, dialect: Dialect) -> Text:
    if exponent.text == "1/2" and dialect.sqrt:
        return Text(f"{dialect.sqrt}{dialect.call}{base.text}{CLOSING[dialect.call]}")
    return Text(f"{base.within(ATOM)}^{exponent.within(ATOM)}", POWER)
