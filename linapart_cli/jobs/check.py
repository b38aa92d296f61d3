"""The run of `linapart check`: pair the cells of two files, and compare each pair in the pool."""

import math
import re
from collections import Counter
from collections.abc import Iterator

from ..errors import InputError, UsageError
from ..formats.detect.document import Document, Reading
from ..formats.pieces import WHOLE_NUMBER, Cell
from ..formats.source import STDIN
from ..pipeline.comparing import Compare, Malformed
from ..pipeline.outcome import DONE, FAILED, Outcome
from ..pipeline.recognition import items_of
from ..pipeline.settings import Settings
from ..store.report import Report, is_report
from ..syntax.parsed import Definitions
from ..workers.schedule import Entry, Scheduler, Step, Tally
from ..workers.tasks import Executor, Fault, Resources
from . import paths
from .between import cells_with_gaps, change_between
from .notices import Listener, Notices, named, place
from .progress import progress_of

TINY_COMPARISON = 5000  # characters of two cells that are compared without a worker
ZERO, ONE_TERM = Outcome(DONE, checked=True), Outcome(DONE, terms=1, checked=True)


class _Comparison(Entry):
    def __init__(self, number: int, original: Cell, decomposed: Cell) -> None:
        self.sizes = len(original.raw), len(decomposed.raw)
        super().__init__(sum(self.sizes))
        self.number, self.original, self.decomposed = number, original, decomposed
        self.verdict: Outcome | Malformed = ZERO if original.text == "0" else ONE_TERM

    def compare(self, lefts: bool, longest_inline: float) -> "_Comparison":
        """Unless the two are the same label or whole number."""
        original, decomposed = self.original, self.decomposed
        same = original.text == decomposed.text and original.left == decomposed.left
        if not (same and (original.inert or WHOLE_NUMBER.fullmatch(original.text))):
            self.tiny = self.size < longest_inline
            self.step = Step([Compare(original, decomposed, lefts)], self._compared)
        return self

    def differs(self, message: str) -> "_Comparison":
        self.verdict = Outcome(FAILED, message=message, checked=False)
        return self

    def fail(self, fault: Fault) -> None:
        self.differs(fault.message)

    def _compared(self, verdicts: list[Outcome | Malformed]) -> None:
        self.verdict = verdicts[0]
        if isinstance(self.verdict, Outcome):
            self.original = self.decomposed = self.original.without_text()
            self.size = 0


