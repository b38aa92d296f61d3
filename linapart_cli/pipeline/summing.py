"""The tasks of --sum: collect each cell by its integrals, cut their sum into summands, solve each, and join them."""

from typing import NamedTuple

from ..errors import CheckFailed, LimitExceeded, ParseError, Refused
from ..formats.pieces import Cell
from ..syntax.dialects import PLAIN, Dialect, Names
from ..syntax.nodes import Kind
from ..syntax.parsed import Parsed
from ..syntax.spelling import Speller
from ..tables.importing import Importer
from ..tables.insertion import collected
from ..tables.masters import free_calls
from ..tables.order_terms import OrderTerms
from .amplitude import Amplitude, Summands, after_families, with_den
from .comparing import difference
from .inserting import as_it_is, joined, solve_summand
from .outcome import FAILED, Note, Outcome
from .settings import Settings


def dialect_of_sum(first: Dialect) -> Dialect:
    """That of the first cell, without what only its own file has declared."""
    plain = PLAIN if first.language == "singular" else with_den(first)
    return plain._replace(obstacle="", noncommuting=Names(), vectors=Names(), python_integers=frozenset())


def term_of_sum(parsed: Parsed, identity: str, dialect: Dialect, settings: Settings) -> tuple[str, list[Note]]:
    """A cell in the dialect of the sum, collected by its calls. Raises CheckFailed unless that has kept its value."""
    if parsed.program.kind(parsed.root) == Kind.STRING:
        raise Refused("a string is no expression; remove it")
    parsed.require_scalars()
    own = Parsed("0", dialect, dialect, settings.limits)
    importer, root = Importer(own), parsed.root
    if parsed.dialect.language == dialect.language and parsed.dialect.is_from_form == dialect.is_from_form:
        own.program.adopt(parsed.program)
    else:
        root = importer.copy(parsed, root)
    own.root = OrderTerms(own).made_explicit(root, "", identity, parsed.dialect)
    tidy = collected(own, own.root, free_calls(own.speller, own.root))
    text = Speller(own.program, dialect, dialect, sorts=False).label(tidy)
    if difference(own, Parsed(text, dialect, dialect, settings.limits.of_results()), after_families(settings), False):
        raise CheckFailed("collecting it has changed its value")
    return text, [Note("imported", *names) for names in importer.renamed.items()]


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
