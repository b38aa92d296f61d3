"""The task of checking one cell against another."""

import json
import re
import time
from typing import NamedTuple

from ..algebra.program import Kind
from ..errors import ForeignSyntax, ParseError, Refused
from ..formats import terms as terms_format
from ..formats.convert import target_dialect
from ..formats.pieces import Cell
from ..syntax import names
from ..syntax.dialects import Dialect
from ..syntax.printer import LETTER_END, LETTER_START
from ..verify import form, value
from ..verify.modular import Fold
from .outcome import DONE, FAILED, MALFORMED, TEXT, Outcome
from .reading import Parsed, is_other_text, keys_of, variables_from, without_type
from .settings import Settings


class Compare(NamedTuple):
    original: Cell
    decomposed: Cell
    lefts: bool  # whether their left sides must agree too

    def run(self, settings: Settings) -> Outcome:
        """A MALFORMED outcome says in `terms` which of the two cells it is about."""
        started = time.perf_counter()
        sides: list[Parsed] = []
        cells = self.original, self.decomposed
        same = self.original.text == self.decomposed.text
        try:
            for cell in cells:
                sides.append(_parsed(cell.text, cell.dialect, settings, bool(sides)))
            fault = self._lefts(settings) or difference(sides[0], sides[1], settings)
        except ParseError as error:
            cell = cells[len(sides)]
            if not is_other_text(cell, error) and not isinstance(error, ForeignSyntax):
                return Outcome(MALFORMED, terms=len(sides), message=str(error), offset=error.offset)
            fault = self._lefts(settings) if same else "the texts differ, and one of them is no expression"
            return Outcome(FAILED, message=fault, checked=False) if fault else Outcome(TEXT, checked=True)
        except Refused as error:
            fault = self._lefts(settings) if same else f"it cannot be evaluated: {error}"
        notes = [
            ("name", key) for side in sides[:1] for key in keys_of(side, variables_from(settings.variables)).values()
        ]
        notes += sides[0].parser.doubts.items() if sides else ()
        return Outcome(
            FAILED if fault else DONE,
            terms=self.decomposed.text.count(" + ") + self.decomposed.text.count(" - ") + 1,
            seconds=time.perf_counter() - started,
            message=fault or "",
            checked=not fault,
            notes=tuple(notes),
        )

    def _lefts(self, settings: Settings) -> str | None:
        texts = [without_type(cell.left.text) if cell.left else "" for cell in (self.original, self.decomposed)]
        if not self.lefts or "".join(texts[0].split()) == "".join(texts[1].split()):
            return None
        try:
            left, right = (_parsed(text, cell.dialect, settings) for text, cell in zip(texts, self[:2]))
            if _equal(left, right, settings) is not None:
                return None
        except (ParseError, Refused):
            pass
        return f"its left side has become {texts[1] or 'nothing'}"


def difference(original: Parsed, decomposed: Parsed, settings: Settings) -> str | None:
    """Why the second is no decomposition of the first; None if it is one."""
    fold = _equal(original, decomposed, settings)
    if fold is None:
        new = {node.data for node in decomposed.nodes if node.kind == Kind.NAME} - set(original.builder.names)
        hint = (
            "; if it is abbreviated, pass --abbreviations" if any(re.fullmatch(r"q\d+", name) for name in new) else ""
        )
        return "the values differ" + hint
    variables = variables_from(settings.variables)
    if not variables or not settings.factor:
        return None
    labels = [key if power == 1 else f"{key}^{power}" for key, power in variables.items()]
    loose = fold is names.stripped
    positions = {names.stripped(key) if loose else key: (i, power) for i, (key, power) in enumerate(variables.items())}
    sides = []
    for side in (original, decomposed):
        keys = {i: names.stripped(key) if loose else key for i, key in keys_of(side, variables).items()}
        found = {i: key if key in positions else key.rpartition("`")[2] for i, key in keys.items()}
        sides.append(
            form.Side((side.nodes, side.root), {i: positions[key] for i, key in found.items() if key in positions})
        )
    return form.fault(sides[0], sides[1], labels, settings.seed, fold)


def difference_of_output(cell: Cell, output: str, settings: Settings) -> str | None:
    """For the text that is about to be written in the place of `cell`."""
    dialect = target_dialect(settings.target, cell.dialect, settings.den_name)
    output = output.replace(LETTER_START, "(1/(").replace(LETTER_END, "))")
    if settings.target == "terms":
        output = terms_format.expression(json.loads(f"{{{output}}}"))
    elif settings.target == "json" or (cell.quoted and settings.target is None):
        output = json.loads(f'"{output}"')
    elif settings.target is None:
        output = output.removeprefix("".join(comment.text for comment in cell.comments))
    try:
        return difference(
            _parsed(cell.text, cell.dialect, settings), _parsed(output, dialect, settings, True), settings
        )
    except (ParseError, Refused) as error:
        return str(error)


def _parsed(text: str, dialect: Dialect, settings: Settings, is_result: bool = False) -> Parsed:
    # Residues move powers between letters, so a result may have higher ones than its input.
    limits = settings.limits._replace(exponent=settings.limits.exponent * (100 if is_result else 1))
    return Parsed(text, dialect, dialect, limits, settings.definitions if is_result else ())


def _equal(left: Parsed, right: Parsed, settings: Settings) -> Fold | None:
    """The way of comparing names under which the two are equal, if there is one.

    A conversion may have translated names. That is tried second, and only if it confuses no two names of one side.
    """
    folds: list[Fold] = [names.folded]
    ours, theirs = ({names.folded(name) for name in side.builder.names} for side in (left, right))
    renamed = set(map(names.stripped, ours - theirs)) & set(map(names.stripped, theirs - ours))
    if renamed and all(len(set(map(names.stripped, own))) == len(own) for own in (ours, theirs)):
        folds.append(names.stripped)
    expressions = (left.nodes, left.root), (right.nodes, right.root)
    return next((fold for fold in folds if value.equal(*expressions, settings.points, settings.seed, fold)), None)
