"""Print for the fewest bytes: nested as by `compact`, with no spaces, a/b/c for a/(b*c), and mt^4 for (mt^2)^2."""

import re
from collections.abc import Iterable, Mapping

from ..algebra.fraction import Fraction
from ..algebra.result import Term
from ..algebra.ring import Factor, Poly, Ring, is_atomic
from ..collect.sums import Functions
from ..methods.budget import Budget
from ..syntax.dialects import Dialect
from ..syntax.lexicon import STRING
from ..syntax.products import chained_quotient
from .compact import ABOVE, BELOW, CompactPrinter, Product
from .flat import Parts, grouped
from .whole import joined

LONGEST_NESTED = 30_000  # terms of a polynomial: a heuristic that changes the bytes
SQUARE = re.compile(r"\(([^\W\d]\w*)(?:\^|\*\*)([0-9]+)\)")


class ShortestPrinter(CompactPrinter):
    """Prints a whole cell at once.

    >>> from ..algebra.fraction import Fraction
    >>> from ..algebra.ring import Ring
    >>> from ..syntax.dialects import PLAIN
    >>> ring, printer = Ring.of_names("x y"), ShortestPrinter(PLAIN, {})
    >>> x, y = map(ring.intern, ring.gens)
    >>> printer.cell([printer.coefficient([Term(Fraction.of_texts(ring, "x^2-y^2"), ((x, 1), (y, 2)))])])
    '(x^2-y^2)/x/y^2'
    """

    def __init__(self, dialect: Dialect, scales: Mapping[Factor, Fraction]) -> None:
        super().__init__(dialect, scales)
        self.budget: Budget | None = None  # for factoring

    def primitive(self, ring: Ring, poly: Poly) -> list[tuple[str, int]]:
        if self.budget and not self.budget.may_factor(poly):
            return [(self._polynomial(ring, poly), 1)]
        return super().primitive(ring, poly)

    def flat(self, products: Iterable[Product]) -> str:
        """Their sum without new brackets. One that starts with a plus saves the sign."""
        return without_spaces(joined("".join(sorted(map(self._print, products), key=lambda text: text[1]))))

    def nests(self, poly: Poly) -> bool:
        return 1 < len(poly) <= LONGEST_NESTED and not self.dialect.rat_numerators

    def coefficient(self, terms: list[Term]) -> Product:
        """A sum of terms as one product, so that a cell can take out what its coefficients share."""
        return self._separated(terms) or self._bracketed([self._item(term) for term in terms])

    def length(self, product: Product) -> int:
        text = self._print(product)
        return len(text) - text.count(" ")

    def times_functions(self, product: Product, functions: Functions) -> Product:
        powers = {(ABOVE if power > 0 else BELOW, grouped(label)): abs(power) for label, power in functions}
        return product[0], product[1] | powers

    def cell(self, products: Iterable[Product]) -> str:
        items = list(products)
        if len(items) == 1 and (whole := self._whole_sum(items[0])):
            return without_spaces(whole)
        return without_spaces(joined(self._nested(items))) if items else "0"

    def letter_text(self, letter: Factor) -> str:
        return self._polynomial(letter.ring, letter.poly)[1:-1] if len(letter.poly) > 1 else super().letter_text(letter)

    def raised(self, base: str, power: int) -> str:
        if base[0] == "(" and (square := SQUARE.fullmatch(base)):
            return super().raised(square[1], int(square[2]) * power)
        return super().raised(base, power)

    @property
    def inverts(self) -> bool:
        """Nothing has to stay apart here, so what stood in FORM's rat goes back into it."""
        return bool(self.dialect.den) and not self.dialect.rat_numerators

    def quotient(self, top: str, bottom: str, above: Parts, below: Parts) -> str:
        return chained_quotient(top, bottom, above, below, self.dialect, number_last=True)

    def _whole_sum(self, product: Product) -> str | None:
        """The sum inside the parentheses, if the product is nothing else."""
        number, factors = product
        if number != 1 or len(factors) != 1:
            return None
        (place, text), power = next(iter(factors.items()))
        return text[1:-1] if place == ABOVE and power == 1 and text.startswith("(") and is_atomic(text) else None


def without_spaces(text: str) -> str:
    """Strings keep theirs."""
    parts = re.split(f"({STRING})", text) if '"' in text else [text]
    parts[::2] = [part.replace(" ", "") for part in parts[::2]]
    return "".join(parts)
