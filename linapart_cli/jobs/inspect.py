"""The run of `linapart inspect`: what a file holds, found without decomposing it."""

import heapq
import shlex
from collections.abc import Iterator
from typing import Any

from ..algebra.ring import natural_key
from ..errors import InputError
from ..formats.detect.document import Document, Reading
from ..formats.pieces import Cell
from ..pipeline import cost
from ..pipeline.inspecting import Findings, Inspect
from ..pipeline.outcome import DONE, FAILED, MALFORMED, TEXT, Outcome
from ..pipeline.recognition import items_of
from ..pipeline.settings import Settings
from ..workers.schedule import Entry, Scheduler, Step
from ..workers.tasks import Executor, Fault, Resources
from .notices import Listener, Notices, named, place

HEAVIEST = 5
NOTHING = Findings(Outcome(DONE))  # what a whole number holds


class _Inspected(Entry):
    def __init__(self, cell: Cell) -> None:
        super().__init__(len(cell.raw))
        self.cell, self.findings = cell, NOTHING
        if not cell.text.isdigit():
            self.step, self.tiny = Step([Inspect(cell)], self._found), cost.is_tiny(cell.text)

    def _found(self, findings: list[Findings]) -> None:
        self.findings = findings[0]

    def fail(self, fault: Fault) -> None:
        self.findings = Findings(Outcome(FAILED, message=fault.message))


def inspect(
    path: str, reading: Reading, settings: Settings, executor: Executor, resources: Resources, console: Listener
) -> dict[str, Any]:
    notices = Notices(console, settings)
    document = Document(path, reading, notices.once)
    found: dict[str, set[str]] = {"symbols": set(), "functions": set(), "variables": set(), "even": set(), "odd": set()}
    letters: dict[str, tuple[int, bool]] = {}
    heaviest: list[tuple[float, int, dict[str, Any]]] = []
    count = number = 0
    for entry in Scheduler(executor, settings, resources).in_order(_entries(document)):
        cell, findings, number = entry.cell, entry.findings, number + 1
        outcome = findings.outcome
        if outcome.status == MALFORMED:
            raise InputError(f"{place(document.name, cell, outcome.offset)}: {outcome.message}")
        if outcome.status == FAILED:
            console.warn(
                f"{named(document.name, number, cell, outcome.offset)} cannot be decomposed: {outcome.message}"
            )
        notices.take(outcome.notes, document, cell)
        if outcome.status != TEXT:
            count += 1
        if findings is NOTHING:
            continue
        for name, names in found.items():
            names.update(getattr(findings, name))
        for text, power, linear in findings.letters:
            letters[text] = max(power, letters.get(text, (0,))[0]), linear
        if findings.predicted_seconds:
            powers = sum(power for _, power, _ in findings.letters)
            where = {
                "cell": number,
                "line": cell.line,
                "name": cell.name,
                "bytes": len(cell.raw),
                "total_power": powers,
            }
            heaviest = heapq.nlargest(HEAVIEST, [*heaviest, (findings.predicted_seconds, -number, where)])
    if not count and not document.empty:
        raise document.without_cells()
    squared = found["even"] - found["odd"] if not settings.variables else set()
    lists = {name: sorted(names, key=natural_key) for name, names in found.items() if name not in ("even", "odd")}
    ordered = sorted(letters.items(), key=lambda item: (not item[1][1], len(item[0]), natural_key(item[0])))
    return {
        "version": 1,
        "file": document.name,
        "format": document.format,
        "cells": count,
        **lists,
        "letters": [{"letter": text, "power": power, "linear": linear} for text, (power, linear) in ordered],
        "heaviest": [where for _, _, where in heaviest],
        "command": _command(path, reading, [f"{name}^2" if name in squared else name for name in lists["variables"]]),
    }


def _entries(document: Document) -> Iterator[_Inspected]:
    return (_Inspected(item) for item in items_of(document) if isinstance(item, Cell) and not item.inert)


def _command(path: str, reading: Reading, variables: list[str]) -> str:
    """`shrink` bounds its own work, so it ends whatever the denominators are."""
    words = ["linapart", "shrink", path, *(["-v", ",".join(variables)] if variables else [])]
    for flag, value in reading.flags().items():
        words += [flag, value] if value else []
    return shlex.join(words)
