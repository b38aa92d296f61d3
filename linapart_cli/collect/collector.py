"""Evaluate a program into sums of factored fractions, one sum for each product of functions."""

from itertools import repeat
from math import comb

from flint import fmpq

from ..algebra.fraction import Fraction, reciprocal, reciprocal_of_irreducible
from ..algebra.ring import Poly, Ring, remembered, ring_of
from ..errors import DivisionByZero, Refused
from ..limits import Limits
from ..syntax.program import ARITHMETIC, MONOMIAL_FACTOR, Kind, Node, Run, fold
from ..syntax.spelling import Speller
from .horner import Horner, Pending
from .radicals import IMAGINARY, Radicand, Roots, split_radicand
from .sums import Arithmetic, Functions, Sum, Value
from .symbols import Variables, classify

LONGEST_REMEMBERED = 200  # terms of a denominator; a heuristic

Collected = dict[Functions, list[Fraction]]


class Collector:
    """Builds the ring in which all of `roots` live, and evaluates them there."""

    def __init__(
        self,
        nodes: list[Node],
        roots: list[int],
        speller: Speller,
        variables: Variables,
        limits: Limits,
        factor: bool = True,
        inside: set[int] | None = None,
    ) -> None:
        self.nodes, self.speller, self.limits, self.factor = nodes, speller, limits, factor
        self.symbols = symbols = classify(nodes, roots, speller, variables, inside)
        self.radicals: dict[int, Fraction] = {}
        self._enter(ring_of(symbols.generators.values()))
        if not symbols.radicals and not symbols.imaginary:
            return
        products = {index: self._split(index) for index in symbols.radicals}
        if symbols.imaginary:
            products[-1] = {Radicand(IMAGINARY, "1", IMAGINARY): fmpq(1, 2)}
        roots_of = Roots([product for product in products.values() if product is not None], speller)
        for degree in roots_of.degrees.values():
            limits.check_exponent(degree)
        generators = list(symbols.generators.values())
        generators[self.ring.n : self.ring.n] = roots_of.generators.values()
        self._enter(ring_of(generators))
        zero = Fraction(self.ring, self.ring.one * 0)
        self.radicals = {i: zero if p is None else roots_of.value(self.ring, p) for i, p in products.items()}

    def collect(self, root: int) -> Collected:
        collected: Collected = {}
        for functions, fraction in self._with_powers_multiplied(self.arithmetic.as_sum(self._value(root))):
            collected.setdefault(functions, []).append(fraction)
        for label in self.symbols.unsafe:
            index = [g.label for g in self.ring.generators].index(label) if label in self.gens else None
            poles = (pole for terms in collected.values() for term in terms for pole in term.poles())
            if index is not None and any(pole.degrees[index] for pole in poles):
                raise Refused(f"the root {label} in a denominator is nested or complex; give it a name")
        return collected

    def _with_powers_multiplied(self, terms: Sum) -> Sum:
        """Sqrt[x]^3 and x Sqrt[x] become one: of exponents that differ by integers, the lowest stays."""
        powers, arithmetic = self.symbols.powers, self.arithmetic
        if not powers:
            return terms
        exponents: list[dict[int, fmpq]] = []
        lowest: dict[tuple[int, fmpq], fmpq] = {}
        for functions, _ in terms:
            exponents.append({})
            for base, exponent in (
                (powers[label][0], powers[label][1] * m) for label, m in functions if label in powers
            ):
                exponents[-1][base] = exponents[-1].get(base, fmpq(0)) + exponent
            for base, exponent in exponents[-1].items():
                key = base, exponent - exponent.floor()
                lowest[key] = min(exponent, lowest.get(key, exponent)) if key[1] else fmpq(0)
        products: list[Value] = []
        for (functions, fraction), own in zip(terms, exponents):
            kept, factors = [item for item in functions if item[0] not in powers], []
            for base, exponent in own.items():
                rest = lowest[base, exponent - exponent.floor()]
                kept += [(self.speller.power(base, rest), 1)] if rest else []
                if whole := int((exponent - rest).p):
                    value = self._value(base)
                    factors.append(
                        arithmetic.power(
                            value if whole > 0 else inverted(self.arithmetic, value, self.factor), abs(whole)
                        )
                    )
            products.append(arithmetic.multiply([[(tuple(sorted(kept)), fraction)], *factors]))
        return arithmetic.as_sum(arithmetic.add(products))

    def _enter(self, ring: Ring) -> None:
        self.ring = ring
        self.arithmetic = Arithmetic(ring, self.limits)
        self.horner = Horner(self.arithmetic)
        self.gens = {generator.label: gen for generator, gen in zip(ring.generators, ring.gens)}

    def _split(self, index: int) -> dict[Radicand, fmpq] | None:
        base, exponent = self.nodes[index].args[0], self.nodes[self.nodes[index].args[1]].data
        try:
            value = self.arithmetic.single(self._value(base))[1]
        except DivisionByZero:
            if exponent < 0 or self.nodes[base].kind != Kind.NUMBER:
                raise
            return None
        self.limits.check_exponent(int(exponent.floor()))
        self.limits.check_bits(int(abs(exponent).ceil()) * max(c.height_bits() for c in value.top.coeffs()))
        return split_radicand(value, exponent, self.speller.target.power)

    def _value(self, root: int) -> Value:
        return self.horner.settled(fold(self.nodes, root, self._step, ARITHMETIC))

    def _step(self, index: int, values: dict[int, Pending]) -> Pending:
        kind, args, data = self.nodes[index]
        if kind == Kind.NUMBER:
            return self.ring.context.constant(data)
        if kind in (Kind.PRODUCT, Kind.SUM):
            operands = [values[arg] for arg in args]
            return self.horner.add(operands) if kind == Kind.SUM else self.horner.multiply(operands)
        if kind == Kind.POWER:
            base = self.horner.settled(values[args[0]])
            return self.arithmetic.power(base if data >= 0 else inverted(self.arithmetic, base, self.factor), abs(data))
        if kind == Kind.RUN:
            return self._run(data, {arg: self.horner.settled(values[arg]) for arg in args})
        if kind == Kind.IMAGINARY or index in self.radicals:
            fraction = self.radicals[-1 if kind == Kind.IMAGINARY else index]
            return [((), fraction)] if fraction.factors else fraction.top
        if kind in (Kind.LIST, Kind.STRING):
            raise Refused("a list or a string takes part in arithmetic; multiply it out, or move it into a function")
        label = self.speller.label(index)
        return self.gens[label] if label in self.gens else [(((label, 1),), Fraction(self.ring, self.ring.one))]

    def _run(self, run: Run, values: dict[int, Value]) -> Value:
        """FLINT reads the polynomial part of all terms that share their other factors, in one call."""
        names = set(self.ring.names)
        matches = {token: MONOMIAL_FACTOR.fullmatch(token) for token in run.above}
        others = {token for token, match in matches.items() if not match or match[1] not in names}
        if not others and not run.tails:
            run.polynomial = Poly("+".join(run.heads), self.ring.context)
            return self.ring.reduce(run.polynomial)
        groups: dict[tuple[tuple[str, ...], ...], list[str]] = {}
        for head, tail in zip(run.heads, run.tails or repeat(())):
            tokens = head.split("*")
            special = [token for token in tokens if token in others]
            if special:
                head = "*".join([token for token in tokens if token not in others]) or "1"
            groups.setdefault((tail, tuple(special)), []).append(head)
        products = []
        for (below, above), heads in groups.items():
            factors: list[Value] = [self.ring.reduce(Poly("+".join(heads), self.ring.context))]
            factors += [values[run.above[token]] for token in above]
            for token in below:
                factors.append(values[run.below[token]] if token in run.below else self.ring.one / fmpq(token))
            products.append(self.arithmetic.multiply(factors))
        return self.arithmetic.add(products)


def inverted(arithmetic: Arithmetic, value: Value, factor: bool) -> Value:
    ring = arithmetic.ring
    functions, fraction = arithmetic.single(value)
    top = fraction.top
    # Tables repeat their denominators, so the short ones are remembered by their text.
    short = len(top) < LONGEST_REMEMBERED
    inverse = _inverse_of_text(ring, str(top), factor) if short else _inverse_of(ring, top, factor)
    for pole, power in fraction.factors.items():
        if power < 0 and pole.pole:
            arithmetic.limits.check_terms(comb(len(pole.poly) - power - 1, -power))
    inverse = inverse.times(fraction.factors, -1).absorbed()
    return [(tuple((label, -power) for label, power in functions), inverse)]


def _inverse_of(ring: Ring, poly: Poly, factor: bool) -> Fraction:
    as_written = not factor and not any(poly.degrees()[i] for i in ring.opaque)
    return reciprocal_of_irreducible(ring, poly) if as_written else reciprocal(ring, poly)


@remembered
def _inverse_of_text(ring: Ring, text: str, factor: bool) -> Fraction:
    return _inverse_of(ring, Poly(text, ring.context), factor)
