"""The run of `linapart shrink --abbreviate`: hold all results, have a worker name what recurs, and then write them."""

import re
import resource
from collections.abc import Iterator
from contextlib import suppress

from ..errors import UsageError
from ..formats.pieces import decoded, encoded
from ..formats.write.abbreviations import free_prefix
from ..pipeline.abbreviating import Abbreviate, Abbreviated, Shrunk
from ..pipeline.outcome import DONE
from ..pipeline.settings import Settings
from ..syntax.definitions import WORD
from ..workers.schedule import Entry, Scheduler, Step
from ..workers.tasks import Fault
from .decompose import Decomposing
from .entries import EndOfFile, Segments
from .notices import Listener
from .paths import Plan
from .rewritten import Rewriting

WILDCARD = re.compile(r"((?:\\\[\w+\]|[^\W_])+)(?:_|\?|:(?!=))")


class _NamingEntry(Entry):
    def __init__(self, task: Abbreviate) -> None:
        super().__init__(0)
        self.is_one_cell = False
        self.outcome: Abbreviated | Fault | None = None
        self.step = Step([task], lambda values: self.fail(values[0]))

    def fail(self, fault: Fault | Abbreviated) -> None:
        self.outcome = fault


class Abbreviating(Decomposing):
    def __init__(self, plan: Plan, settings: Settings, console: Listener) -> None:
        if plan.resume or plan.shard:
            flag = "--resume" if plan.resume else "--shard"
            raise UsageError(
                f"--abbreviate looks at all results at once, and so cannot take {flag}; shrink with {flag} first, and "
                "then shrink the whole result with --abbreviate"
            )
        super().__init__(plan, settings, console)
        self.abbreviated = Abbreviated({}, "")
        with suppress(ValueError, OSError):  # every output stays open until the end
            resource.setrlimit(resource.RLIMIT_NOFILE, 2 * resource.getrlimit(resource.RLIMIT_NOFILE)[1:])

    @property
    def resumable(self) -> bool:
        return False

    def finished_entries(self, scheduler: Scheduler) -> Iterator[Segments | EndOfFile]:
        entries, ledgers = [], []
        for entry in super().finished_entries(scheduler):
            entries.append(entry)
            if isinstance(entry, Segments):
                ledgers.append(entry.result)
                self.notices.hear(entry.result.heard)
                if entry.result.heard.error:
                    raise entry.result.heard.error
        self._name(ledgers, scheduler)
        for entry in entries:
            if isinstance(entry, Segments):
                entry.result = entry.result.put_together()
            yield entry

    def definitions(self) -> str:
        return self.abbreviated.definitions

    def _name(self, ledgers: list[Rewriting], scheduler: Scheduler) -> None:
        places, cells = [], []
        for ledger in ledgers:
            for position, (_, cell, outcome, _) in enumerate(ledger.done):
                if cell is not None and outcome.status == DONE and not cell.inert:
                    places.append((ledger, position))
                    cells.append(Shrunk(cell, decoded(outcome.data)))
        if not cells:
            return
        everything = [
            part for ledger in ledgers for before, _, outcome, _ in ledger.done for part in (before, outcome.data)
        ]
        task = Abbreviate(cells, frozenset(_bound_names(ledgers)), free_prefix(b"".join(everything)))
        (naming,) = scheduler.in_order([_NamingEntry(task)])
        if not isinstance(naming.outcome, Abbreviated) or naming.outcome.fault:
            self._give_up(naming.outcome)
            return
        self.abbreviated = naming.outcome
        coefficients, rank, is_whole = self.abbreviated.rank
        self.counts.update({"coefficients": coefficients, "rank": rank, "rank is higher": int(not is_whole)})
        self.counts.update({"names": self.abbreviated.names, "bytes of names": len(encoded(self.definitions()))})
        for number, output in self.abbreviated.outputs.items():
            ledger, position = places[number]
            before, cell, outcome, size = ledger.done[position]
            ledger.done[position] = before, cell, outcome._replace(data=encoded(output)), size
        has_code = any(ledger.survey.first_code for ledger in ledgers) or any(f.document.first_code for f in self.files)
        if self.abbreviated.names and has_code:
            self.console.warn(
                f"the input has code, which does not see into the names; load {self.plan.abbreviations} before it runs"
            )

    def _give_up(self, outcome: Abbreviated | Fault | None) -> None:
        cause = outcome.fault if isinstance(outcome, Abbreviated) else outcome.message if outcome else ""
        self.counts["check failed" if isinstance(outcome, Abbreviated) else "not abbreviated"] += 1
        self.console.error(f"nothing is abbreviated: {cause}")


def _bound_names(ledgers: list[Rewriting]) -> Iterator[str]:
    """Those that the file assigns, with the parameters of its functions; and the wildcards of its rules."""
    lefts = {cell.left for ledger in ledgers for _, cell, _, _ in ledger.done if cell and cell.left}
    for left in lefts:
        yield from WILDCARD.findall(left.text) if left.rule else WORD.findall(left.text.replace("_", " "))
        yield from () if left.rule else WORD.findall(left.text)
