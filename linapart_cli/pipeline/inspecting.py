"""The task of finding what one cell holds, without decomposing it."""

import re
from contextlib import suppress
from typing import NamedTuple

from ..algebra.letters import squares
from ..errors import ParseError, Refused
from ..formats.pieces import Cell
from ..syntax.condensed import Unsuitable
from ..syntax.program import DOT, Kind
from .outcome import DONE, TEXT, Outcome
from .parsed import Parsed
from .problem import Problem, problem_of, quick_problem
from .quick import QuickReading
from .recognition import status_of
from .settings import Settings
from .suspected_denominators import hiding_functions
from .variables import name_notes


class Findings(NamedTuple):
    outcome: Outcome
    predicted_seconds: float = 0.0
    symbols: tuple[str, ...] = ()
    functions: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()
    letters: tuple[tuple[str, int, bool], ...] = ()  # text, highest power, whether it is linear
    even: tuple[str, ...] = ()  # the variables that its denominators hold only as squares
    odd: tuple[str, ...] = ()  # and those that they hold otherwise


class Inspect(NamedTuple):
    cell: Cell

    def run(self, settings: Settings) -> Findings:
        cell = self.cell
        with suppress(Unsuitable, Refused):  # the parser says why a cell is refused
            return _findings(quick_problem(cell.text, cell.dialect, settings))
        try:
            parsed = Parsed(cell.text, cell.dialect, cell.dialect, settings.limits)
            if parsed.nodes[parsed.root].kind == Kind.STRING:
                return Findings(Outcome(TEXT))
            return _findings(problem_of(parsed, settings))
        except (ParseError, Refused) as error:
            offset = error.offset if isinstance(error, ParseError) else 0
            return Findings(Outcome(status_of(cell, error), message=str(error), offset=offset))


def _findings(problem: Problem) -> Findings:
    reading, generators, poles = problem.reading, problem.ring.generators, problem.poles()
    if isinstance(reading, QuickReading):
        notes = [note for note in reading.notes(problem.settings) if note.kind != "name"]
        functions = {re.split(r"[\[(]", label)[0] for label in reading.source.integrals}
    else:
        notes = [*name_notes(reading, ()), *hiding_functions(reading, bool(poles))]
        calls = [node.data for node in reading.nodes if node.kind == Kind.CALL]
        functions = {data[0] for data in calls if data[0] and data != DOT}
    return Findings(
        Outcome(DONE, notes=tuple(notes)),
        sum(problem.seconds),
        tuple(g.label for g in generators if not g.root or g.opaque),
        tuple(functions),
        tuple(g.label for g in generators if g.variable),
        tuple((pole.text, power, pole.linear) for pole, power in poles.items()),
        *(tuple(generators[i].label for i in found) for found in squares(poles)),
    )
