"""The tasks of decomposing one cell, or a share of one. This is what runs in the workers."""

import time
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from ..collect import textual
from ..collect.symbols import in_denominators, power_of_variable
from ..errors import LimitExceeded, ParseError, Refused
from ..formats.pieces import Cell, decoded, encoded
from ..methods import WHOLE
from ..printing.whole import PrintedSum
from ..syntax.condensed import Unsuitable
from ..syntax.dialects import Dialect
from ..syntax.program import Kind
from . import cost, repeated
from .coefficients import ordered_letters, printed_sums
from .comparing import difference_of_output
from .outcome import DONE, FAILED, TEXT, Note, Outcome
from .parsed import Parsed, parsed_with
from .problem import Problem, problem_of, quick_problem
from .quick import QuickReading
from .recognition import status_of
from .settings import Settings
from .suspected_denominators import hiding_functions
from .variables import name_notes, variables_from

if TYPE_CHECKING:
    from .shrinking import Shortened

LONGEST_REPEATED, MOST_REPEATED = 1000, 2000  # characters of a cell that is remembered, and such cells; heuristics
LONGEST_VERIFIED = 1 << 16  # bytes of a result that is verified by default although it is longer than its input


class Split(NamedTuple):
    """The cell is heavy: do it in this many shares."""

    shares: int


class Printed(NamedTuple):
    """A cell, or a share of one, before it is put together."""

    sums: list[PrintedSum]
    terms: int
    seconds: float
    notes: tuple[Note, ...]
    letters: tuple[str, ...]  # those that are marked for abbreviation
    shortened: "list[Shortened] | None" = None  # for `shrink`, in the place of `sums`


class Decompose(NamedTuple):
    """Do a whole cell, unless it is heavy and may be cut into `most_shares`."""

    cell: Cell
    most_shares: int = 1

    def run(self, settings: Settings) -> Outcome | Split:
        """Tables repeat whole cells, so the outcomes of short ones are remembered."""
        cell = self.cell
        if len(cell.raw) > LONGEST_REPEATED or cell.comments:
            return self._run(settings)
        key, known = cell._replace(line=0, column=0, path=(), left=None), _outcomes(settings)
        if key in known:
            return known[key]
        value = self._run(settings)
        if isinstance(value, Outcome) and value.status == DONE and len(value.data) <= 4 * LONGEST_REPEATED:
            if len(known) >= MOST_REPEATED:
                known.clear()
            known[key] = value._replace(seconds=0.0)
        return value

    def _run(self, settings: Settings) -> Outcome | Split:
        cell, started = self.cell, time.perf_counter()
        try:
            problem = _problem(cell.text, cell.dialect, settings)
            if isinstance(problem, Parsed) or (cell.optional and not settings.to.converts and not _divides(problem)):
                return _left_alone(cell, problem, settings)
            if kept := _as_written(cell, problem):
                return kept
            if self.most_shares > 1 and not settings.families:
                longest = max((len(terms) for _, terms in problem.products), default=0)
                if (shares := cost.shares(problem.seconds, longest, self.most_shares, settings)) > 1:
                    return Split(shares)  # the problem stays in the cache, since some of them will come here
            outcome = assembled(cell, [_printed(cell, problem, WHOLE, started)], settings)
        except (ParseError, Refused) as error:
            return failure(cell, error, settings)
        _problem.cache_clear()
        return verified(cell, problem.reading, outcome, settings) if is_verified(cell, outcome, settings) else outcome


class DecomposeShare(NamedTuple):
    """An Outcome in the place of a share is that of the whole cell."""

    cell: Cell
    share: tuple[int, int]

    def run(self, settings: Settings) -> Printed | Outcome:
        started = time.perf_counter()
        try:
            problem = _problem(self.cell.text, self.cell.dialect, settings)
            if isinstance(problem, Parsed):
                return _left_alone(self.cell, problem, settings)
            return _as_written(self.cell, problem) or _printed(self.cell, problem, self.share, started)
        except (ParseError, Refused) as error:
            return failure(self.cell, error, settings)


