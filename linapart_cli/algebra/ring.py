"""The polynomial ring of one cell, and its interned irreducible factors."""

import gc
import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property, lru_cache, reduce, wraps
from math import prod
from typing import Any, NamedTuple, TypeVar, cast

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from flint.utils.flint_exceptions import DomainError

from ..errors import Refused

Poly = fmpq_mpoly
Pure = TypeVar("Pure", bound=Callable[..., object])
# What a long table can leave behind in a worker: so many things, each of at most these terms or these characters.
MOST_RINGS = 256
MOST_REMEMBERED, REMEMBERED_TERMS, REMEMBERED_LENGTH = 20_000, 100, 10_000
# A generator whose label FLINT cannot take has a name such as _a0. In FLINT's text it may have a power.
OUR_NAME = re.compile(r"(_(?<!\w_)\w+\^?)")
OUR_NAME_OR_POWER = re.compile(r"(_(?<!\w_)\w+\^?|\^)")
ATOMIC_LABEL = re.compile(r"(?:\\\[\w+\]|[\w$`.%])*(?:[\[(].*[\])])?", re.DOTALL)


class Generator(NamedTuple):
    """One symbol of the ring. It is a spectator unless one of the last three fields says otherwise."""

    name: str  # for FLINT: plain ASCII
    label: str  # for printing
    key: str  # the same in every dialect, for sorting and for matching `-v`
    variable: bool = False
    opaque: bool = False  # depends on the variables, but is no polynomial in them: Log[x]
    root: tuple[int, str] | None = None  # (k, r): its k-th power is the polynomial r, in FLINT's names


@lru_cache(maxsize=8192)
def natural_key(text: str) -> tuple[Any, ...]:
    """Sorts x2 before x10."""
    parts = re.split(r"([0-9]+)", text)
    return tuple((len(part), part) if position % 2 else part for position, part in enumerate(parts))


def is_number(poly: Poly) -> bool:
    """The length decides it for a long polynomial, without a look at its terms."""
    return len(poly) < 2 and poly.is_constant()


def exact_quotient(top: Poly, bottom: Poly) -> Poly | None:
    if len(top) == 1 and len(bottom) > 1:
        return None
    try:
        return top / bottom
    except DomainError:
        return None


def rational_content(poly: Poly) -> fmpq:
    """The number by which `poly` differs from coprime integer coefficients with a positive leading one."""
    coefficients = poly.coeffs()
    content = abs(reduce(fmpq.gcd, coefficients))
    return content if coefficients[0] > 0 else -content


@lru_cache(maxsize=4096)
def is_atomic(label: str) -> bool:
    """Whether a power or a quotient needs no parentheses around `label`."""
    if not ATOMIC_LABEL.fullmatch(label):
        return False
    depth = 0
    for bracket in re.finditer(r"[()\[\]]", re.sub(r'\\\[\w+\]|"[^"]*"', "", label)[:-1]):
        depth += 1 if bracket[0] in "([" else -1
        if depth == 0:
            return False
    return True


