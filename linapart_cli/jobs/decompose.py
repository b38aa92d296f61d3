"""The run of `linapart decompose`: read the inputs, schedule their cells, and write each output in order."""

import os
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from ..errors import InputError, LinapartError, UsageError
from ..formats.detect.document import Document
from ..formats.pieces import WHOLE_NUMBER, Cell, encoded
from ..formats.source import BLOCK, STDIN
from ..formats.write.abbreviations import Abbreviations
from ..pipeline import cost
from ..pipeline.outcome import DONE, FAILED, MALFORMED, TEXT, Outcome
from ..pipeline.settings import Settings
from ..store import parts
from ..store.output import JOURNAL, open_output, write_whole
from ..store.report import Report
from ..workers.schedule import MOST_BYTES, Scheduler, Tally
from ..workers.tasks import Executor, Resources
from .entries import Rewriting, Segment
from .items import Items
from .notices import Listener, Notices, named, place
from .paths import Plan, files_of, misleading
from .progress import progress_of

MOST_OPEN_FILES = 100


class Decomposing:
    def __init__(self, plan: Plan, settings: Settings, console: Listener) -> None:
        self.plan, self.settings, self.console = plan, settings, console
        self.paths = files_of(plan, settings)
        self.notices = Notices(console, settings)
        self.abbreviations = Abbreviations(settings.prefix)
        self.files: list[Rewriting] = []
        self.counts: Counter[str] = Counter()
        self.most_shares = 1
        self.finished = 0  # how many of the files are complete

    def run(self, executor: Executor, resources: Resources) -> None:
        self.report = Report(self.plan.report)
        self.most_shares = cost.SHARES_PER_WORKER * executor.size if executor.size > 1 else 1
        scheduler = Scheduler(executor, self.settings, resources, self.notices.slow, self._tick, flush=self._flush)
        try:
            for entry in scheduler.in_order(self._entries()):
                self._write(entry)
            if self.plan.abbreviations:
                write_whole(self.plan.abbreviations, [encoded(self.abbreviations.definitions())])
            self.report.close()
        except BaseException as error:
            executor.close()
            self._stop(scheduler, error)
            raise
        # Until the whole folder is done, its finished files keep their journals.
        for file in self.files:
            if not file.retry:
                file.output.discard()
        if not self.plan.shard and self.counts[DONE]:
            self.notices.finish(decomposed=not (self.counts["resumed"] or self.counts[FAILED] or self.settings.shrink))

    @property
    def resumable(self) -> bool:
        return any(path is not None and os.path.exists(os.path.realpath(path) + JOURNAL) for _, path in self.paths)

    def _tick(self, tally: Tally) -> None:
        waiting = [source for source, _ in self.paths[len(self.files) :]]
        self.console.show(progress_of(tally, [file.document.source for file in self.files], waiting))

    def _flush(self) -> None:
        for file in self.files[self.finished :]:
            file.output.flush()

    def _stop(self, scheduler: Scheduler, error: BaseException) -> None:
        """Keep finished work, unless the input that it belongs to has to change."""
        try:
            if not isinstance(error, LinapartError | OSError):
                scheduler.park(older_than=0)
        finally:
            for file in self.files:
                useless = isinstance(error, InputError) and str(error).startswith(file.document.name)
                worked = self.plan.resume or file.counts[DONE] or not isinstance(error, LinapartError)
                file.output.discard() if useless or not worked else file.output.close()

    def _entries(self) -> Iterator[Segment]:
        for source, target in self.paths:
            reading = self.plan.reading._replace(whole_equations=bool(self.settings.families))
            document = Document(source, reading, self.notices.once)
            if not self.plan.shard and (warning := misleading(target, document, self.settings)):
                self.console.warn(warning)
            identity = self._identity(source) if target or self.plan.shard else {}
            output = open_output(target, identity | {"--shard": self.plan.shard}, self.plan.resume, self.console.warn)
            file = Rewriting(document, output)
            self.files.append(file)
            if self.plan.shard:
                output.write(parts.header(identity, self.plan.shard))
            yield from self._file_entries(file)

    def _identity(self, source: str) -> dict[str, Any]:
        """What a journal or a part must agree in. A pipe cannot be read twice, so there the cells are compared."""
        checksum = size = 0
        if source != STDIN and os.path.isfile(source):
            with open(source, "rb") as file:
                while block := file.read(BLOCK):
                    checksum, size = zlib.crc32(block, checksum), size + len(block)
        elif self.plan.shard:
            raise UsageError("--shard needs a file, so that merge can tell that all parts come from it; save the input")
        # Release 0.1.0 stored the first two even where they were not given.
        reading = {
            flag: value for flag, value in self.plan.reading.flags().items() if value or flag in ("--from", "--key")
        }
        return {"input": [size, checksum], **reading, **self.settings.decisive()}

    def _file_entries(self, file: Rewriting) -> Iterator[Segment]:
        share, shares = self.plan.shard or (1, 1)
        dealer = parts.Dealer(shares)
        for before, cell in _segments(Items(file, self.settings, self.notices, self.abbreviations).read()):
            file.segments += 1
            if cell is not None and not cell.inert:
                file.counts["cells"] += 1
            if shares == 1 or dealer.deal(cell.text if cell else "") == share:
                yield self._entry(file, file.segments - 1, before, cell)
        last = Segment(file, file.segments, b"", None, self.settings)
        # A file stays open until this entry is written, so its size bounds their number.
        last.last, last.size = True, MOST_BYTES // MOST_OPEN_FILES
        yield last

    def _entry(self, file: Rewriting, segment: int, before: bytes, cell: Cell | None) -> Segment:
        entry = Segment(file, segment, before, cell, self.settings)
        if cell is None:
            return entry
        raw = encoded(cell.raw)
        entry.bytes_in = len(raw)
        if WHOLE_NUMBER.fullmatch(cell.raw) and self.settings.to.writes_expressions:
            entry.outcome = Outcome(DONE, raw, terms=int(raw != b"0"), checked=self.settings.verify or None)
            return entry
        entry.source = zlib.crc32(raw)
        if (outcome := file.output.finished(segment, entry.source)) is not None:
            self.counts["resumed"] += 1
            entry.finish(outcome)
        else:
            entry.decompose(cell, self.most_shares)
        return entry

    def _write(self, entry: Segment) -> None:
        file, cell, output = entry.file, entry.cell, entry.file.output
        if entry.last:
            self._finish(file)
            return
        outcome = output.fetch(entry.record) if entry.record else entry.outcome
        if outcome is None:
            raise UsageError(f"the waiting cells of {output.name} changed on disk during the run; use --resume")
        failure = None
        if cell is not None:
            if outcome.status == MALFORMED:
                raise InputError(f"{place(file.document.name, cell, outcome.offset)}: {outcome.message}")
            if entry.source is not None:
                new = self.notices.take(outcome.notes, file.document, cell)
                outcome = outcome._replace(notes=new, seconds=outcome.seconds or entry.seconds)
            if self.settings.abbreviate:
                dialect = self.settings.output_dialect(cell.dialect)
                outcome = outcome._replace(data=self.abbreviations.numbered(outcome.data, outcome.letters, dialect))
            if outcome.status == FAILED:
                where = named(file.document.name, entry.number, cell, outcome.offset)
                failure = f"{where} is copied unchanged: {outcome.message}"
        output.write(
            parts.segment(entry.index, entry.before, outcome.data, failure) if self.plan.shard else entry.before
        )
        if entry.source is None:
            output.write(outcome.data)
        else:
            output.add_cell(entry.index, entry.source, outcome)
        if cell is not None and not cell.inert:
            self._count(entry, cell, outcome, failure)

    def _count(self, entry: Segment, cell: Cell, outcome: Outcome, failure: str | None) -> None:
        entry.file.counts[outcome.status] += 1
        self.counts[outcome.status] += 1
        if outcome.checked is False:
            self.counts["check failed"] += 1
        elif outcome.checked and outcome.status == DONE:
            self.counts["verified"] += 1
        entry.file.retry |= outcome.retry
        if failure:
            self.console.error(failure)
        if outcome.status != TEXT:
            self.report.add(entry.file.document.name, entry.number, cell, outcome, entry.bytes_in, len(outcome.data))
            self.console.advance()

    def _finish(self, file: Rewriting) -> None:
        document, counts = file.document, file.counts
        if not (counts["cells"] if self.plan.shard else counts[DONE] + counts[FAILED]):
            empty_lists = counts["lists"] and not (counts["other"] or counts["cells"] or self.plan.reading.key)
            if not document.empty and not empty_lists:
                raise document.without_cells()
            self.console.warn(f"{document.name} is empty, and so is the result")
        if self.plan.shard:
            file.output.write(parts.ending(file.segments))
        file.output.commit()
        self.finished += 1
        self.counts["bytes in"] += document.source.size
        self.counts["bytes out"] += file.output.size
        document.source.text = ""


def _segments(items: Iterable[str | Cell]) -> Iterator[tuple[bytes, Cell | None]]:
    """Each cell with the text before it. A long text comes by itself, and the last ends in a newline."""
    texts: list[str] = []
    length, ended = 0, True
    for item in items:
        if isinstance(item, str):
            texts.append(item)
            length += len(item)
            ended = item.endswith("\n") if item else ended
            if length <= BLOCK:
                continue
        else:
            ended = False
        yield encoded("".join(texts)), None if isinstance(item, str) else item
        texts, length = [], 0
    yield encoded("".join(texts) + ("" if ended else "\n")), None
