"""The shortest form of a cell: the best candidate for each coefficient, unless the cell is shortest as written."""

from collections.abc import Iterator
from typing import NamedTuple

from ..algebra.result import Term
from ..errors import Refused
from ..formats.pieces import Cell
from ..methods.shrink.search import Search
from ..printing.compact import Product
from ..printing.shortest import ShortestPrinter, without_spaces
from ..printing.whole import PrintedSum
from ..syntax.dialects import Dialect
from ..syntax.parsed import Parsed
from .problem import Problem
from .settings import Settings

AS_WRITTEN = "as written"


class Shortened(NamedTuple):
    """One product of functions with its coefficient."""

    position: int
    product: Product
    form: str
    terms: int


def shortened(problem: Problem, dialect: Dialect, share: tuple[int, int], longest: int) -> Iterator[Shortened]:
    printer = ShortestPrinter(dialect, {})
    for position, (functions, terms) in enumerate(problem.products):
        if not terms or position % share[1] != share[0]:
            continue
        candidates = [c for c in Search(terms, problem.options, longest).candidates() if _is_safe(problem, c.terms)]
        if not candidates:
            raise Refused("a denominator is zero at least on some branch; write equal things alike in the input")
        if all(candidate.terms for candidate in candidates):  # or else the coefficient is zero
            printed = [(printer.coefficient(candidate.terms), candidate) for candidate in candidates]
            product, best = min(printed, key=lambda item: printer.length(item[0]))
            yield Shortened(position, printer.times_functions(product, functions), best.form, len(best.terms))


def _is_safe(problem: Problem, terms: list[Term]) -> bool:
    """Whether they divide by no hidden zero."""
    try:
        problem.guard.checked(terms)
    except Refused:
        return False
    return True


def shortest(cell: Cell, parts: list[Shortened] | None, dialect: Dialect | None, settings: Settings) -> tuple[str, str]:
    """The text to write for a cell, and its form in words. There are no `parts` if it was too long to expand."""
    target, dialect = settings.to, dialect or settings.output_dialect(cell.dialect)

    def written(text: str) -> str:
        return target.written(cell, [PrintedSum(0, "", f" - {text[1:]}" if text[0] == "-" else f" + {text}")], dialect)

    found = None
    if parts is not None:
        parts = sorted(parts, key=lambda part: part.position)
        text = written(ShortestPrinter(dialect, {}).cell(part.product for part in parts))
        found = text, "; ".join(dict.fromkeys(part.form for part in parts)) or "zero"
        if _length(text) < _length(cell.raw):
            return found
    if not target.converts:
        return cell.raw, AS_WRITTEN
    parsed = Parsed(cell.text, cell.dialect, dialect, settings.limits)
    respelled = written(without_spaces(parsed.speller.label(parsed.root)))
    return found if found and len(found[0]) < len(respelled) else (respelled, AS_WRITTEN)


def _length(text: str) -> int:
    return len("".join(text.split()))
