"""The run of `linapart inspect`: what a file holds, found without decomposing it."""

import heapq
import shlex
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..algebra.ring import natural_key
from ..cell.hiding import hiding_functions
from ..cell.outcome import DONE, FAILED, MALFORMED, TEXT, Fault, Outcome
from ..cell.parsed import Parsed, is_code, is_other_text, items_of
from ..cell.problem import Problem
from ..cell.settings import Settings
from ..errors import InputError, ParseError, Refused
from ..formats.detect import Document, Reading
from ..formats.pieces import Cell
from ..syntax.program import DOT, Kind
from ..workers.pool import Executor, Resources
from ..workers.schedule import Entry, Scheduler, Steps, is_tiny
from .notices import Console, Notices, named, place

HEAVIEST = 5


class Findings(NamedTuple):
    outcome: Outcome  # its seconds are the predicted ones
    symbols: tuple[str, ...] = ()
    functions: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()
    letters: tuple[tuple[str, int, bool], ...] = ()  # text, highest power, whether it is linear


class Inspect(NamedTuple):
    cell: Cell

    def run(self, settings: Settings) -> Findings:
        cell = self.cell
        try:
            parsed = Parsed(cell.text, cell.dialect, cell.dialect, settings.limits)
            if parsed.nodes[parsed.root].kind == Kind.STRING:
                return Findings(Outcome(TEXT))
            problem = Problem(parsed, settings)
        except ParseError as error:
            status = TEXT if is_other_text(cell, error) else FAILED if is_code(cell, error) else MALFORMED
            return Findings(Outcome(status, message=str(error), offset=error.offset))
        except Refused as error:
            return Findings(Outcome(FAILED, message=str(error)))
        hiding = hiding_functions(parsed, bool(problem.poles()))
        generators = problem.ring.generators
        return Findings(
            Outcome(DONE, seconds=sum(problem.seconds), notes=(*parsed.parser.doubts.items(), *hiding)),
            tuple(g.label for g in generators if not g.root or g.opaque),
            tuple(
                {node.data[0] for node in parsed.nodes if node.kind == Kind.CALL and node.data[0] and node.data != DOT}
            ),
            tuple(g.label for g in generators if g.variable),
            tuple((pole.text, power, pole.linear) for pole, power in problem.poles().items()),
        )


def inspect(
    path: str, reading: Reading, settings: Settings, executor: Executor, resources: Resources, console: Console
) -> dict[str, Any]:
    notices = Notices(console, settings)
    document = Document(path, reading, notices.once)
    found: dict[str, set[str]] = {"symbols": set(), "functions": set(), "variables": set()}
    letters: dict[str, tuple[int, bool]] = {}
    heaviest: list[tuple[float, int, dict[str, Any]]] = []
    count = number = 0
    for entry in Scheduler(executor, settings, resources).in_order(_entries(document)):
        assert entry.result is not None
        (cell, findings), number = entry.result, number + 1
        outcome = findings.outcome
        if outcome.status == MALFORMED:
            raise InputError(f"{place(document.name, cell, outcome.offset)}: {outcome.message}")
        if outcome.status == FAILED:
            console.warn(
                f"{named(document.name, number, cell, outcome.offset)} cannot be decomposed: {outcome.message}"
            )
        notices.take(outcome.notes, document, cell)
        count += outcome.status != TEXT
        for name, names in found.items():
            names.update(getattr(findings, name))
        for text, power, linear in findings.letters:
            letters[text] = max(power, letters.get(text, (0,))[0]), linear
        if outcome.seconds:
            powers = sum(power for _, power, _ in findings.letters)
            where = {
                "cell": number,
                "line": cell.line,
                "name": cell.name,
                "bytes": len(cell.raw),
                "total_power": powers,
            }
            heaviest = heapq.nlargest(HEAVIEST, [*heaviest, (outcome.seconds, -number, where)])
    if not count and not document.empty:
        raise InputError(f"{document.name}:1:1: no expression was recognised; name its format with --from")
    lists = {name: sorted(names, key=natural_key) for name, names in found.items()}
    ordered = sorted(letters.items(), key=lambda item: (not item[1][1], len(item[0]), natural_key(item[0])))
    return {
        "version": 1,
        "file": document.name,
        "format": document.format,
        "cells": count,
        **lists,
        "letters": [{"letter": text, "power": power, "linear": linear} for text, (power, linear) in ordered],
        "heaviest": [where for _, _, where in heaviest],
        "command": _command(path, reading, lists["variables"], all(linear for _, linear in letters.values())),
    }


def _entries(document: Document) -> Iterator[Entry[tuple[Cell, Findings]]]:
    for cell in items_of(document):
        if isinstance(cell, Cell) and cell.text.isdigit() and not cell.inert:
            yield Entry(len(cell.raw), result=(cell, Findings(Outcome(DONE))))
        elif isinstance(cell, Cell) and not cell.inert:
            yield Entry(len(cell.raw), steps=_steps(cell), tiny=is_tiny(cell.text))


def _steps(cell: Cell) -> Steps[tuple[Cell, Findings]]:
    values = yield [Inspect(cell)]
    return cell, Findings(Outcome(FAILED, message=values.message)) if isinstance(values, Fault) else values[0]


def _command(path: str, reading: Reading, variables: list[str], linear: bool) -> str:
    words = ["linapart", "decompose", path, *(["-v", ",".join(variables)] if variables else [])]
    for flag, value in reading.flags().items():
        words += [flag, value] if value else []
    return shlex.join(words + ([] if linear or len(variables) < 2 else ["--method", "groebner"]))