class Ring:
    """Q[variables, other symbols] in lex order, modulo the relations of its roots.

    Canonical form of an element: every root has a power below its degree (see `reduce`). The variables come first,
    so dividing by a letter eliminates the first variable in it.
    """

    def __init__(self, generators: tuple[Generator, ...]) -> None:
        self.generators = generators
        self.names = tuple(g.name for g in generators)
        self.context = fmpq_mpoly_ctx.get(self.names, "lex")
        self.gens = self.context.gens()
        self.one = self.context.constant(1)
        self.n = sum(g.variable for g in generators)
        self.roots = {i: (g.root[0], Poly(g.root[1], self.context)) for i, g in enumerate(generators) if g.root}
        self.opaque = [i for i, g in enumerate(generators) if g.opaque]
        self.spectators = [i for i, g in enumerate(generators) if not (g.variable or g.opaque or g.root)]
        self.active = [i for i in range(len(generators)) if i not in self.spectators]
        self.labels = {g.name: g.label for g in generators if g.name != g.label}
        self.factors: dict[str, Factor] = {}
        self.caches: dict[object, dict[Hashable, object]] = {}  # one for each function that is `remembered`

    @classmethod
    def of_names(cls, variables: str, spectators: str = "") -> "Ring":
        """A ring of plain symbols, for examples and tests.

        >>> ring = Ring.of_names("x y", spectators="m")
        >>> ring.text(ring.poly("(x+m)^2"))
        'x^2+2*x*m+m^2'
        """
        generators = [Generator(name, name, name, variable=True) for name in variables.split()]
        return cls((*generators, *(Generator(name, name, name) for name in spectators.split())))

    def poly(self, text: str) -> Poly:
        """Never for a user's text: FLINT's parser aborts the process on 1/0."""
        return Poly(text, self.context)

    def relation(self, root: int) -> Poly:
        """The polynomial that vanishes because this generator is a root."""
        degree, radicand = self.roots[root]
        return self.gens[root] ** degree - radicand

    def reduce(self, poly: Poly) -> Poly:
        if not self.roots:
            return poly
        degrees = poly.degrees()
        for index, (degree, radicand) in self.roots.items():
            while degrees[index] >= degree:
                half = (degrees[index] // degree + 1) // 2  # of the radicands that its highest power holds
                high, low = divmod(poly, self.gens[index] ** (degree * half))
                poly = low + high * (radicand**half if half > 1 else radicand)
                degrees = poly.degrees()
        return poly

    def rationalize(self, poly: Poly, roots: Iterable[int] | None = None) -> tuple[Poly, Poly]:
        """(A, R) with poly * A = R free of `roots`, by default those that it holds. Faddeev-LeVerrier for each."""
        cofactor = self.one
        for index in self.roots if roots is None else roots:
            if roots is None and poly.degrees()[index] < 1:
                continue
            degree, adjugate = self.roots[index][0], self.one
            for step in range(1, degree):
                product = self.reduce(poly * adjugate)
                adjugate = product - product % self.gens[index] * fmpq(degree, step)
            poly, cofactor = self.reduce(poly * adjugate), self.reduce(cofactor * adjugate)
            if not poly:
                raise Refused(
                    f"{self.generators[index].label} equals a product of the other roots and symbols up to a sign "
                    "that is not known; write it through them"
                )
        return cofactor, poly

    def content(self, poly: Poly, inner: Iterable[int]) -> Poly:
        """The largest monic divisor of `poly` that is free of the generators `inner`."""
        degrees = poly.degrees()
        present = [i for i in inner if degrees[i] > 0]
        if not present:
            return poly / poly.leading_coefficient()
        if len(present) == sum(d > 0 for d in degrees):
            return self.one
        # A value of `poly` is a multiple of the content and is free of `inner`, so its gcd with `poly` is the content.
        shift = 2
        while not (value := poly.subs({i: fmpq(shift ** (place + 1) + place) for place, i in enumerate(present)})):
            shift += 1
        return value.gcd(poly)

    def leading(self, poly: Poly, indices: Iterable[int]) -> Poly:
        """The coefficient of the leading monomial in the generators `indices`."""
        for index in indices:
            if (degree := poly.degrees()[index]) > 0:
                poly = poly // self.gens[index] ** degree
        return poly

    def by_monomial(self, poly: Poly, indices: Sequence[int]) -> dict[tuple[int, ...], Poly]:
        """{exponents of the generators `indices`: their coefficient}."""
        groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
        for monomial, number in poly.terms():
            rest = list(map(int, monomial))
            key = tuple([rest[i] for i in indices])
            for i in indices:
                rest[i] = 0
            groups.setdefault(key, {})[tuple(rest)] = number
        return {key: self.context.from_dict(terms) for key, terms in groups.items()}

    def monomial(self, indices: Sequence[int], exponents: Sequence[int]) -> Poly:
        return prod((self.gens[i] ** e for i, e in zip(indices, exponents) if e), start=self.one)

    def intern(self, poly: Poly) -> "Factor":
        """The one Factor of a polynomial that is already in a Factor's canonical form."""
        key = str(poly)
        if key not in self.factors:
            self.factors[key] = Factor(self, poly)
        return self.factors[key]

    def text(self, poly: Poly, power: str = "^") -> str:
        """FLINT's own spelling, with our sign for powers and with labels for its names."""
        text = str(poly).replace(" ", "")
        if not self.labels:
            return text if power == "^" else text.replace("^", power)
        parts = (OUR_NAME if power == "^" else OUR_NAME_OR_POWER).split(text)
        parts[1::2] = map(_relabelled(self, power).__getitem__, parts[1::2])
        return "".join(parts)


class Factor:
    """An irreducible polynomial of a ring, compared by identity.

    Canonical form: coprime integer coefficients, the leading one positive. One with variables has no divisor that is
    free of them, and no root in its leading coefficient. One without variables has no roots at all.
    """

    def __init__(self, ring: Ring, poly: Poly) -> None:
        self.ring = ring
        self.poly = poly
        self.degrees = degrees = [int(d) for d in poly.degrees()]
        self.variables = tuple(i for i in range(ring.n) if degrees[i])
        self.opaque = any(degrees[i] for i in ring.opaque)
        self.pole = bool(self.variables) or self.opaque
        self.algebraic = any(degrees[i] for i in ring.roots) and not self.opaque
        self.numeric = not any(degrees[ring.n :])

    def __repr__(self) -> str:
        return self.text

    @cached_property
    def degree(self) -> int:
        """The total degree in the variables."""
        if self.numeric:
            return int(self.poly.total_degree())
        return max(int(sum(monomial[: self.ring.n])) for monomial in self.poly.monoms()) if self.variables else 0

    @cached_property
    def linear(self) -> bool:
        """Whether it is a letter."""
        return not self.opaque and self.degree == 1

    @cached_property
    def lead(self) -> Poly:
        return self.ring.leading(self.poly, self.variables)

    @cached_property
    def row(self) -> list[Poly]:
        """A letter's coefficient of each variable, then its constant: one row of the paper's matrix (2.3)."""
        slopes = [self.poly.derivative(i) for i in range(self.ring.n)]
        return [*slopes, self.poly - sum(slope * gen for slope, gen in zip(slopes, self.ring.gens))]

    @cached_property
    def integers(self) -> tuple[int, ...]:
        """The row of a letter without spectators."""
        return tuple(int(entry.leading_coefficient().p) if entry else 0 for entry in self.row)

    @cached_property
    def text(self) -> str:
        return self.ring.text(self.poly)

    @cached_property
    def key(self) -> tuple[Any, ...]:
        """The default order: fewest variables first, ties by content. It depends on nothing but the factor."""
        keys = [natural_key(g.key) for g in self.ring.generators]
        terms = [([(keys[i], int(e)) for i, e in enumerate(monomial) if e], c) for monomial, c in self.poly.terms()]
        return (
            self.opaque,
            len(self.variables),
            self.degree,
            [keys[i] for i in self.variables],
            len(terms),
            [monomial for monomial, _ in terms],
            [(abs(int(c.p)), c > 0) for _, c in terms],
        )


def remembered(function: Pure) -> Pure:
    """Give a pure function a cache in each ring, which later cells reuse and which ends with that ring.

    Its first argument is the ring, or one of its factors.
    """

    @wraps(function)
    def cached(owner: Ring | Factor, *args: Hashable) -> object:
        caches = (owner if isinstance(owner, Ring) else owner.ring).caches
        key = owner, args
        try:
            return caches[function][key]
        except KeyError:
            pass
        value = function(owner, *args)
        caches.setdefault(function, {})[key] = value
        return value

    return cast(Pure, cached)


@remembered
def _relabelled(ring: Ring, power: str) -> dict[str, str]:
    bases = {name: label if is_atomic(label) else f"({label})" for name, label in ring.labels.items()}
    return {"^": power, **ring.labels, **{f"{name}^": base + power for name, base in bases.items()}}


@lru_cache(maxsize=1)
def _shared_rings() -> dict[tuple[Generator, ...], Ring]:
    return {}


def forget_rings() -> None:
    _shared_rings.cache_clear()


def _things_in(ring: Ring) -> int:
    return len(ring.factors) + sum(map(len, ring.caches.values()))


def ring_of(generators: Iterable[Generator]) -> Ring:
    """The ring on these generators, shared between cells so that letters and their restrictions are found once."""
    key, rings = tuple(generators), _shared_rings()
    if key in rings and _things_in(rings[key]) <= MOST_REMEMBERED:
        return rings[key]
    # A new ring is the time to look at all of them, so that a long table needs no more memory than a short one.
    if len(rings) >= MOST_RINGS or sum(map(_things_in, rings.values())) > MOST_REMEMBERED:
        rings.clear()
        gc.collect()  # a ring and its factors refer to each other, and FLINT's memory does not prompt the collector
    rings[key] = Ring(key)
    return rings[key]
