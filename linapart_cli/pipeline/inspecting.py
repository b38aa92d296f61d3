"""The task of finding what one cell holds, without decomposing it."""

from typing import NamedTuple

from ..algebra.letters import squares
from ..errors import ParseError, Refused
from ..formats.pieces import Cell
from ..syntax.nodes import DOT, Kind
from ..syntax.parsed import Parsed
from .outcome import DONE, TEXT, Outcome
from .problem import Problem, problem_of
from .recognition import status_of
from .settings import Settings
from .suspected_denominators import suspected_denominators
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
        try:
            parsed = Parsed(cell.text, cell.dialect, cell.dialect, settings.limits)
            if parsed.program.kind(parsed.root) == Kind.STRING:
                return Findings(Outcome(TEXT))
            return _findings(problem_of(parsed, settings))
        except (ParseError, Refused) as error:
            offset = error.offset if isinstance(error, ParseError) else 0
            return Findings(Outcome(status_of(cell, error), message=str(error), offset=offset))


def _findings(problem: Problem) -> Findings:
    parsed, generators, poles = problem.parsed, problem.ring.generators, problem.poles()
    notes = [*name_notes(parsed, ()), *suspected_denominators(parsed, bool(poles))]
    calls = set(map(parsed.program.datum, parsed.program.of_kinds(Kind.CALL)))
    functions = {name for name, _ in calls - {DOT} if name}
    return Findings(
        Outcome(DONE, notes=tuple(notes)),
        sum(problem.seconds),
        tuple(g.label for g in generators if not g.root or g.opaque),
        tuple(functions),
        tuple(g.label for g in generators if g.variable),
        tuple((pole.text, power, pole.linear) for pole, power in poles.items()),
        *(tuple(generators[i].label for i in found) for found in squares(poles)),
    )
