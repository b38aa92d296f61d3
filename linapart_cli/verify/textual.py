"""The value of a condensed text at a modular point. FLINT's parser reads it, so our own plays no part."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from ..syntax.condensed import GROUP, Condensed, Unsuitable, is_polynomial
from ..syntax.dialects import Dialect
from ..syntax.names import folded
from ..syntax.vocabulary import CONSTANT
from .modular import ModularPoint

STRETCH = 1 << 16  # characters of a long sum that are evaluated at a time
MOST_TERMS = 100_000  # of a polynomial that is evaluated whole; FLINT needs several times its memory for that
MANY_TERMS, HIGH_DEGREE = 200, 25  # beyond both, the values of its monomials are long numbers; heuristics
LONGEST_KEPT, MOST_KEPT = 300, 20_000  # characters of a factor whose value is remembered, and such factors
EXPONENT = r"(?:\^(?:-?[0-9]++|\(-?[0-9]++\)))"
# What FLINT cannot read, or would multiply out: a group or an integral, a divisor, a name to a negative power.
FACTOR = re.compile(rf"(/-?(?:{GROUP}|\w++){EXPONENT}?|(?:{GROUP}|_(?<!\w_)[0-9]++){EXPONENT}?)")
NEGATIVE_POWER = re.compile(r"\b(\w++)(?=\^[-(])")
PARTS = re.compile(rf"(/?)(-?)(\(.*?\)|\w++)({EXPONENT}?)")  # for a whole match of FACTOR
TERMS = rf"(?>(?:[-+](?>(?:[^-+()]++|(?<=[*/^])-|{GROUP})+)(?=[-+]))+)"
SIGN = re.compile(r"[-+](?<=[\w)].)")


class TextEvaluator:
    """One point, with the values of the short factors that were met at it."""

    def __init__(self, seed: tuple[int, int], names: frozenset[str], language: str) -> None:
        self.point = ModularPoint(seed, str)
        self.context = fmpq_mpoly_ctx.get(tuple(sorted(names)) or ("x",), "lex")
        self.language = language
        self.values = [self._of_name(name) for name in self.context.names()]
        self.known: dict[str, str] = {}
        self.integrals: list[int] = []

    def value(
        self,
        source: Condensed,
        read: Mapping[str, fmpq_mpoly] = {},
        stretches: Mapping[int, int] = {},
        integrals: list[int] | None = None,
    ) -> int:
        """`read` has polynomials of the text that FLINT has parsed already, and `stretches` values found by others.

        The integrals are unknowns, unless `integrals` gives their values.
        """
        self.integrals = integrals or [_of_integral(self.point.seed, label) for label in source.integrals]
        text = source.text
        for piece, poly in read.items():
            value = self._of_long(poly)
            text = str(value) if text == piece else text.replace(f"({piece})", f"({value})")
        if len(text) > STRETCH:
            parts: list[str] = []
            done = 0
            for begin, end in _stretches(text):
                value = stretches[begin] if begin in stretches else self._sum(text[begin:end])
                parts += [text[done:begin], f"+{value}"]
                done = end
            text = "".join([*parts, text[done:]])
        return self._sum(text)

    def share(self, source: Condensed, share: tuple[int, int]) -> dict[int, int]:
        """The values of every n-th stretch of a long text, by where they begin."""
        self.integrals = [_of_integral(self.point.seed, label) for label in source.integrals]
        own = list(_stretches(source.text))[share[0] :: share[1]] if len(source.text) > STRETCH else []
        return {begin: self._sum(source.text[begin:end]) for begin, end in own}

    def _of_long(self, poly: fmpq_mpoly) -> int:
        """One symbol at a time, so that the terms become few before the numbers become long."""
        if len(poly) > MOST_TERMS:
            return self._in_halves(poly)
        for name in reversed(poly.context().names()):
            poly = poly.subs({name: self._of_name(name)})
        return self.point.number(poly.leading_coefficient()) if poly else 0

    def _in_halves(self, poly: fmpq_mpoly) -> int:
        degree, index = max((int(degree), index) for index, degree in enumerate(poly.degrees()))
        context, exponent = poly.context(), max(degree // 4, 1)  # low powers are the most frequent
        high, low = divmod(poly, context.gen(index) ** exponent)
        power = self.point.number(self._of_name(context.names()[index]) ** exponent)
        return (self._of_long(high) * power + self._of_long(low)) % self.point.prime

    def _of_name(self, name: str) -> fmpq:
        return fmpq(self.point.atom(folded(name, CONSTANT, self.language), []))

    def _sum(self, text: str) -> int:
        return self._of_polynomial(self._with_numbers(text))

    def _with_numbers(self, text: str) -> str:
        """With numbers in the place of all that makes it no flat polynomial."""
        if "_" not in text and is_polynomial(text):
            return text
        parts = FACTOR.split(NEGATIVE_POWER.sub(r"(\1)", text) if "^-" in text or "^(" in text else text)
        between = "".join(parts[::2])
        if "/" in between or "(" in between:  # parentheses that are too deep, or never closed
            raise Unsuitable
        parts[1::2] = [self.known.get(part) or self._factor(part) for part in parts[1::2]]
        return "".join(parts)

    def _of_polynomial(self, text: str) -> int:
        try:
            poly = fmpq_mpoly(text, self.context)
        except ValueError:
            raise Unsuitable from None
        if len(poly) > MANY_TERMS and poly.total_degree() > HIGH_DEGREE:
            return self._of_long(poly)
        return self.point.number(poly(*self.values))

    def _factor(self, text: str) -> str:
        """The text of a number that can stand in its place. In parentheses, it cannot join a name or a number."""
        match = PARTS.fullmatch(text)
        assert match is not None
        slash, minus, base, power = match.groups()
        if base[0] == "_":
            value = self.integrals[int(base[1:])]
        else:
            inner = self._with_numbers(base[1:-1] if base[0] == "(" else base)
            if "_" in base and not (slash or power) and "+" not in inner and "-" not in inner:
                return f"({inner})"  # one product with an integral, which does not come again
            value = self._of_polynomial(inner)
        exponent = int(power.strip("^()") or 1) * (-1 if slash else 1)
        value = pow(value if exponent > 0 else self.point.inverse(value), abs(exponent), self.point.prime)
        result = f"{'*' * bool(slash)}({minus}{value})"
        if len(text) <= LONGEST_KEPT and "_" not in text:
            if len(self.known) > MOST_KEPT:
                self.known.clear()
            self.known[text] = result
        return result


@lru_cache(maxsize=32)
def evaluator(seed: tuple[int, int], names: frozenset[str], language: str) -> TextEvaluator:
    return TextEvaluator(seed, names, language)


@lru_cache(maxsize=4096)
def _of_integral(seed: tuple[int, int], label: str) -> int:
    return ModularPoint(seed, str).atom(label, [])


def _stretches(text: str) -> Iterator[tuple[int, int]]:
    """Runs of whole terms of one sum, however deep that lies."""
    at, terms = 0, re.compile(TERMS)
    while sign := SIGN.search(text, at):
        run = terms.match(text, sign.start(), sign.start() + STRETCH)
        at = run.end() if run else sign.end()
        if run and run.end() - run.start() > STRETCH // 16:
            yield run.span()


def agree(
    left: Condensed,
    right: Condensed,
    dialect: Dialect,
    seed: tuple[int, int],
    read: Mapping[str, fmpq_mpoly] = {},
    stretches: tuple[Mapping[int, int], Mapping[int, int]] = ({}, {}),
) -> bool:
    """Whether both have the same value at one point. Integrals count as equal only if they are spelled alike."""
    at = evaluator(seed, left.names | right.names, dialect.language)
    return at.value(left, read, stretches[0]) == at.value(right, {}, stretches[1])
