"""A cell on its way from the input to the output, and the steps that the workers take for it."""

from collections import Counter
from typing import Any

from ..errors import Refused
from ..formats.detect.document import Document
from ..formats.pieces import Cell
from ..pipeline import cost
from ..pipeline.outcome import DONE, FAILED, MALFORMED, TEXT, Outcome
from ..pipeline.settings import Settings
from ..pipeline.solve import Printed, assembled, is_to_verify, unchanged
from ..pipeline.tasks import Decompose, DecomposeShare, Split, Verify, failure
from ..store.journal import Record
from ..store.output import Stream
from ..workers.schedule import Entry, Step
from ..workers.tasks import Fault

NO_CELL = Outcome(TEXT)


class Rewriting:
    """One input on its way to its output."""

    def __init__(self, document: Document, output: Stream) -> None:
        self.document, self.output = document, output
        self.counts: Counter[str] = Counter()
        self.segments = 0
        self.retry = False  # whether a cell failed that --resume should try again


class Segment(Entry):
    """A cell with the text before it; or, without a cell, only text."""

    def __init__(self, file: Rewriting, index: int, before: bytes, cell: Cell | None, settings: Settings) -> None:
        super().__init__(len(before) + (len(cell.raw) if cell else 0))
        self.file, self.index, self.before, self.cell, self.settings = file, index, before, cell, settings
        self.number = file.counts["cells"]  # of its cell, from 1
        self.bytes_in = 0
        self.outcome = NO_CELL
        self.source: int | None = None  # the checksum of the cell, if it is worth a record in the journal
        self.record: Record | None = None  # where its outcome is parked
        self.last = False  # whether it only marks the end of its file

    def decompose(self, cell: Cell, most_shares: int) -> None:
        settings = self.settings
        self.tiny = (
            settings.algorithm.quick
            and not (settings.extension or settings.families)
            and settings.nonlinear == "carry"
            and cost.is_tiny(cell.text)
        )
        if most_shares > 1 and cost.is_plainly_heavy(cell.text, settings) and not cell.optional:
            # The workers read it side by side, instead of waiting for one of them to find that it is heavy.
            self.step = self._in_shares(cell, most_shares // 3)
        else:
            self.step = Step([Decompose(cell, most_shares)], lambda values: self._after_whole(cell, values[0]))

    def finish(self, outcome: Outcome) -> None:
        """From here on, the text of the cell is needed only for the place of a failure."""
        assert self.cell is not None
        self.outcome = outcome
        if outcome.status == DONE:
            self.cell = self.cell.without_text()
        self.size = len(self.before) + len(self.cell.raw) + len(outcome.data)

    def fail(self, fault: Fault) -> None:
        assert self.cell is not None
        self.finish(unchanged(self.cell, self.settings, FAILED)._replace(message=fault.message, retry=True))

    def park(self) -> None:
        if self.source is not None and self.outcome.status != MALFORMED:
            self.record = self.file.output.park(self.index, self.source, self.outcome)
            self.size -= len(self.outcome.data)
            self.outcome = self.record.outcome

    def _after_whole(self, cell: Cell, value: Outcome | Split) -> Step[Any] | None:
        if isinstance(value, Split):
            return self._in_shares(cell, value.shares)
        self.finish(value)
        return None

    def _in_shares(self, cell: Cell, count: int) -> Step[Printed | Outcome]:
        tasks = [DecomposeShare(cell, (share, count)) for share in range(count)]
        return Step(tasks, lambda values: self._after_shares(cell, values))

    def _after_shares(self, cell: Cell, values: list[Printed | Outcome]) -> Step[Outcome] | None:
        outcome = next((value for value in values if isinstance(value, Outcome)), None)
        if outcome is None:
            try:
                outcome = assembled(cell, [value for value in values if isinstance(value, Printed)], self.settings)
            except Refused as error:
                outcome = failure(cell, error, self.settings)
            if outcome.status == DONE and is_to_verify(outcome, self.settings):
                return Step([Verify(cell, outcome)], lambda outcomes: self.finish(outcomes[0]))
        self.finish(outcome)
        return None
