"""Print a result in few bytes: numerators factored, shared factors nested, independent groups as a product.

Multiplied out, it is the flat result term by term. The text depends on the terms alone, not on how they were found.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import groupby

from flint import fmpq

from ..algebra.fraction import Fraction, Held, irreducible_parts
from ..algebra.horner import common_factors
from ..algebra.letters import groups
from ..algebra.result import Grid, Poles, Result, Term, terms_of
from ..algebra.ring import (
    REMEMBERED_TERMS,
    Factor,
    Poly,
    Ring,
    is_atomic,
    rational_content,
    remembered,
)
from ..syntax.dialects import Dialect
from .flat import Printer, grouped
from .whole import joined

ABOVE, BELOW, POLE = range(3)
Product = tuple[fmpq, dict[tuple[int, str], int]]  # a number, and the positive power of each (place, text)
NumberRows = list[tuple[Poles, fmpq]]

# All of these change the bytes. Longer sums of numbers over letters than this are nested in the order of their letters,
# without the greedy search. Swept by scripts/thresholds.py.
LONGEST_SEARCH = 1000
LONGEST_COMPARED = 100  # a heuristic: up to this many terms, the flat text is taken if it is shorter
# FORM reads parentheses 100 deep, and Python 200. A term, a factor in it and a function around it may each nest.
DEEPEST = 30
LONGEST_DOUBTFUL = 3  # up to this many terms, a bracket is kept only if it is shorter
MOST_TEXTS = 2000  # of short polynomials, that a ring remembers
SPARE_BITS = 30  # by which a common denominator may be longer than the square of the first


class CompactPrinter(Printer):
    """Prints a sum nested.

    >>> from ..syntax.dialects import PLAIN
    >>> ring = Ring.of_names("x y", spectators="m")
    >>> x, y, both = (ring.intern(ring.poly(text)) for text in ("x", "y", "x+y+1"))
    >>> top = Fraction.of_texts(ring, "m^2-1")
    >>> joined(CompactPrinter(PLAIN, {}).sum([Term(top, ((x, 1), (both, 1))), Term(top, ((y, 2), (both, 1)))]))
    '(m^2-1)*(1/x + 1/y^2)/(x+y+1)'
    """

    def __init__(self, dialect: Dialect, scales: Mapping[Factor, Fraction], abbreviate: bool = False) -> None:
        super().__init__(dialect, scales, abbreviate)
        self._polynomials: dict[Held, str] = {}

    def nests(self, poly: Poly) -> bool:
        """Whether a polynomial is worth nesting. Inside FORM's rat it cannot be."""
        return 2 < len(poly) <= LONGEST_SEARCH and not self.dialect.rat_numerators

    def sum(self, result: Result) -> str:
        items = list(result)
        if not items:
            return ""
        if isinstance(items[0], Grid):
            grids = [item for item in items if isinstance(item, Grid)]
            rows = [(tuple(zip(g.letters, map(int, powers))), c) for g in grids for powers, c in g.poly.terms()]
            text = self._print(self._product(rows, items[0].cofactors))
            count = len(rows) * len(items[0].cofactors)
        else:
            terms = list(terms_of(items))
            text, count = self._terms(terms), len(terms)
        before = self.count
        if count <= LONGEST_COMPARED:
            text = min(text, Printer(self.dialect, self.scales, self.abbreviate).sum(items), key=len)
        self.count = before + count
        return text

    def primitive(self, ring: Ring, poly: Poly) -> list[tuple[str, int]]:
        powers = [(self._polynomial(ring, part), power) for part, power in irreducible_parts(ring, poly)]
        whole = [(self._polynomial(ring, poly), 1)] if len(powers) > 1 else powers
        return min(sorted(powers), whole, key=lambda parts: sum(len(self.raised(*part)) + 1 for part in parts))

    def _polynomial(self, ring: Ring, poly: Poly) -> str:
        is_short = len(poly) <= REMEMBERED_TERMS
        known = _short_texts(ring, type(self), self.dialect, self.abbreviate) if is_short else self._polynomials
        if (held := Held(poly)) in known:
            return known[held]
        text = ring.text(poly, self.dialect.power)
        if self.nests(poly):
            labels = [(ABOVE, grouped(generator.label)) for generator in ring.generators]
            items = [(c, {label: int(e) for label, e in zip(labels, powers) if e}) for powers, c in poly.terms()]
            nested = joined(self._nested(items))
            text = min(text, nested if '"' in nested else nested.replace(" ", ""), key=len)
        if is_short and len(known) >= MOST_TEXTS:
            known.clear()
        known[held] = f"({text})"
        return known[held]

    def _terms(self, terms: list[Term]) -> str:
        product = self._separated(terms)
        return self._print(product) if product else self._nested([self._item(term) for term in terms])

    def _separated(self, terms: list[Term]) -> Product | None:
        """As a product, if every term is a number over the main letters times one of the same cofactors."""
        letters = list({letter: None for term in terms for letter, _ in term.poles if letter.linear})
        main = set(groups(letters)[0]) if letters else set()
        table: dict[Poles, list[Term]] = {}
        for numerator, poles in terms:
            rest = Term(numerator, tuple(pole for pole in poles if pole[0] not in main))
            table.setdefault(tuple(pole for pole in poles if pole[0] in main), []).append(rest)
        cofactors, rows = next(iter(table.values())), []
        for poles, row in table.items():
            ratio = row[0].numerator.top.leading_coefficient() / cofactors[0].numerator.top.leading_coefficient()
            if not poles or list(map(_content, row)) != [_content(term, ratio) for term in cofactors]:
                return None
            rows.append((poles, ratio))
        return self._product(rows, cofactors)

    def _product(self, rows: NumberRows, cofactors: list[Term]) -> Product:
        unit = rational_content(cofactors[0].numerator.top)
        cofactors = [Term(numerator.scaled(1 / unit), poles) for numerator, poles in cofactors]
        one = Fraction(cofactors[0].numerator.ring, cofactors[0].numerator.ring.one)
        if len(rows) > LONGEST_SEARCH and not self.scales:
            content = _common([number for _, number in rows])
            main = self._in_order([(poles, number / content) for poles, number in rows], 0)
            factors = [(content * unit, {(ABOVE, f"({joined(main)})"): 1})]
        else:
            factors = [self._bracketed([self._item(Term(one.scaled(c * unit), poles)) for poles, c in rows])]
        if len(cofactors) == 1:
            factors.append(self._item(cofactors[0]))
        else:
            text = joined(self._terms(cofactors))
            factors.append((fmpq(1), {(ABOVE, text if text[0] == "(" and is_atomic(text) else f"({text})"): 1}))
        return factors[0][0] * factors[1][0], dict(Counter(factors[0][1]) + Counter(factors[1][1]))

    def _in_order(self, rows: Iterable[tuple[Poles, fmpq]], depth: int) -> str:
        texts = []
        for _, run in groupby(rows, key=lambda row: (row[0][depth], [letter for letter, _ in row[0][depth:]])):
            first, *others = run
            if others and depth >= DEEPEST:
                rest = [(int(c.p), int(c.q), self.poles(poles[depth:])) for poles, c in (first, *others)]
                texts += [self.product(p, q, [], [], poles) for p, q, poles in rest]
            elif others:
                inner = f"({joined(self._in_order([first, *others], depth + 1))})"
                texts.append(self.product(1, 1, [inner], [], self.poles(first[0][depth : depth + 1])))
            else:
                texts.append(self.product(int(first[1].p), int(first[1].q), [], [], self.poles(first[0][depth:])))
        return "".join(texts)

    def _item(self, term: Term) -> Product:
        number, powers = self.factors(self.scaled(term))
        factors = {(POLE, self.letter(letter)): power for letter, power in term.poles}
        for text, power in powers:
            key = ABOVE if power > 0 else BELOW, text
            factors[key] = factors.get(key, 0) + abs(power)
        return number, factors

    def _print(self, item: Product) -> str:
        parts: list[list[str]] = [[], [], []]
        for (place, text), power in sorted(item[1].items(), key=lambda factor: (len(factor[0][1]), factor[0])):
            parts[place].append(self.raised(text, power))
        return self.product(int(item[0].p), int(item[0].q), *parts)

    def _nested(self, items: list[Product], depth: int = 0) -> str:
        """Bracket the terms with the factor that saves most, and go on with the others."""
        texts = []
        if len(items) > 1 and depth < DEEPEST:
            shared, left = common_factors([factors for _, factors in items], _printed_length, greatest_first=True)
            for _, positions in shared:
                inside = [items[i] for i in positions]
                text = self._print(self._bracketed(inside, depth))
                if len(inside) <= LONGEST_DOUBTFUL:
                    text = min(text, "".join(map(self._print, inside)), key=len)
                texts.append(text)
            items = [items[i] for i in left]
        texts += map(self._print, items)
        # A sum that starts with a plus saves the sign.
        first = next((i for i, text in enumerate(texts) if text[1] == "+"), 0)
        return "".join([texts[first], *texts[:first], *texts[first + 1 :]])

    def _bracketed(self, items: list[Product], depth: int = 0) -> Product:
        """The sum as one product: what all terms share, times the rest in parentheses."""
        if len(items) == 1:
            return items[0]
        shared = items[0][1]
        for _, factors in items[1:]:
            shared = {key: min(power, factors[key]) for key, power in shared.items() if key in factors}
        numbers = [number for number, _ in items]
        common = _common(numbers)
        if all(number < 0 for number in numbers):
            common = -common
        if common != 1 and _length([common, *(number / common for number in numbers)]) >= _length(numbers) + 1:
            common = fmpq(1)
        rest = [
            (number / common, {key: left for key, power in factors.items() if (left := power - shared.get(key, 0))})
            for number, factors in items
        ]
        inner = ABOVE, f"({joined(self._nested(rest, depth + 1))})"
        return common, {**shared, inner: shared.get(inner, 0) + 1}


@remembered
def _short_texts(ring: Ring, printer: type, dialect: Dialect, abbreviate: bool) -> dict[Held, str]:
    """The cells of a table repeat their short polynomials."""
    return {}


def _printed_length(factor: tuple[int, str]) -> int:
    """With the operator before it."""
    return len(factor[1]) + 1


def _common(numbers: list[fmpq]) -> fmpq:
    """Their gcd, or 1 as soon as its denominator is far longer than that of the first: no one wants it taken out."""
    common, longest = abs(numbers[0]), 2 * numbers[0].q.bit_length() + SPARE_BITS
    for number in numbers:
        common = common.gcd(number)
        if common.q.bit_length() > longest:
            return fmpq(1)
    return common


def _content(term: Term, ratio: fmpq | int = 1) -> tuple[object, ...]:
    return term.poles, term.numerator.factors, term.numerator.top * ratio


def _length(numbers: list[fmpq]) -> int:
    """About the bytes that these coefficients add to their terms."""
    return sum(len(text) + 1 for number in numbers if (text := str(abs(number))) != "1")
