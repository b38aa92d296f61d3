"""Fan tasks out over an executor, and hand their results back in the order of the input, in bounded memory."""

import re
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, Generic, TypeVar

from ..cell.outcome import Fault
from ..cell.settings import Settings
from .pool import Answer, Executor, Resources, Task, attempt, timed_out

Result = TypeVar("Result")
# The work on one cell: it yields lists of tasks, and is sent the list of their values, or the first Fault.
Steps = Generator[list[Task], Any, Result]

# How far reading may run ahead of a slow cell: some 15 MB of entries, and as much of their text.
MOST_ENTRIES, MOST_BYTES = 10_000, 16 << 20
# A message to a worker and back takes about 0.2 ms, so light tasks go in batches of this length.
BATCH_SECONDS, LARGEST_BATCH = 0.005, 64
# Starting a worker takes about this long. Until the main process has spent as much, it does tiny tasks itself.
INLINE_SECONDS = 0.03
# Finished entries that wait for an earlier one are put on disk after this long, or beyond half of MOST_BYTES.
PARKING_SECONDS = 0.5
STALL_SECONDS = 3


class Entry(Generic[Result]):
    """One place in the output. It has a result from the start, or the steps that lead to one."""

    def __init__(self, size: int, result: Result | None = None, steps: Steps[Result] | None = None, tiny: bool = False):
        self.size = size  # the bytes that it holds
        self.result, self.steps, self.tiny = result, steps, tiny
        self.values: list[Any] = []
        self.missing = 0
        self.seconds = 0.0

    def finished(self) -> None:
        """Called when the steps have given the result."""

    def park(self) -> None:
        """Called when the result has to wait. It may be moved to disk, with `size` lowered."""


def is_tiny(text: str) -> bool:
    """Whether an expression is sure to take only milliseconds, so that it can do without a worker."""
    if len(text) > 200 or re.search(r"(?:\^|\*\*)(?!\s*-?\d\b(?!\s*(?:\^|\*\*)))|\d[eE][-+]?\d{3}", text):
        return False
    weight = sum(map(int, re.findall(r"(?:\^|\*\*)\s*-?(\d)", text))) + text.count("(")
    return weight <= 12 and len(set(re.findall(r"[^\W\d]\w*", text))) <= 6


class Scheduler:
    def __init__(
        self, executor: Executor, settings: Settings, resources: Resources, stalled: Callable[[], None] = lambda: None
    ) -> None:
        self.executor, self.settings, self.resources = executor, settings, resources
        self.stalled = stalled  # called while one entry has held up the output for STALL_SECONDS
        self.ready: deque[tuple[tuple[Entry[Any], int], Task]] = deque()
        self.unparked: dict[Entry[Any], float] = {}  # finished entries that wait, and since when
        self.held = 0
        self.average = 1.0  # seconds that a recent task took
        self.inline = 0.0 if resources.timeout or resources.memory else INLINE_SECONDS

    def in_order(self, entries: Iterable[Entry[Result]]) -> Iterator[Entry[Result]]:
        source: Iterator[Entry[Result]] | None = iter(entries)
        window: deque[Entry[Result]] = deque()
        moved = time.monotonic()
        while source or window:
            self._dispatch(keep=source is not None and self._may_read(window))
            if window and window[0].steps is None:
                entry = window.popleft()
                self.held -= entry.size
                self.unparked.pop(entry, None)
                yield entry
                moved = time.monotonic()
            elif source and self._may_read(window):
                if (new := next(source, None)) is None:
                    source = None
                    continue
                window.append(new)
                self.held += new.size
                if new.steps is not None:
                    self._advance(new, None)
            else:
                self.park(PARKING_SECONDS)
                if time.monotonic() - moved > STALL_SECONDS:
                    self.stalled()
                for answer in self.executor.answers(PARKING_SECONDS):
                    self._receive(answer)

    def park(self, older_than: float) -> None:
        now = time.monotonic()
        for entry, since in list(self.unparked.items()) if self._must_park(now, older_than) else ():
            if now - since < older_than and self.held < MOST_BYTES // 2:
                break
            del self.unparked[entry]
            self.held -= entry.size
            entry.park()
            self.held += entry.size

    def _must_park(self, now: float, older_than: float) -> bool:
        return now - next(iter(self.unparked.values()), now) >= older_than or self.held >= MOST_BYTES // 2

    def _batch_size(self) -> int:
        return max(1, min(LARGEST_BATCH, int(BATCH_SECONDS / self.average)))

    def _may_read(self, window: deque[Entry[Any]]) -> bool:
        """Read one batch ahead of the idle workers. Cells larger than the window still go to all workers at once."""
        idle = self.executor.idle()
        if len(self.ready) >= (idle + 1) * self._batch_size() or len(window) >= MOST_ENTRIES:
            return False
        return self.held < MOST_BYTES or (idle > len(self.ready) and len(window) < 8 * self.executor.size)

    def _dispatch(self, keep: bool) -> None:
        """With `keep`, more tasks are about to be read, so only full batches go out."""
        size = self._batch_size()
        while len(self.ready) >= (size if keep else 1) and (idle := self.executor.idle()):
            count = size if keep else min(size, -(-len(self.ready) // idle))
            tickets = [self.ready.popleft() for _ in range(count)]
            self.executor.submit([(ticket, ticket[1]) for ticket in tickets])
            self.inline = 0.0

    def _advance(self, entry: Entry[Any], values: Any) -> None:
        assert entry.steps is not None
        try:
            tasks = entry.steps.send(values)
            while entry.tiny and self.inline > 0:
                started = time.perf_counter()
                values = [attempt(task, self.settings) for task in tasks]
                self.inline -= time.perf_counter() - started
                tasks = entry.steps.send(next((value for value in values if isinstance(value, Fault)), values))
        except StopIteration as stop:
            self.held -= entry.size
            entry.result, entry.steps, entry.values = stop.value, None, []
            entry.finished()
            self.held += entry.size
            self.unparked[entry] = time.monotonic()
            return
        entry.values, entry.missing = [None] * len(tasks), len(tasks)
        tickets = [((entry, position), task) for position, task in enumerate(tasks)]
        if values is None:
            self.ready.extend(tickets)
        else:
            # Shares go first, the last before the others: late letters have the most chains.
            self.ready.extendleft(tickets)
            self.average = 1.0

    def _receive(self, answer: Answer) -> None:
        (entry, position), value = answer.ticket[0], answer.value
        if entry.steps is None:
            return
        if value is None:
            self.ready.appendleft(answer.ticket)
            return
        self.average = max(answer.seconds, 0.8 * self.average if self.average < 1 else 0, 1e-6)
        entry.seconds += answer.seconds
        if self.resources.timeout and entry.seconds > self.resources.timeout:
            value = timed_out(self.resources.timeout)
        if isinstance(value, Fault):
            self.ready = deque(ticket for ticket in self.ready if ticket[0][0] is not entry)
            self._advance(entry, value)
            return
        entry.values[position] = value
        entry.missing -= 1
        if not entry.missing:
            self._advance(entry, entry.values)
