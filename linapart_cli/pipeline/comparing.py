"""The task of checking one cell against another."""

import re
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from ..errors import DivisionByZero, ParseError, Refused
from ..formats.pieces import Cell
from ..syntax import names
from ..syntax.condensed import Condensed, Unsuitable, condensed
from ..syntax.dialects import Dialect
from ..syntax.marks import LETTER_END, LETTER_START
from ..syntax.program import Kind
from ..verify import shape, textual, value
from ..verify.modular import Expression
from . import cost, quick
from .outcome import DONE, FAILED, MALFORMED, TEXT, Note, Outcome
from .parsed import Parsed, parsed_with, without_type
from .quick import QuickReading
from .recognition import status_of
from .settings import Settings
from .variables import keys_of, name_notes, variables_from

if TYPE_CHECKING:
    from .family_check import Opened


class Malformed(NamedTuple):
    """One of the two cells is a damaged expression."""

    in_result: bool
    message: str
    offset: int


class Compare(NamedTuple):
    original: Cell
    decomposed: Cell
    lefts: bool  # whether their left sides must agree too
    stretches: tuple[Mapping[int, int], Mapping[int, int]] = {}, {}  # what `Evaluate` has found of each

    def run(self, settings: Settings) -> Outcome | Malformed:
        started = time.perf_counter()
        sides: list[Parsed] = []
        cells = self.original, self.decomposed
        if is_quick(self.original, self.decomposed, settings) and self._agree_as_texts(settings):
            return self._verdict(self._lefts(settings), started, ())
        if settings.families and self._agree_as_integrals(settings):
            return self._verdict(self._lefts(settings), started, ())
        try:
            for cell in cells:
                sides.append(self._parsed(cell.text, cell, settings, bool(sides)))
            fault = self._lefts(settings) or difference(sides[0], sides[1], settings, bool(settings.variables))
        except ParseError as error:
            if status_of(cells[len(sides)], error) == MALFORMED:
                return Malformed(bool(sides), str(error), error.offset)
            fault = self._lefts(settings) if self._are_same() else "the texts differ, and one of them is no expression"
            return Outcome(FAILED, message=fault, checked=False) if fault else Outcome(TEXT, checked=True)
        except Refused as error:
            fault = self._lefts(settings) if self._are_same() else f"it cannot be evaluated: {error}"
        return self._verdict(fault, started, tuple(name_notes(sides[0], settings.variables)) if sides else ())

    def _are_same(self) -> bool:
        return self.original.text.split() == self.decomposed.text.split()

    def _agree_as_texts(self, settings: Settings) -> bool:
        """If they are not seen to agree, the parser has the last word."""
        with suppress(Unsuitable, DivisionByZero):
            left, right = (_condensed(cell.text, cell.dialect) for cell in (self.original, self.decomposed))
            return textual.agree(left, right, self.original.dialect, (settings.seed, 1), {}, self.stretches)
        return False

    def _agree_as_integrals(self, settings: Settings) -> bool:
        from .family_check import confirms

        plain = not settings.definitions and settings.points == 1
        return plain and confirms(self.original, self.decomposed.text, self.decomposed.dialect, settings, True)

    def _verdict(self, fault: str | None, started: float, notes: tuple[Note, ...]) -> Outcome:
        terms = self.decomposed.text.count(" + ") + self.decomposed.text.count(" - ") + 1
        seconds = time.perf_counter() - started
        return Outcome(FAILED if fault else DONE, b"", terms, seconds, fault or "", checked=not fault, notes=notes)

    def _lefts(self, settings: Settings) -> str | None:
        if self.original.left == self.decomposed.left:
            return None
        texts = [without_type(cell.left.text) if cell.left else "" for cell in (self.original, self.decomposed)]
        if not self.lefts or "".join(texts[0].split()) == "".join(texts[1].split()):
            return None
        try:
            left, right = (self._parsed(text, cell, settings) for text, cell in zip(texts, self[:2]))
            loose = _are_renamed(left, right)
            if value.equal(left.expression(loose), right.expression(loose), settings.points, settings.seed):
                return None
        except (ParseError, Refused):
            pass
        return f"its left side has become {texts[1] or 'nothing'}"

    def _parsed(self, text: str, cell: Cell, settings: Settings, is_result: bool = False) -> Parsed:
        symmetric = self.original.dialect.symmetric_dot or self.decomposed.dialect.symmetric_dot
        return _parsed(text, cell.dialect._replace(symmetric_dot=symmetric), settings, is_result)


class Evaluate(NamedTuple):
    """A share of the long sums in two cells, for a `Compare` that follows."""

    original: Cell
    decomposed: Cell
    share: tuple[int, int]

    def run(self, settings: Settings) -> tuple[dict[int, int], dict[int, int]]:
        with suppress(Unsuitable, DivisionByZero):
            left, right = (_condensed(cell.text, cell.dialect) for cell in (self.original, self.decomposed))
            at = textual.evaluator((settings.seed, 1), left.names | right.names, self.original.dialect.language)
            return at.share(left, self.share), at.share(right, self.share)
        return {}, {}


