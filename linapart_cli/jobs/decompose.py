"""The run of `linapart decompose`: read the inputs, schedule their cells, and write each output in order."""

import os
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..cell.decomposing import Decompose, Split, Verify, assembled, is_long_sum, is_verified, unchanged
from ..cell.outcome import DONE, FAILED, MALFORMED, TEXT, Fault, Outcome
from ..cell.parsed import Parsed, items_of, without_type
from ..cell.settings import Settings
from ..errors import InputError, LinapartError, ParseError, Refused, UsageError
from ..formats import lines
from ..formats.abbreviations import Abbreviations
from ..formats.convert import Unconvertible, converted, target_dialect
from ..formats.detect import Document, Reading
from ..formats.pieces import Cell, Piece, Role, encoded
from ..formats.source import BLOCK, STDIN
from ..store import parts as shards
from ..store.journal import Record
from ..store.output import Stream, open_output, write_whole
from ..store.report import Report
from ..syntax.dialects import Dialect
from ..workers.pool import Executor, Resources
from ..workers.schedule import MOST_BYTES, Entry, Scheduler, Steps, is_tiny
from .notices import Console, Notices, named, place

WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]*")
SHARES_PER_WORKER = 12  # of one heavy cell: enough for the last share to be short


class Plan(NamedTuple):
    files: list[tuple[str, str | None]]  # each input with its output; None is standard output
    reading: Reading = Reading()
    resume: bool = False
    shard: tuple[int, int] | None = None
    report: str | None = None
    abbreviations: str | None = None


class _File:
    """One input on its way to its output."""

    def __init__(self, document: Document, output: Stream) -> None:
        self.document, self.output = document, output
        self.counts: Counter[str] = Counter()
        self.segments = 0
        self.retry = False  # whether a cell failed that --resume should try again


class _Entry(Entry[Outcome]):
    """A cell with the text before it; or, without a cell, the text at the end of a file."""

    def __init__(self, file: _File, segment: int, before: bytes, cell: Cell | None) -> None:
        super().__init__(len(before) + (len(cell.raw) if cell else 0))
        self.file, self.segment, self.before, self.cell = file, segment, before, cell
        self.number = file.counts["cells"]
        self.bytes_in = 0
        self.source: int | None = None  # the checksum of the cell, if it is worth a record in the journal
        self.record: Record | None = None
        self.last = False

    def finished(self) -> None:
        assert self.cell is not None and self.result is not None
        if self.result.status == DONE:
            self.cell = self.cell._replace(raw="", text="")
        self.size = len(self.before) + len(self.cell.raw) + len(self.result.data)

    def park(self) -> None:
        if self.result is not None and self.source is not None and self.result.status != MALFORMED:
            self.record = self.file.output.park(self.segment, self.source, self.result)
            self.size -= len(self.result.data)
            self.result = self.record.outcome


