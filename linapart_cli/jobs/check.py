"""The run of `linapart check`: pair the cells of two files, and compare each pair in the pool."""

from collections import Counter
from collections.abc import Iterator

from ..cell.comparing import Compare
from ..cell.outcome import DONE, FAILED, MALFORMED, Fault, Outcome
from ..cell.parsed import items_of
from ..cell.settings import Definitions, Settings
from ..errors import InputError
from ..formats.detect import Document, Reading
from ..formats.pieces import Cell
from ..store.report import Report
from ..workers.pool import Executor, Resources
from ..workers.schedule import Entry, Scheduler, Steps
from .between import cells_with_gaps
from .notices import Console, Notices, named, place

# Evaluating takes about 0.2 microseconds a byte, so texts up to this length need no worker.
TINY = 5000


class _Entry(Entry[Outcome]):
    def __init__(self, number: int, original: Cell, decomposed: Cell) -> None:
        self.sizes = len(original.raw), len(decomposed.raw)
        super().__init__(sum(self.sizes))
        self.number, self.cells = number, (original, decomposed)

    def finished(self) -> None:
        if self.result is not None and self.result.status != MALFORMED:
            self.cells, self.size = (self.cells[0]._replace(raw="", text=""),) * 2, 0


class Checking:
    def __init__(self, paths: tuple[str, str], reading: Reading, settings: Settings, console: Console) -> None:
        self.settings, self.console = settings, console
        self.notices = Notices(console, settings)
        self.original = Document(paths[0], reading, self.notices.once)
        self.decomposed = Document(paths[1], reading, lambda *_: None, like=self.original)
        self.counts: Counter[str] = Counter()

    def run(self, executor: Executor, resources: Resources, report_path: str | None) -> None:
        report, documents = Report(report_path), (self.original, self.decomposed)
        for entry in Scheduler(executor, self.settings, resources).in_order(self._entries()):
            assert isinstance(entry, _Entry) and entry.result is not None
            outcome, cell = entry.result, entry.cells[0]
            if outcome.status == MALFORMED:
                side = outcome.terms
                raise InputError(f"{place(documents[side].name, entry.cells[side], outcome.offset)}: {outcome.message}")
            self.notices.take(outcome.notes, self.original, cell)
            if outcome.status == FAILED:
                self.console.error(
                    f"{named(self.original.name, entry.number, cell)} fails the check: {outcome.message}"
                )
            if outcome.status == FAILED or (outcome.status == DONE and not cell.inert):
                self.counts[outcome.status] += 1
                report.add(self.original.name, entry.number, cell, outcome, *entry.sizes)
                self.console.advance()
        report.close()
        if self.counts.total():
            self.notices.finish()
        elif self.original.empty:
            self.console.warn(f"{self.original.name} is empty, so nothing was checked")
        else:
            raise InputError(f"{self.original.name}:1:1: no expression was recognised; name its format with --from")

    def _entries(self) -> Iterator[_Entry]:
        alike = self.original.family == self.decomposed.family
        number = 0
        last = Cell("", "", self.original.dialect, 1, 1)
        converted = not alike or self.original.dialect.language != self.decomposed.dialect.language
        for (before, original), (now, decomposed) in zip(*map(cells_with_gaps, (self.original, self.decomposed))):
            cell = original or decomposed
            converted |= bool(original and decomposed and original.quoted and original.path != decomposed.path)
            if (original is None) == (decomposed is None) and (changed := before.changed_in(now, converted)):
                entry = _Entry(number + bool(cell), cell or last, cell or last)
                entry.result = Outcome(FAILED, message=f"{'before' if cell else 'after'} it, {changed}", checked=False)
                yield entry
            if cell is None:
                return
            number, last = number + (not cell.inert), cell
            entry = _Entry(number, cell, decomposed or cell)
            if original is None or decomposed is None:
                lacking, other = (self.original, self.decomposed)[:: 1 if original is None else -1]
                message = f"{lacking.name} ends before this cell of {other.name}; a cell was dropped or added"
            elif alike and _moved(original, decomposed):
                there = decomposed.name or "the top"
                message = f"in {self.decomposed.name} it stands at {there}; a cell was dropped or added"
            else:
                yield self._compared(entry, alike)
                continue
            # Every later pair would be out of step too.
            entry.result = Outcome(FAILED, message=message, checked=False)
            yield entry
            return

    def _compared(self, entry: _Entry, alike: bool) -> _Entry:
        original, decomposed = entry.cells
        direct = [
            cell.left is not None and cell.left.direct and (cell.left.rule or cell.quoted) for cell in entry.cells
        ]
        lefts = alike or all(direct)
        if (
            original.text == decomposed.text
            and original.left == decomposed.left
            and (original.inert or original.text.isdigit())
        ):
            entry.result = Outcome(DONE, terms=int(original.text != "0"), checked=True)
        else:
            entry.tiny = entry.size < TINY and not any("^(" in cell.text or "Sqrt" in cell.text for cell in entry.cells)
            entry.steps = _steps(Compare(original, decomposed, lefts))
        return entry


def _moved(original: Cell, decomposed: Cell) -> bool:
    """Converting JSON to JSON puts its objects into arrays, so there only paths of one depth can be compared."""
    return original.path != decomposed.path and (len(original.path) == len(decomposed.path) or not original.quoted)


def _steps(task: Compare) -> Steps[Outcome]:
    values = yield [task]
    return Outcome(FAILED, message=values.message, checked=False) if isinstance(values, Fault) else values[0]


def _cells(document: Document) -> Iterator[Cell]:
    return (item for item in items_of(document) if isinstance(item, Cell))


def read_definitions(path: str, reading: Reading) -> Definitions:
    document = Document(path, reading._replace(format=None, key=None), lambda *_: None)
    cells = list(_cells(document))
    for cell in cells:
        if cell.left is None:
            raise InputError(f"{place(path, cell)}: this defines no name; give the file that --abbreviate wrote")
    return tuple((cell.left.text, cell.text, cell.dialect) for cell in cells if cell.left)
