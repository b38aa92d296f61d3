"""A run of units, such as the cells of a block, as one task. It falls apart if it is slow or kills its worker.

So light cells cost the main process nothing, and a time-out, a death or a share still belongs to one cell.
"""

import pickle
import time
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

from ..pipeline.settings import Settings
from .schedule import Entry, Step
from .tasks import Fault

RUN_SECONDS = 0.5  # after which a worker hands back the rest of a run, in portions of about half as long
MOST_PORTIONS = 64


class Ledger(Protocol):
    """Does units one by one, and gathers what the main process needs to know of them."""

    def units(self, block: Any) -> list[Any]: ...

    def add(self, unit: Any) -> int:
        """Returns 0; or, for a unit that is too heavy to do here, into how many shares to cut it."""

    def add_fault(self, unit: Any, fault: Fault) -> None: ...
    def size(self, unit: Any) -> int: ...
    def closed(self) -> Any: ...


class Job(Protocol):
    def ledger(self, settings: Settings) -> Ledger: ...


class Portion(NamedTuple):
    """A whole block; or some of its units, pickled so that the main process can pass them on unseen."""

    content: Any
    size: int
    first: int = 0  # the position of its first unit in the block
    is_single: bool = False  # whether it is known to have only one unit that needs work
    shares: int = 0

    def units(self, ledger: Ledger) -> list[Any]:
        return pickle.loads(self.content) if isinstance(self.content, bytes) else ledger.units(self.content)


class Worked(NamedTuple):
    result: Any  # of the first units
    rest: list[Portion]


class DoPortion(NamedTuple):
    job: Job
    portion: Portion

    @property
    def has_many(self) -> bool:
        return not self.portion.is_single

    def run(self, settings: Settings) -> Worked:
        ledger, first = self.job.ledger(settings), self.portion.first
        units, deadline = self.portion.units(ledger), time.perf_counter() + RUN_SECONDS
        for done, unit in enumerate(units):
            if done and time.perf_counter() > deadline:
                return Worked(ledger.closed(), list(_portions(ledger, units[done:], first + done, done // 2)))
            if shares := ledger.add(unit):
                heavy = next(_portions(ledger, [unit], first + done, 1))._replace(shares=shares)
                return Worked(ledger.closed(), [heavy, *_portions(ledger, units[done + 1 :], first + done + 1, done)])
        return Worked(ledger.closed(), [])


def _portions(ledger: Ledger, units: Sequence[Any], first: int, length: int) -> Iterator[Portion]:
    length = max(length, 1 + len(units) // MOST_PORTIONS)
    for at in range(0, len(units), length):
        own = list(units[at : at + length])
        yield Portion(pickle.dumps(own), sum(map(ledger.size, own)), first + at, len(own) == 1)


class Run(Entry):
    """When it is finished, `result` is what its ledger gave, and its successors have the rest of its units."""

    def __init__(self, job: Job, portion: Portion, settings: Settings) -> None:
        super().__init__(portion.size)
        self.job, self.portion, self.settings = job, portion, settings
        self.first, self.is_one_cell = portion.first, portion.is_single
        self.result: Any = None
        self.step = self.first_step()

    def first_step(self) -> Step[Any]:
        return Step([DoPortion(self.job, self.portion)], lambda values: self.finish(values[0]))

    def successor(self, portion: Portion) -> "Run":
        return Run(self.job, portion, self.settings)

    def finish(self, worked: Worked) -> None:
        self.result, self.successors = worked.result, list(map(self.successor, worked.rest))
        self.weight = max(self.weight - sum(portion.size for portion in worked.rest), 0)
        self.portion, self.size = self.portion._replace(content=None), self.result_size()

    def result_size(self) -> int:
        """About as many bytes as its result holds."""
        return self.weight // 4

    def fail(self, fault: Fault) -> None:
        """Which unit was at fault is not known, so a run of several is cut up, and each is tried again."""
        ledger = self.job.ledger(self.settings)
        units = self.portion.units(ledger)
        if self.portion.is_single:
            for unit in units:
                ledger.add_fault(unit, fault)
        rest = [] if self.portion.is_single else list(_portions(ledger, units, self.first, 1))
        self.finish(Worked(ledger.closed(), rest))