class Verify(NamedTuple):
    """Check the printed text of a cell that was put together from shares."""

    cell: Cell
    outcome: Outcome

    def run(self, settings: Settings) -> Outcome:
        problem = _problem(self.cell.text, self.cell.dialect, settings)
        return verified(self.cell, problem if isinstance(problem, Parsed) else problem.reading, self.outcome, settings)


def is_verified(cell: Cell, outcome: Outcome, settings: Settings) -> bool:
    """Whether the result is to be read back. A far longer one would take longer to read than it took to find."""
    if outcome.checked:
        return False
    short = len(outcome.data) <= max(len(cell.raw), LONGEST_VERIFIED)
    return settings.check or settings.shrink or (settings.verify and short and settings.to.readable)


def verified(cell: Cell, original: Parsed | QuickReading, outcome: Outcome, settings: Settings) -> Outcome:
    """A result that fails is not written."""
    started = time.perf_counter()
    if fault := difference_of_output(cell, original, decoded(outcome.data), settings):
        message = f"the check of its result failed ({fault}); please report this as a bug"
        return unchanged(cell, settings, FAILED)._replace(message=message, checked=False, notes=outcome.notes)
    return outcome._replace(checked=True, seconds=outcome.seconds + time.perf_counter() - started)


def unchanged(cell: Cell, settings: Settings, status: str) -> Outcome:
    return Outcome(status, encoded(settings.to.unchanged(cell)))


def failure(cell: Cell, error: ParseError | Refused, settings: Settings) -> Outcome:
    status = status_of(cell, error)
    if status == TEXT and not settings.to.keeps_code(cell.dialect):
        status = FAILED
    offset = error.offset if isinstance(error, ParseError) else 0
    retry = isinstance(error, LimitExceeded)
    return unchanged(cell, settings, status)._replace(message=str(error), offset=offset, retry=retry)


def assembled(cell: Cell, shares: list[Printed], settings: Settings) -> Outcome:
    sums = [item for share in shares for item in share.sums]
    letters = {letter for share in shares for letter in share.letters}
    first = ordered_letters(cell.dialect, settings) if letters and settings.order else ()
    if settings.shrink:
        from .shrinking import shortest

        known = all(share.shortened is not None for share in shares)
        text, form = shortest(
            cell, [part for share in shares for part in share.shortened or ()] if known else None, settings
        )
    else:
        text, form = settings.to.written(cell, sums, settings.output_dialect(cell.dialect)), ""
    return Outcome(
        DONE,
        encoded(text),
        sum(share.terms for share in shares),
        sum(share.seconds for share in shares),
        notes=tuple(dict.fromkeys(note for share in shares for note in share.notes)),
        letters=(*first, *sorted(letters.difference(first), key=lambda text: (len(text), text))),
        shares=len(shares),
        form=form,
        checked=True if text is cell.raw else None,
    )


@lru_cache(maxsize=1)
def _outcomes(settings: Settings) -> dict[Cell, Outcome]:
    return {}


@lru_cache(maxsize=1)
def _problem(text: str, dialect: Dialect, settings: Settings) -> Problem | Parsed:
    """Cached, since a worker often gets several shares of one cell. What is to be left alone is only parsed."""
    with suppress(Unsuitable, Refused):  # the parser says why a cell is refused
        return quick_problem(text, dialect, settings.bounded(text) if settings.shrink else settings)
    parsed = parsed_with(text, dialect, settings.output_dialect(dialect), settings)
    kind = parsed.nodes[parsed.root].kind
    if kind == Kind.STRING and not settings.to.has_strings:
        raise Refused(f"{settings.to.name} has no strings; remove this one")
    if kind == Kind.STRING or (kind == Kind.CALL and not settings.to.converts and not settings.families):
        return parsed
    if not settings.shrink:
        return problem_of(parsed, settings)
    try:
        return problem_of(parsed, settings.bounded(text))
    except LimitExceeded:
        return parsed


