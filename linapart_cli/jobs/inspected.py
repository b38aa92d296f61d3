"""What a worker does with a block for `inspect`: find what each cell holds, and add that up."""

import heapq
from typing import Any, NamedTuple

from ..errors import InputError, LinapartError
from ..formats.pieces import Cell
from ..pipeline.inspecting import Findings, Inspect
from ..pipeline.outcome import DONE, FAILED, MALFORMED, TEXT, Outcome
from ..pipeline.settings import Settings
from ..store.report import Failure
from ..workers.tasks import Fault
from .blocks import Part, opened
from .notices import Heard, failure_at, place

HEAVIEST = 5
NAMES = ("symbols", "functions", "variables", "even", "odd")  # the fields of Findings that list some


class Inventory:
    """Of some cells in a row, which are numbered from the first of them."""

    def __init__(self) -> None:
        self.cells = self.expressions = 0
        self.names: dict[str, set[str]] = {field: set() for field in NAMES}
        self.letters: dict[str, tuple[int, bool]] = {}  # the highest power of each, and whether it is linear
        self.heaviest: list[tuple[float, int, dict[str, Any]]] = []  # predicted seconds, minus the number, and more
        self.heard = Heard()
        self.failures: list[Failure] = []

    def add_letter(self, text: str, power: int, linear: bool) -> None:
        self.letters[text] = max(power, self.letters.get(text, (0,))[0]), linear

    def add_following(self, other: "Inventory") -> None:
        for field, names in self.names.items():
            names.update(other.names[field])
        for text, (power, linear) in other.letters.items():
            self.add_letter(text, power, linear)
        moved = [(seconds, number - self.cells, where) for seconds, number, where in other.heaviest]
        self.heaviest = heapq.nlargest(HEAVIEST, [*self.heaviest, *moved])
        self.cells, self.expressions = self.cells + other.cells, self.expressions + other.expressions


class InspectBlock(NamedTuple):
    file: str

    def ledger(self, settings: Settings) -> "Inspecting":
        return Inspecting(self.file, settings)


class Inspecting:
    def __init__(self, file: str, settings: Settings) -> None:
        self.file, self.settings, self.inventory = file, settings, Inventory()

    def units(self, block: list[Part]) -> list[Cell]:
        cells: list[Cell] = []
        try:
            items = opened(block, self.file, self.inventory.heard.warn)
            cells.extend(item for item in items if isinstance(item, Cell) and not item.inert)
        except LinapartError as error:
            self.inventory.heard.error = error
        return cells

    def size(self, cell: Cell) -> int:
        return len(cell.raw)

    def add(self, cell: Cell) -> int:
        is_empty = cell.text.isdigit() or self.inventory.heard.is_malformed
        self._count(cell, Findings(Outcome(DONE)) if is_empty else Inspect(cell).run(self.settings))
        return 0

    def add_fault(self, cell: Cell, fault: Fault) -> None:
        self._count(cell, Findings(Outcome(FAILED, message=fault.message)))

    def _count(self, cell: Cell, findings: Findings) -> None:
        inventory, outcome = self.inventory, findings.outcome
        inventory.cells += 1
        inventory.expressions += outcome.status != TEXT
        inventory.heard.take(outcome.notes, self.file, cell)
        if outcome.status == MALFORMED:
            inventory.heard.malformed(InputError(f"{place(self.file, cell, outcome.offset)}: {outcome.message}"))
        if outcome.status == FAILED:
            message = f"cannot be decomposed: {outcome.message}"
            inventory.failures.append(failure_at(self.file, inventory.cells, cell, outcome.offset, message))
        for field, names in inventory.names.items():
            names.update(getattr(findings, field))
        for letter in findings.letters:
            inventory.add_letter(*letter)
        if findings.predicted_seconds:
            powers = sum(power for _, power, _ in findings.letters)
            where = {"line": cell.line, "name": cell.name, "bytes": len(cell.raw), "total_power": powers}
            own = findings.predicted_seconds, -inventory.cells, where
            inventory.heaviest = heapq.nlargest(HEAVIEST, [*inventory.heaviest, own])

    def closed(self) -> Inventory:
        return self.inventory
