"""The run of --sum: one expression for all inputs. Each master and order is a task, and has a record in the journal."""

import zlib
from collections.abc import Iterator
from typing import Any

from ..errors import InputError, LimitExceeded, Refused, SumFailsCheck
from ..formats.detect.document import Document
from ..formats.pieces import Cell, Left, Piece, Role, encoded
from ..formats.write.convert import converted
from ..pipeline.amplitude import Summand, Summands
from ..pipeline.outcome import FAILED, Outcome
from ..pipeline.summing import CutSum, JoinSum, SolveSummand
from ..store import journal
from ..store.output import open_output
from ..workers.runs import Portion, Worked
from ..workers.schedule import OneTask, Scheduler, Tally
from ..workers.tasks import Fault, Task
from .abbreviate import Abbreviating
from .decompose import Decomposing
from .entries import EndOfFile, OpenFile, Segments
from .notices import shortened
from .paths import misleading, warn_of_subfolders
from .rewritten import NO_CELL, Rewrite, Segment


class Summing(Decomposing):
    def finished_entries(self, scheduler: Scheduler) -> Iterator[Segments | EndOfFile]:
        assert self.settings.insertion and self.settings.insertion.total and self.gathered
        self.name, ((source, target),) = self.settings.insertion.total, self.paths
        cell = self.gathered.total()._replace(left=Left(self.name, False, True))
        warn_of_subfolders(self.plan.inputs, self.console)
        document = Document(source, self.plan.reading, lambda *_: None)
        if warning := misleading(target, document, self.settings):
            self.console.warn(warning)
        identity = {"input": [len(cell.text), zlib.crc32(encoded(cell.text))], **self.settings.decisive()}
        file = OpenFile(document, open_output(target, identity, self.plan.resume, self.console.warn), True)
        self.files.append(file)
        summands = self._done(CutSum(cell), scheduler)
        outcomes = self._solved(summands, file, scheduler)
        outcome = self._done(JoinSum(cell, summands, outcomes), scheduler)
        if outcome.status == FAILED:
            raise SumFailsCheck(f"{self.name} is not written: {outcome.message}")
        document.source.size = self.gathered.size
        yield self._entry_of(file, cell, outcome._replace(seconds=sum(own.seconds for own in outcomes if own)))
        yield EndOfFile(file, 0)

    def _tick(self, tally: Tally) -> None:
        self.console.show(None)

    def _done(self, task: Task[Any], scheduler: Scheduler) -> Any:
        (entry,) = scheduler.in_order([OneTask(task)])
        if isinstance(entry.value, Refused | Fault):
            cause = entry.value.message if isinstance(entry.value, Fault) else entry.value
            raise InputError(f"the sum {self.name} cannot be formed: {cause}")
        return entry.value

    def _solved(self, summands: Summands, file: OpenFile, scheduler: Scheduler) -> list[Outcome | None]:
        """The longest go first. None stands for one that has failed, and stays as it is."""
        items, output = summands.items, file.output
        places = [journal.RunKey(1 + i, 0, zlib.crc32(encoded(item.coefficient.text))) for i, item in enumerate(items)]
        outcomes = [journal.outcomes_in(output.kept(place.block, place.source)).get(0) for place in places]
        self.counts["summands"], self.counts["summands resumed"] = len(items), len(items) - outcomes.count(None)
        waiting = sorted(
            (i for i, kept in enumerate(outcomes) if not kept), key=lambda i: -len(items[i].coefficient.text)
        )

        def entry_for(position: int) -> OneTask:
            def keep(value: Outcome | Refused) -> None:
                if isinstance(value, Outcome):
                    outcomes[position] = value = value._replace(seconds=entry.seconds)
                    if output.is_journaled and not self.settings.names_across_cells:
                        output.park(places[position], value.data, journal.stored([(0, value)]), retry=False)

            entry = OneTask(SolveSummand(items[position].coefficient), then=keep)
            return entry

        for position, entry in zip(waiting, scheduler.in_order(map(entry_for, waiting))):
            what = f"in {self.name}, {_name_of(items[position])}"
            if isinstance(entry.value, Refused) and not isinstance(entry.value, LimitExceeded):
                raise InputError(f"{what} cannot be decomposed: {entry.value}")
            if outcomes[position] is None:
                cause = entry.value.message if isinstance(entry.value, Fault) else entry.value
                self.console.error(f"{what} is not decomposed: {cause}")
                self.counts["summands failed"] += 1
                file.retry = True
        return outcomes

    def _entry_of(self, file: OpenFile, cell: Cell, outcome: Outcome) -> Segments:
        """The one statement of the output."""
        target, dialect = self.settings.to, cell.dialect
        if target.converts:
            left = Piece(Role.ASSIGN, "", self.name, dialect)
            parts = list(converted([left, cell], target, lambda text, _: text))
            at = parts.index(cell)
            before, after = ("".join(map(str, side)) for side in (parts[:at], parts[at + 1 :]))
        else:
            before, after = f"{'Local ' * (dialect.name == 'form')}{self.name} {dialect.assign} ", ";\n"
        job = Rewrite(file.document.name, 1, is_journaled=False, is_reported=bool(self.plan.report))
        ledger = job.ledger(self.settings)
        ledger.finish(Segment(encoded(before), cell), outcome)
        ledger.finish(Segment(encoded(after), None), NO_CELL)
        entry = Segments(file, 0, 0, job, Portion(None, 0), self.settings)
        entry.finish(Worked(ledger.closed(), []))
        return entry


class AbbreviatingSum(Abbreviating, Summing):
    """For `shrink` with both --sum and --abbreviate."""


def _name_of(summand: Summand) -> str:
    factors = "*".join(filter(None, [summand.masters, summand.power]))
    return f"the coefficient of {shortened(factors)}" if factors else "the term without a master"