def _left_alone(cell: Cell, read: Problem | Parsed, settings: Settings) -> Outcome:
    """For a string, a lone call, a string of JSON that divides by no variable, or what is too short to expand."""
    if isinstance(read, Problem):
        return unchanged(cell, settings, TEXT)
    status = TEXT if read.nodes[read.root].kind == Kind.STRING else DONE
    notes = (*_reading_notes(read, settings), *hiding_functions(read, has_poles=False))
    if settings.shrink and status == DONE:
        outcome = assembled(cell, [Printed([], 1, 0.0, (), ())], settings)
        outcome = outcome._replace(notes=tuple(_reading_notes(read, settings)))
        return verified(cell, read, outcome, settings) if is_verified(cell, outcome, settings) else outcome
    return unchanged(cell, settings, status)._replace(terms=1, notes=notes, checked=settings.verify or None)


def _as_written(cell: Cell, problem: Problem) -> Outcome | None:
    kept = repeated.as_written(cell, problem)
    return kept and kept._replace(notes=tuple(dict.fromkeys([*kept.notes, *problem_notes(problem)])))


def _divides(problem: Problem) -> bool:
    """Whether a variable stands in a denominator, as the cell is written, or in an integral of a family."""
    parsed = problem.reading
    if problem.notes:
        return True
    if isinstance(parsed, QuickReading):
        names = textual.default_variables(parsed.source, parsed.dialect)
        return bool(names.keys() & (variables_from(problem.settings.variables, parsed.dialect) or names))
    variables = variables_from(problem.settings.variables, parsed.dialect)
    below = in_denominators(parsed.nodes, [parsed.root])[0]
    atoms = [index for index in below if parsed.nodes[index].kind in (Kind.NAME, Kind.CALL)]
    return any(not variables or power_of_variable(parsed.speller.key(index), variables) for index in atoms)


def _printed(cell: Cell, problem: Problem, share: tuple[int, int], started: float) -> Printed:
    settings = problem.settings
    dialect = settings.output_dialect(cell.dialect)
    if settings.shrink:
        from .shrinking import shortened

        parts = list(shortened(problem, dialect, share, len(cell.raw)))
        terms = sum(part.terms for part in parts)
        return Printed([], terms, time.perf_counter() - started, tuple(problem_notes(problem)), (), parts)
    sums, coefficients = printed_sums(problem, dialect, share)
    notes = (*(note for coefficient in coefficients for note in coefficient.notes), *problem_notes(problem))
    letters = tuple(letter for coefficient in coefficients for letter in coefficient.letters)
    return Printed(sums, sum(c.terms for c in coefficients), time.perf_counter() - started, notes, letters)


def problem_notes(problem: Problem) -> list[Note]:
    """Which letters of --order a cell has, whether it has any denominator at all, and how it was read."""
    reading, settings = problem.reading, problem.settings
    factors = (factor for _, terms in problem.products for term in terms for factor in term.factors)
    has_poles = bool(problem.notes) or any(factor.pole for factor in factors)
    notes = [Note("pole")] * (has_poles or _divides(problem)) + list(problem.notes)
    if isinstance(reading, QuickReading):
        return notes + reading.notes(settings)
    present = problem.poles() if problem.letters else {}
    notes += [Note("order", text) for text, poles in problem.letters.items() if any(pole in present for pole in poles)]
    return notes + hiding_functions(reading, has_poles) + _reading_notes(reading, settings)


def _reading_notes(parsed: Parsed, settings: Settings) -> list[Note]:
    """The names in a cell, what they became, and what another dialect would have read differently."""
    notes = name_notes(parsed, () if settings.families else settings.variables)
    if settings.to.converts:
        notes += [Note("spelled", name, new) for name, new in parsed.speller.names.items()]
    return notes