def is_quick(original: Cell, decomposed: Cell, settings: Settings) -> bool:
    """Whether the texts can be evaluated as they are: only for their values, at one point, with the same names."""
    plain = not settings.variables and not settings.definitions and settings.points == 1
    alike = original.dialect.language == decomposed.dialect.language
    return plain and alike and not cost.is_swollen(original.text, decomposed.text)


@lru_cache(maxsize=2)
def _condensed(text: str, dialect: Dialect) -> Condensed:
    """Cached, since a worker that has evaluated a share may compare the two cells as well."""
    return condensed(text, dialect)


def difference(original: Parsed, decomposed: Parsed, settings: Settings, with_form: bool) -> str | None:
    """Why the second is no decomposition of the first; None if it is one."""
    opened = _opened(original, decomposed, settings)
    roots = [side.root() for side in opened[:1]]  # first, since the propagators have names too
    loose = _are_renamed(original, decomposed)
    expressions = original.expression(loose), decomposed.expression(loose)
    roots += [side.root(loose) for side in opened[1:]]
    left, right = [expression._replace(root=root) for expression, root in zip(expressions, roots)] or expressions
    if not value.equal(left, right, settings.points, settings.seed):
        new = {node.data for node in decomposed.nodes if node.kind == Kind.NAME} - set(original.builder.names)
        abbreviated = any(re.fullmatch(r"[A-Za-z]+1", name) for name in new)
        return "the values differ" + "; if it is abbreviated, pass --abbreviations" * abbreviated
    variables = variables_from(settings.variables, original.dialect)
    if not with_form or not variables or not settings.factor:
        return None
    if opened and (fault := opened[1].fault(loose)):
        return fault
    # The Groebner method takes all of --order as its denominators, whether the cell has them or not.
    allowed = [original.option(text) for text in settings.order] if settings.algorithm.adopts_order else []
    fold = names.stripped if loose else str
    positions = {fold(key): (i, power) for i, (key, power) in enumerate(variables.items())}
    sides = []
    for side, expression in zip((original, decomposed), expressions):
        keys = {i: fold(key) for i, key in keys_of(side, variables).items()}
        found = {i: key if key in positions else key.rpartition("`")[2] for i, key in keys.items()}
        sides.append(shape.Side(expression, {i: positions[key] for i, key in found.items() if key in positions}))
    return shape.fault(sides[0], sides[1], allowed, list(settings.variables), settings.seed)


def _opened(original: Parsed, decomposed: Parsed, settings: Settings) -> list["Opened"]:
    if not settings.families:
        return []
    from .family_check import Opened

    return [Opened(original, settings), Opened(decomposed, settings)]


def difference_of_output(cell: Cell, original: Parsed | QuickReading, output: str, settings: Settings) -> str | None:
    """For the text that is about to be written in the place of `cell`."""
    output = settings.to.expression_in(cell, output)
    if settings.abbreviate:
        output = output.replace(LETTER_START, "(1/(").replace(LETTER_END, "))")
    if settings.families:
        from .family_check import confirms

        if confirms(cell, output, settings.output_dialect(cell.dialect), settings, settings.check):
            return None
    if isinstance(original, QuickReading):
        only_value = not (settings.check and settings.variables)
        if only_value and not settings.families and quick.confirms(original, output, settings):
            return None
        original = parsed_with(original.text, original.dialect, original.dialect, settings)
    dialect = original.speller.target._replace(symmetric_dot=original.dialect.symmetric_dot)
    try:
        return difference(original, _parsed(output, dialect, settings, True), settings, settings.check)
    except (ParseError, Refused) as error:
        return str(error)


def _parsed(text: str, dialect: Dialect, settings: Settings, is_result: bool = False) -> Parsed:
    # Residues move powers between letters, so a result may have higher ones than its input.
    limits = settings.limits._replace(exponent=settings.limits.exponent * (100 if is_result else 1))
    return parsed_with(text, dialect, dialect, settings._replace(limits=limits), settings.definitions * is_result)


def _are_renamed(left: Parsed, right: Parsed) -> bool:
    """Whether a conversion has translated names. They are then compared loosely, unless that confuses two of a side."""
    if left.builder.names.keys() >= right.builder.names.keys() and left.dialect.language == right.dialect.language:
        return False
    ours, theirs = (_identities(side.expression()) for side in (left, right))
    loose_ours, loose_theirs = (_identities(side.expression(loose=True)) for side in (left, right))
    distinct = (len(ours), len(theirs)) == (len(loose_ours), len(loose_theirs))
    return distinct and len(loose_ours & loose_theirs) > len(ours & theirs)


def _identities(expression: Expression) -> set[str]:
    return {expression.identity(node) for node in expression.nodes if node.kind in (Kind.NAME, Kind.CALL, Kind.STRING)}