class Checking:
    def __init__(
        self,
        files: tuple[str, str],
        reading: Reading,
        settings: Settings,
        console: Listener,
        report: str | None = None,
        abbreviations: str | None = None,
    ) -> None:
        if files == (STDIN, STDIN):
            raise UsageError("only one of the two files can be stdin")
        paths.distinct([*files, abbreviations or STDIN], {"--report": report})
        paths.replaceable("--report", report, is_report)
        self.settings = settings._replace(definitions=read_definitions(abbreviations, reading) if abbreviations else ())
        self.console, self.report_path = console, report
        self.notices = Notices(console, settings)
        reading = reading._replace(whole_equations=bool(settings.families))
        self.original = Document(files[0], reading, self.notices.once)
        self.decomposed = Document(files[1], reading, lambda *_: None, like=self.original)
        self.counts: Counter[str] = Counter()

    def run(self, executor: Executor, resources: Resources) -> None:
        report = Report(self.report_path)
        # Values need no polynomials, and take time in step with the text. So a single worker would only cost time.
        alone = executor.size == 1 and not self.settings.variables
        self.longest_inline = math.inf if alone else TINY_COMPARISON
        inline_seconds = math.inf if alone else None
        scheduler = Scheduler(executor, self.settings, resources, tick=self._tick, inline_seconds=inline_seconds)
        for entry in scheduler.in_order(self._entries()):
            outcome, cell = entry.verdict, entry.original
            if isinstance(outcome, Malformed):
                document, cell = (self.decomposed, entry.decomposed) if outcome.in_result else (self.original, cell)
                raise InputError(f"{place(document.name, cell, outcome.offset)}: {outcome.message}")
            self.notices.take(outcome.notes, self.original, cell)
            if outcome.status == FAILED:
                self.console.error(
                    f"{named(self.original.name, entry.number, cell)} fails the check: {outcome.message}"
                )
            if outcome.status == FAILED or (outcome.status == DONE and not cell.inert):
                self.counts[outcome.status] += 1
                if report.path:
                    outcome = outcome._replace(seconds=entry.seconds)
                    report.add(self.original.name, entry.number, cell, outcome, *entry.sizes)
                self.console.advance()
        report.close()
        if self.counts.total():
            self.notices.finish()
        elif self.original.empty:
            self.console.warn(f"{self.original.name} is empty, so nothing was checked")
        else:
            raise self.original.without_cells()

    def _tick(self, tally: Tally) -> None:
        self.console.show(progress_of(tally, [self.original.source, self.decomposed.source]))

    def _entries(self) -> Iterator[_Comparison]:
        rules = self._table_as_rules()
        sides = rules or items_of(self.original), items_of(self.decomposed)
        alike = self.original.family == self.decomposed.family and rules is None
        converted = not alike or self.original.dialect.language != self.decomposed.dialect.language
        number, last = 0, Cell("", "", self.original.dialect, 1, 1)
        for (before, original), (now, decomposed) in zip(*map(cells_with_gaps, sides)):
            if original is None or decomposed is None:
                yield from self._at_the_end(number, last, original, decomposed, change_between(before, now, converted))
                return
            number, last = number if original.inert else number + 1, original
            converted |= original.quoted and original.path != decomposed.path
            if changed := change_between(before, now, converted):
                yield _Comparison(number, original, decomposed).differs(f"before it, {changed}")
            if alike and _moved(original, decomposed):
                there = f"in {self.decomposed.name} it stands at {decomposed.name or 'the top'}"
                yield _Comparison(number, original, decomposed).differs(f"{there}; a cell was dropped or added")
                return  # every later pair would be out of step too
            lefts = alike or (_is_ruled(original) and _is_ruled(decomposed))
            yield _Comparison(number, original, decomposed).compare(lefts, self.longest_inline)

    def _table_as_rules(self) -> Iterator[Cell] | None:
        """The original as --rules has written it, if the result is of that kind."""
        written = re.search(r"G\[\d+, ?\{[-\d, ]*\}\]\s*->|id G\(\d", self.decomposed.head)
        if not self.settings.rules and not (written and self.original.format == "fire"):
            return None
        from ..formats.write import fire_rules
        from ..formats.write.target import RuleSyntax
        from .rules import table_of

        items, integrals = table_of(self.original)
        syntax = RuleSyntax("G(%s,%s)" if self.decomposed.format == "form" else "G(%s,[%s])")
        return fire_rules.as_cells(fire_rules.rows_of(items, self.original.name), integrals, syntax, self.original.name)

    def _at_the_end(
        self, number: int, last: Cell, original: Cell | None, decomposed: Cell | None, changed: str | None
    ) -> Iterator[_Comparison]:
        """For the place where one of the files has no more cells."""
        if cell := original or decomposed:
            lacking, other = (self.original, self.decomposed) if original is None else (self.decomposed, self.original)
            message = f"{lacking.name} ends before this cell of {other.name}; a cell was dropped or added"
            yield _Comparison(number if cell.inert else number + 1, cell, cell).differs(message)
        elif changed:
            yield _Comparison(number, last, last).differs(f"after it, {changed}")


def _is_ruled(cell: Cell) -> bool:
    """Whether it is the whole right side of a rule, whose left side every conversion keeps."""
    return cell.left is not None and cell.left.direct and (cell.left.rule or cell.quoted)


def _moved(original: Cell, decomposed: Cell) -> bool:
    """Converting JSON to JSON puts its objects into arrays, so there only paths of one depth can be compared."""
    return original.path != decomposed.path and (len(original.path) == len(decomposed.path) or not original.quoted)


def _cells(document: Document) -> Iterator[Cell]:
    return (item for item in items_of(document) if isinstance(item, Cell))


def read_definitions(path: str, reading: Reading) -> Definitions:
    document = Document(path, reading._replace(format=None, key=None), lambda *_: None)
    cells = list(_cells(document))
    for cell in cells:
        if cell.left is None:
            raise InputError(f"{place(path, cell)}: this defines no name; give the file that --abbreviate wrote")
    return tuple((cell.left.text, cell.text, cell.dialect) for cell in cells if cell.left)
