"""Decompose and check expressions, in the calling process."""

import os
import warnings
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from ..algebra.result import Unfinished
from ..cell.comparing import difference
from ..cell.decomposing import LONGEST_VERIFIED
from ..cell.parsed import Parsed
from ..cell.problem import Problem, problem_of
from ..cell.settings import Settings
from ..cell.validation import settings_from
from ..errors import InputError, LinapartError, ParseError
from ..formats.declarations import of_form_cell
from ..formats.detect import dialect_of
from ..formats.source import position
from ..methods import LARGEST_BASIS
from ..methods.symbolic import Expr
from ..printing.flat import Printer
from ..printing.whole import whole_text
from ..syntax.dialects import FORM, MATHEMATICA, PLAIN, Dialect
from .objects import OBJECTS, Objects

DIALECTS = {"mathematica": MATHEMATICA, "plain": PLAIN, "form": FORM._replace(den="den")}


class Decomposition:
    """The result of `decompose`. It prints in the syntax of the input."""

    def __init__(self, problem: Problem, dialect: Dialect, objects: Objects) -> None:
        self._problem, self._objects = problem, objects
        self._dialect = dialect
        results = list(problem.results())
        self._unfinished = any(isinstance(result, Unfinished) for _, _, result in results)
        self._results = [(position, functions, list(result)) for position, functions, result in results]
        printer = problem.settings.to.printer(self._dialect, problem.scales, problem.settings.compact, False)
        self._text = whole_text(problem.settings.to.sums(printer, self._results), self._dialect)
        self._carried = [text for pole, text in printer.letters.items() if problem.is_carried(pole)]

    def __str__(self) -> str:
        return self._objects.readable(self._text)

    def __repr__(self) -> str:
        return f"Decomposition({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Decomposition) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))

    @cached_property
    def terms(self) -> list[tuple[Expr, list[tuple[Expr, int]]]]:
        """Each term as (coefficient, [(denominator, power), ...]), in SymEngine expressions. Zero has none."""
        printer = Printer(self._dialect, self._problem.scales)
        rows = [row for _, functions, result in self._results for row in printer.rows(functions, result)]
        letters = {letter for _, powers in rows for letter in powers}
        converted = {letter: self._convert(printer.letter_text(letter)) for letter in letters}
        return [
            (self._convert(text), [(converted[letter], m) for letter, m in powers.items()]) for text, powers in rows
        ]

    def to_symengine(self) -> Expr:
        """The whole sum as a SymEngine expression."""
        return self._convert(self._text)

    _symengine_ = to_symengine

    def _sympy_(self) -> Any:
        return self._convert(self._text, "sympy")

    def _convert(self, text: str, library: str = "symengine") -> Expr:
        parsed = self._parsed(text)
        return self._objects.expression(parsed.speller, parsed.root, library)

    def _parsed(self, text: str) -> Parsed:
        limits = self._problem.settings.limits
        return Parsed(text, self._dialect, self._dialect, limits._replace(exponent=100 * limits.exponent))


def decompose(
    expression: Any,
    variables: Any = None,
    *,
    method: str = "residue",
    order: Any = None,
    order_by: str = "default",
    iterative: bool = True,
    engine: str = "auto",
    gaussian: bool = False,
    extension: Any = None,
    factor: bool = True,
    compact: bool = False,
    syntax: str | None = None,
    verify: bool = True,
    nonlinear: str = "carry",
    max_basis: int = LARGEST_BASIS,
) -> Decomposition:
    """The partial fractions of a string, or of a SymEngine or SymPy expression.

    `variables`, `order` and `extension` are a string with commas, or a list of strings or expressions. The options
    are those of `linapart decompose`. `syntax` ("mathematica", "plain" or "form") overrides the guess for a string.
    The result is verified as the command does by default, unless `verify` is false.
    Raises LinapartError for what cannot be read or decomposed, and warns of denominators that are carried along.
    """
    objects = Objects()
    text, dialect = _source(expression, objects, syntax)
    settings = settings_from(
        _texts(variables, objects),
        _texts(order, objects),
        _texts(extension, objects),
        gaussian,
        engine,
        method=method,
        order_by=order_by,
        iterative=iterative,
        factor=factor,
        compact=compact,
        nonlinear=nonlinear,
        largest_basis=max_basis,
        seed=int.from_bytes(os.urandom(6)),
    )
    parsed = _parsed(text, dialect, settings)
    result = Decomposition(problem_of(parsed, settings), parsed.speller.target, objects)
    short = len(result._text) <= max(len(text), LONGEST_VERIFIED)
    if verify and short and (fault := difference(parsed, result._parsed(result._text), settings, with_form=False)):
        raise LinapartError(f"the check of the result failed ({fault}); please report this as a bug")
    for letter in result._carried:
        warnings.warn(f"the denominator {letter} is not linear in the variables, and is carried along", stacklevel=2)
    if result._unfinished:
        warnings.warn("a term is not fully split; a higher max_basis splits it further", stacklevel=2)
    return result


def check(
    original: Any,
    decomposed: Any,
    variables: Any = None,
    *,
    points: int = 1,
    seed: int | None = None,
    syntax: str | None = None,
) -> bool:
    """Whether two expressions are the same function; with `variables`, also whether the second is decomposed."""
    if points < 1:
        raise LinapartError("points must be at least 1")
    objects = decomposed._objects if isinstance(decomposed, Decomposition) else Objects()
    sources = [_source(side, objects, syntax) for side in (original, decomposed)]
    seed = int.from_bytes(os.urandom(6)) if seed is None else seed
    settings = settings_from(_texts(variables, objects), points=points, seed=seed)
    left, right = (_parsed(text, dialect, settings) for text, dialect in sources)
    return difference(left, right, settings, with_form=True) is None


def _source(value: Any, objects: Objects, syntax: str | None) -> tuple[str, Dialect]:
    if isinstance(value, Decomposition):
        return value._text, value._dialect
    if not isinstance(value, str):
        return objects.text(value), OBJECTS
    if syntax is not None and syntax not in DIALECTS:
        raise LinapartError(f"syntax {syntax!r} is not one of {', '.join(DIALECTS)}")
    dialect = dialect_of(value) if syntax is None else DIALECTS[syntax]
    return value, of_form_cell(dialect, value) if syntax == "form" else dialect


def _texts(values: Any, objects: Objects) -> list[str]:
    values = (
        [] if values is None else values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )
    return [value if isinstance(value, str) else objects.text(value) for value in values]


def _parsed(text: str, dialect: Dialect, settings: Settings) -> Parsed:
    try:
        return Parsed(text, dialect, dialect, settings.limits)
    except ParseError as error:
        line, column = position(text[: error.offset], 1, 1)
        raise InputError(f"line {line}, column {column}: {error}") from None
