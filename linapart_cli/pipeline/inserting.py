"""The way of a cell with tables, substitutions or a series.

It is cut into summands, one for each master and order. Each of those is solved like a cell of its own. The results are
joined, and that text is verified against the cell with its rules.
"""

from itertools import groupby

from ..errors import CheckFailed, ParseError
from ..formats.pieces import WHOLE_NUMBER, Cell, decoded, encoded
from ..printing.shortest import without_spaces
from ..printing.whole import PrintedSum, signed, whole_text
from ..sharing import alone_unless_idle, spread
from ..syntax.dialects import Dialect
from ..syntax.parsed import Parsed
from . import meaning
from .amplitude import Amplitude, Summands, for_summands, landing_on_pole
from .comparing import result_of
from .outcome import DONE, Note, Outcome
from .settings import Settings
from .solve import is_to_verify, solve


def solve_inserted(cell: Cell, settings: Settings) -> Outcome:
    """As `solve` does."""
    amplitude = None if cell.inert else Amplitude.of(cell, settings)
    if amplitude is None or amplitude.is_untouched:
        return solve(cell, settings._replace(insertion=None))
    summands = amplitude.summands()
    outcomes = spread(lambda item: solve_summand(item.coefficient, amplitude.settings), summands.items)
    return joined(amplitude, summands, outcomes)


def as_it_is(coefficient: Cell, settings: Settings) -> Outcome:
    """For a summand that could not be solved."""
    inner = for_summands(settings)
    dialect = inner.output_dialect(coefficient.dialect)
    parsed = Parsed(coefficient.text, coefficient.dialect, dialect, settings.limits.of_results())
    return Outcome(DONE, encoded(inner.to.written(coefficient, [signed(parsed.speller.label(parsed.root))], dialect)))


def solve_summand(coefficient: Cell, settings: Settings) -> Outcome:
    """Its value is verified with that of the whole cell."""
    if WHOLE_NUMBER.fullmatch(coefficient.text):
        return Outcome(DONE, encoded(coefficient.text), int(coefficient.text != "0"))
    assert settings.insertion is not None
    with landing_on_pole(settings.insertion), alone_unless_idle():
        return solve(coefficient, for_summands(settings))


def joined(amplitude: Amplitude, summands: Summands, outcomes: list[Outcome]) -> Outcome:
    """From the outcome of each summand. Raises CheckFailed."""
    settings, inner = amplitude.settings, for_summands(amplitude.settings)
    dialect, is_last = inner.output_dialect(amplitude.dialect), inner.to is settings.to
    cell = amplitude.cell._replace(dialect=amplitude.dialect)
    cell = cell if is_last else Cell("", "", cell.dialect, cell.line, cell.column)
    bare = dialect._replace(rational=None)  # only a whole result must not become Python's int
    sums = _by_masters(summands, outcomes, inner, bare)
    notes = [*summands.notes, *(Note("master", master) for own in sums for master in summands.factors[own.functions])]
    if settings.shrink and not cell.stacked:
        sums = [signed(without_spaces(whole_text(sums, bare)))]
    text = inner.to.written(cell, sums, dialect)
    notes += [note for outcome in outcomes for note in outcome.notes]
    if cell.dialect.den and not amplitude.cell.dialect.den:
        notes += meaning.new_den(cell._replace(dialect=cell.dialect._replace(spare_den=cell.dialect.den)), text, inner)
    outcome = Outcome(
        DONE,
        encoded(text),
        sum(outcome.terms for outcome in outcomes),
        notes=tuple(dict.fromkeys(notes)),
        letters=tuple(dict.fromkeys(letter for outcome in outcomes for letter in outcome.letters)),
        form="; ".join(dict.fromkeys(form for outcome in outcomes for form in outcome.form.split("; ") if form)),
    )
    if is_to_verify(outcome, inner._replace(verify=settings.verify)):
        if fault := _fault_of(amplitude, *result_of(cell, text, dialect, amplitude.parsed.dialect, inner)):
            raise CheckFailed(fault, outcome.notes)
        outcome = outcome._replace(checked=True)
    if is_last:
        return outcome
    last = solve(cell._replace(raw=text, text=text), settings._replace(insertion=None))
    return last._replace(notes=tuple(dict.fromkeys([*outcome.notes, *last.notes])))


def _by_masters(summands: Summands, outcomes: list[Outcome], settings: Settings, dialect: Dialect) -> list[PrintedSum]:
    """Each with its orders. Those that are zero are left out."""
    sums: list[PrintedSum] = []
    for masters, group in groupby(zip(summands.items, outcomes), key=lambda pair: pair[0].masters):
        texts = [(item.power, settings.to.expression_in(item.coefficient, decoded(own.data))) for item, own in group]
        orders = [PrintedSum(i, power, signed(text).terms) for i, (power, text) in enumerate(texts) if text != "0"]
        if orders:
            sums.append(PrintedSum(len(sums), masters, signed(whole_text(orders, dialect)).terms))
    return sums


def _fault_of(amplitude: Amplitude, text: str, dialect: Dialect) -> str | None:
    try:
        result = Parsed(text, dialect, dialect, amplitude.settings.limits.of_results())
    except ParseError as error:
        return str(error)
    return amplitude.difference(result, is_ours=True)