class Decomposing:
    def __init__(self, plan: Plan, settings: Settings, console: Console) -> None:
        self.plan, self.settings, self.console = plan, settings, console
        self.notices = Notices(console, settings)
        self.abbreviations = Abbreviations(settings.prefix)
        self.files: list[_File] = []
        self.counts: Counter[str] = Counter()
        self.most_shares = 1

    def run(self, executor: Executor, resources: Resources) -> None:
        self.report = Report(self.plan.report)
        self.most_shares = SHARES_PER_WORKER * executor.size if executor.size > 1 else 1
        scheduler = Scheduler(executor, self.settings, resources, self.notices.slow)
        try:
            for entry in scheduler.in_order(self._entries()):
                assert isinstance(entry, _Entry)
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
            self.notices.finish(decomposed=not self.counts["resumed"] and not self.counts[FAILED])

    @property
    def resumable(self) -> bool:
        return any(
            path is not None and os.path.exists(f"{os.path.realpath(path)}.journal") for _, path in self.plan.files
        )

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

    def _entries(self) -> Iterator[_Entry]:
        for source, target in self.plan.files:
            document = Document(source, self.plan.reading, self.notices.once)
            identity = self._identity(source) if target or self.plan.shard else {}
            output = open_output(target, identity | {"--shard": self.plan.shard}, self.plan.resume, self.console.warn)
            file = _File(document, output)
            self.files.append(file)
            if self.plan.shard:
                output.write(shards.header(identity, self.plan.shard))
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

    def _file_entries(self, file: _File) -> Iterator[_Entry]:
        share, shares = self.plan.shard or (1, 1)
        dealer = shards.Dealer(shares)
        texts: list[str] = []
        length = 0

        def entry(cell: Cell | None) -> Iterator[_Entry]:
            before, file.segments = encoded("".join(texts)), file.segments + 1
            texts.clear()
            file.counts["cells"] += cell is not None and not cell.inert
            if dealer.deal(cell.text if cell else "") == share:
                yield self._entry(file, file.segments - 1, before, cell)

        ended = True  # whether the text so far ends in a newline
        for item in self._items(file):
            ended = item.endswith("\n") or (ended and not item) if isinstance(item, str) else False
            if isinstance(item, str):
                texts.append(item)
                length += len(item)
            if not isinstance(item, str) or length > BLOCK:
                yield from entry(None if isinstance(item, str) else item)
                length = 0
        texts.append("" if ended else "\n")
        yield from entry(None)
        last = _Entry(file, file.segments, b"", None)
        # A file stays open until this entry is written, so its size keeps the open files to about a hundred.
        last.last, last.size = True, MOST_BYTES // 100
        yield last

    def _items(self, file: _File) -> Iterator[str | Cell]:
        document, target = file.document, self.settings.target
        if target is None and document.format == "terms":
            raise UsageError(f"{document.name} is decomposed already; name a format with --to to convert it")

        if target is None:
            items = self._noted(file)
            yield from (item.text if isinstance(item, Piece) else item.raw if item.inert else item for item in items)
            return
        if document.format in ("reduze", "kira") and target not in ("json", "terms"):
            raise UsageError(
                f"{document.name} holds equations, which have no counterpart in {target}; export them as rules from "
                f"{document.format.title()}, or use --to json"
            )
        try:
            yield from converted(self._noted(file), target, self._translated)
        except Unconvertible as error:
            raise UsageError(f"{document.name}:{error.line}:1: {error}") from None

    def _noted(self, file: _File) -> Iterator[Piece | Cell]:
        """The items of a file, counted, and refused where they stand in the way of an option."""
        document, target = file.document, self.settings.target
        guessed = document.family == "nested" and document.signs.rule == lines.GUESS
        for item in items_of(document):
            if isinstance(item, Piece) and item.role in (Role.OPEN, Role.COMMENT, Role.OTHER, Role.CODE):
                file.counts["lists" if item.role == Role.OPEN else "other"] += 1
                if target in ("json", "terms") and item.role != Role.OPEN:
                    self.notices.once("dropped", f"{target} has no place for comments and declarations, and drops them")
            if target and isinstance(item, Cell) and item.signed and guessed:
                joining, parting = lines.flags(item.dialect)
                raise UsageError(
                    f"{place(document.name, item)}: a line that starts with a sign has two readings, and --to needs "
                    f"one: --from {joining} continues the line before, and --from {parting} does not"
                )
            if self.settings.abbreviate and (
                isinstance(item, Cell) or item.role in (Role.RULE, Role.ASSIGN, Role.CODE)
            ):
                self._refuse_capture(item.text, document.name, item.line)
            yield item

    def _refuse_capture(self, text: str, file: str, line: int) -> None:
        if taken := self.abbreviations.taken.search(text.replace("_", "") if self.settings.target else text):
            raise UsageError(
                f"{file}:{line or 1}:1: the input has a name {taken[1]}, which --abbreviate would use too; choose "
                "other names with --prefix"
            )

    def _translated(self, text: str, dialect: Dialect) -> str:
        target = target_dialect(self.settings.target, dialect, self.settings.den_name)
        try:
            parsed = Parsed(without_type(text), dialect, target, self.settings.limits)
            label = parsed.speller.label(parsed.root)
        except (ParseError, Refused) as error:
            if self.settings.target in ("json", "terms") or target.language == dialect.language:
                return text
            raise UsageError(f"the left side {text} cannot be written in {self.settings.target}: {error}") from None
        for name, new in parsed.speller.names.items():
            self.notices.renamed(name, new)
        return label

    def _entry(self, file: _File, segment: int, before: bytes, cell: Cell | None) -> _Entry:
        entry = _Entry(file, segment, before, cell)
        if cell is None:
            return entry
        raw = encoded(cell.raw)
        entry.bytes_in = len(raw)
        if WHOLE_NUMBER.fullmatch(cell.raw) and self.settings.target != "terms":
            entry.result = Outcome(DONE, raw, terms=int(raw != b"0"), checked=self.settings.verify or None)
            return entry
        entry.source = zlib.crc32(raw)
        entry.result = file.output.finished(segment, entry.source)
        if entry.result is not None:
            self.counts["resumed"] += 1
            entry.finished()
        else:
            entry.tiny = self.settings.method == "residue" and not self.settings.extension and is_tiny(cell.text)
            entry.steps = self._steps(cell)
        return entry

    def _steps(self, cell: Cell) -> Steps[Outcome]:
        # The workers read a long sum side by side, instead of waiting for one of them to find that it is heavy.
        values: Any = [Split(self.most_shares // 3)]
        if self.most_shares == 1 or not is_long_sum(cell, self.settings):
            values = yield [Decompose(cell, most_shares=self.most_shares)]
        if not isinstance(values, Fault) and isinstance(values[0], Split):
            count = values[0].shares
            values = yield [Decompose(cell, (share, count)) for share in range(count)]
            if not isinstance(values, Fault):
                refusals = [value for value in values if isinstance(value, Outcome)]
                values = refusals or [assembled(cell, values, self.settings)]
                if not refusals and is_verified(cell, values[0], self.settings):
                    values = yield [Verify(cell, values[0])]
        if isinstance(values, Fault):
            return unchanged(cell, self.settings, FAILED)._replace(message=values.message, retry=True)
        return values[0]

    def _write(self, entry: _Entry) -> None:
        file, cell, output = entry.file, entry.cell, entry.file.output
        if entry.last:
            self._finish(file)
            return
        outcome = (output.fetch(entry.record) if entry.record else entry.result) if cell else Outcome(TEXT)
        if outcome is None:
            raise UsageError(f"the waiting cells of {output.name} changed on disk during the run; use --resume")
        failure = None
        if cell is not None:
            if outcome.status == MALFORMED:
                raise InputError(f"{place(file.document.name, cell, outcome.offset)}: {outcome.message}")
            outcome = outcome._replace(notes=self.notices.take(outcome.notes, file.document, cell))
            if self.settings.abbreviate:
                dialect = target_dialect(self.settings.target, cell.dialect, self.settings.den_name)
                outcome = outcome._replace(data=self.abbreviations.numbered(outcome.data, outcome.letters, dialect))
            if outcome.status == FAILED:
                where = named(file.document.name, entry.number, cell, outcome.offset)
                failure = f"{where} is copied unchanged: {outcome.message}"
        output.write(
            shards.segment(entry.segment, entry.before, outcome.data, failure) if self.plan.shard else entry.before
        )
        if entry.source is None:
            output.write(outcome.data)
        else:
            output.write_cell(entry.segment, entry.source, outcome)
        if cell is not None and not cell.inert:
            self._count(entry, cell, outcome, failure)

    def _count(self, entry: _Entry, cell: Cell, outcome: Outcome, failure: str | None) -> None:
        entry.file.counts[outcome.status] += 1
        self.counts[outcome.status] += 1
        self.counts["check failed"] += outcome.checked is False
        self.counts["verified"] += outcome.status == DONE and outcome.checked is True
        entry.file.retry |= outcome.retry
        if failure:
            self.console.error(failure)
        if outcome.status != TEXT:
            outcome = outcome._replace(seconds=outcome.seconds or entry.seconds)
            self.report.add(entry.file.document.name, entry.number, cell, outcome, entry.bytes_in, len(outcome.data))
            self.console.advance()

    def _finish(self, file: _File) -> None:
        document, counts = file.document, file.counts
        if not (counts["cells"] if self.plan.shard else counts[DONE] + counts[FAILED]):
            if not document.empty and (
                not counts["lists"] or counts["other"] or counts["cells"] or self.plan.reading.key
            ):
                raise InputError(
                    f"{document.name}:1:1: no expression was recognised, reading it as {document.format}; name its "
                    f"format with --from{', or its key with --key' * (document.format == 'json')}"
                )
            self.console.warn(f"{document.name} is empty, and so is the result")
        if self.plan.shard:
            file.output.write(shards.ending(file.segments))
        file.output.commit()
        self.counts["bytes in"] += document.source.size
        self.counts["bytes out"] += file.output.size
        document.source.text = ""
