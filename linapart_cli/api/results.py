"""The result for one expression."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import symengine

from ..algebra.result import Result
from ..collect.sums import Functions
from ..errors import LinapartError
from ..limits import Limits
from ..methods.reference.symbolic import Expr
from ..pipeline.parsed import Parsed
from ..pipeline.problem import Problem
from ..printing.flat import Printer
from ..printing.latex import typeset
from ..syntax.dialects import Dialect
from .objects import Objects

Rows = list[tuple[str, list[tuple[str, int]]]]  # the texts of each coefficient and of its denominators
Solved = tuple[Problem, Sequence[tuple[int, Functions, Result]]]
LONGEST_TYPESET = 20_000  # characters; a notebook shows a longer result as text


class Decomposition:
    """The result of `decompose` or `shrink`. It prints in the syntax of the input, and can be pickled."""

    def __init__(self, text: str, dialect: Dialect, objects: Objects, limits: Limits, solved: Solved | None) -> None:
        self._text, self._dialect, self._objects, self._limits, self._solved = text, dialect, objects, limits, solved

    def __str__(self) -> str:
        return self._objects.readable(self._text)

    def __repr__(self) -> str:
        return f"Decomposition({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Decomposition) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))

    def __getstate__(self) -> dict[str, Any]:
        """Texts in the place of FLINT's objects."""
        kept = {name: getattr(self, name) for name in ("_text", "_dialect", "_objects", "_limits", "_rows")}
        return kept | {"_solved": None}

    @cached_property
    def terms(self) -> list[tuple[Expr, list[tuple[Expr, int]]]]:
        """Each term as (coefficient, [(denominator, power), ...]), in SymEngine expressions. Zero has none.

        A result of `shrink` is nested, so it is one term without denominators.
        """
        letters = {text: self._convert(text) for text in {text for _, powers in self._rows for text, _ in powers}}
        return [(self._convert(top), [(letters[text], m) for text, m in powers]) for top, powers in self._rows]

    def to_symengine(self) -> Expr:
        """The whole sum as a SymEngine expression."""
        return self._convert(self._text)

    def to_sympy(self) -> Any:
        """The whole sum as a SymPy expression, in the symbols and functions that came in."""
        try:
            return self._convert(self._text, "sympy")
        except ImportError:
            raise LinapartError("to_sympy needs SymPy; install it with pip install sympy") from None

    _symengine_, _sympy_ = to_symengine, to_sympy

    def _repr_latex_(self) -> str | None:
        if len(self._text) > LONGEST_TYPESET:
            return None
        if self._objects.has_sympy():
            return str(self.to_sympy()._repr_latex_())
        latex = re.sub(r"\\\[\w+\]", lambda name: f"{{{typeset(name[0])}}}", symengine.latex(self.to_symengine()))
        return f"$\\displaystyle {latex}$"

    @cached_property
    def _rows(self) -> Rows:
        if self._solved is None:
            return [(self._text, [])] * (self._text != "0")
        problem, results = self._solved
        printer = Printer(self._dialect, problem.scales)
        rows = [row for _, functions, result in results for row in printer.rows(functions, result)]
        present = {letter for _, powers in rows for letter in powers}
        letters = {letter: printer.letter_text(letter) for letter in present}
        return [(text, [(letters[letter], m) for letter, m in powers.items()]) for text, powers in rows]

    def _convert(self, text: str, library: str = "symengine") -> Expr:
        parsed = Parsed(text, self._dialect, self._dialect, self._limits._replace(exponent=100 * self._limits.exponent))
        return self._objects.expression(parsed.speller, parsed.root, library)
