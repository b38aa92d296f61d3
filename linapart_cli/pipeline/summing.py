"""The tasks of --sum: collect each cell by its integrals, cut their sum into summands, solve each, and join them."""

from typing import NamedTuple

from ..errors import CheckFailed, LimitExceeded, ParseError, Refused
from ..formats.pieces import Cell
from ..syntax.dialects import PLAIN, Dialect
from ..syntax.nodes import Kind
from ..syntax.parsed import Parsed
from ..syntax.spelling import Speller
from ..tables.importing import Importer
from ..tables.insertion import collected
from ..tables.masters import free_calls
from ..tables.order_terms import OrderTerms
from ..verify import value
from .amplitude import Amplitude, Summands, with_den
from .inserting import as_it_is, joined, solve_summand
from .outcome import FAILED, Outcome
from .settings import Settings


def dialect_of_sum(first: Dialect) -> Dialect:
    """That of the first cell, without what only its own file has declared."""
    plain = PLAIN._replace(power=first.power) if first.is_script or first.is_coefficient else with_den(first)
    return plain._replace(obstacle="", noncommuting=PLAIN.noncommuting, vectors=PLAIN.vectors)


def term_of_sum(parsed: Parsed, place: str, dialect: Dialect, settings: Settings) -> str:
    """A cell in the dialect of the sum, collected by its calls. Raises CheckFailed unless that has kept its value."""
    if parsed.program.kind(parsed.root) == Kind.STRING:
        raise Refused("a string is no expression; remove it")
    parsed.require_scalars()
    own = Parsed("0", dialect, dialect, settings.limits)
    root = parsed.root
    if parsed.dialect.language == dialect.language and parsed.dialect.is_from_form == dialect.is_from_form:
        own.program.adopt(parsed.program)
    else:
        root = Importer(own).copy(parsed, root)
    root = OrderTerms(own).made_explicit(root, "", place)
    text = Speller(own.program, dialect, dialect, sorts=False).label(
        collected(own, root, free_calls(own.speller, root))
    )
    again = Parsed(text, dialect, dialect, settings.limits.of_results())
    if not value.equal(own.expression()._replace(root=root), again.expression(), settings.points, settings.seed):
        raise CheckFailed("collecting it has changed its value")
    return text


class CutSum(NamedTuple):
    cell: Cell
    is_unlimited: bool = True  # the time limit is one for each summand

    def run(self, settings: Settings) -> Summands | Refused:
        try:
            return Amplitude(self.cell, settings).summands()
        except Refused as error:
            return Refused(str(error))


class SolveSummand(NamedTuple):
    coefficient: Cell

    def run(self, settings: Settings) -> Outcome | Refused:
        try:
            return solve_summand(self.coefficient, settings)
        except LimitExceeded as error:
            return LimitExceeded(str(error))
        except (ParseError, Refused) as error:
            return Refused(str(error))


class JoinSum(NamedTuple):
    """A summand without an outcome stays as it is."""

    cell: Cell
    summands: Summands
    outcomes: list[Outcome | None]
    is_unlimited: bool = True

    def run(self, settings: Settings) -> Outcome | Refused:
        try:
            items = zip(self.summands.items, self.outcomes)
            outcomes = [outcome or as_it_is(item.coefficient, settings) for item, outcome in items]
            return joined(Amplitude(self.cell, settings), self.summands, outcomes)
        except CheckFailed as error:
            return Outcome(FAILED, message=str(error), checked=False)
        except Refused as error:
            return Refused(str(error))
