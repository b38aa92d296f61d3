"""The task of finding what one cell holds, without decomposing it."""

from typing import NamedTuple

from ..algebra.letters import squares
from ..errors import ParseError, Refused
from ..formats.pieces import Cell
from ..syntax.program import DOT, Kind
from .hiding import hiding_functions
from .outcome import DONE, TEXT, Outcome
from .parsed import Parsed
from .problem import problem_of
from .recognition import status_of
from .settings import Settings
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
            if parsed.nodes[parsed.root].kind == Kind.STRING:
                return Findings(Outcome(TEXT))
            problem = problem_of(parsed, settings)
        except (ParseError, Refused) as error:
            offset = error.offset if isinstance(error, ParseError) else 0
            return Findings(Outcome(status_of(cell, error), message=str(error), offset=offset))
        hiding = hiding_functions(parsed, bool(problem.poles()))
        generators = problem.ring.generators
        return Findings(
            Outcome(DONE, notes=(*name_notes(parsed, ()), *hiding)),
            sum(problem.seconds),
            tuple(g.label for g in generators if not g.root or g.opaque),
            tuple(
                {node.data[0] for node in parsed.nodes if node.kind == Kind.CALL and node.data[0] and node.data != DOT}
            ),
            tuple(g.label for g in generators if g.variable),
            tuple((pole.text, power, pole.linear) for pole, power in problem.poles().items()),
            *(tuple(generators[i].label for i in found) for found in squares(problem.poles())),
        )
