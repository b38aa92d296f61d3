"""Fan tasks out over an executor, and hand their results back in the order of the input, in bounded memory."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count
from typing import Any, Generic, NamedTuple, TypeVar

from ..pipeline.settings import Settings
from .tasks import Answer, Executor, Fault, Finished, NotStarted, Resources, Task, attempt, timed_out

Reply = TypeVar("Reply")
Work = TypeVar("Work", bound="Entry")

# All of these are heuristics. How far reading may run ahead of a slow cell:
MOST_ENTRIES, MOST_BYTES = 10_000, 16 << 20
# Light tasks go in batches of about this length, so that messages cost little beside them.
BATCH_SECONDS, LARGEST_BATCH = 0.03, 64
# The main process does tiny tasks itself until it has spent this long on them, so a tiny input starts no worker.
INLINE_SECONDS = 0.03
# Finished entries that wait for an earlier one are put on disk after this long, or beyond half of MOST_BYTES.
PARKING_SECONDS = 0.5
STALL_SECONDS = 3
TICK_SECONDS = 0.4


class Step(Generic[Reply]):
    """Tasks that can run side by side, and what to do with their values: that gives the next step, if there is one."""

    def __init__(self, tasks: Sequence[Task[Reply]], then: Callable[[list[Reply]], "Step[Any] | None"]) -> None:
        self.tasks, self.then = tasks, then
        self.values: dict[int, Reply] = {}  # by the position of their task


class Entry:
    """One place in the output. It is finished when it has no step."""

    def __init__(self, size: int) -> None:
        self.size = size  # the bytes that it holds
        self.weight = size  # the bytes of the input that it stands for
        self.step: Step[Any] | None = None
        self.tiny = False  # whether its tasks can do without a worker
        self.seconds = 0.0
        self.part_done = 0.0

    def fail(self, fault: Fault) -> None:
        """Called in the place of the rest of its steps."""
        raise NotImplementedError

    def park(self) -> None:
        """Called when it is finished and has to wait. Its result may be moved to disk, with `size` lowered."""


class Tally(NamedTuple):
    """Bytes of the input that are done."""

    worked: float
    free: int  # those that needed no task, such as resumed cells


class _Ticket(NamedTuple):
    entry: Entry
    step: Step[Any]
    position: int


class Scheduler:
    def __init__(
        self,
        executor: Executor,
        settings: Settings,
        resources: Resources,
        stalled: Callable[[], None] = lambda: None,
        tick: Callable[[Tally], None] = lambda _: None,
    ) -> None:
        self.executor, self.settings, self.resources = executor, settings, resources
        self.stalled = stalled  # called while one entry has held up the output for STALL_SECONDS
        self.tick = tick  # called about twice a second, also during a slow cell
        self.worked = self.free = 0
        self.ready: deque[_Ticket] = deque()
        self.running: dict[int, _Ticket] = {}
        self.numbers = count()
        self.unparked: dict[Entry, float] = {}  # finished entries that wait, and since when
        self.held = 0  # the bytes of all entries in the window
        self.average = 1.0  # seconds that a recent task took
        self.inline = 0.0 if resources.timeout or resources.memory else INLINE_SECONDS

    def in_order(self, entries: Iterable[Work]) -> Iterator[Work]:
        source: Iterator[Work] | None = iter(entries)
        window: deque[Work] = deque()
        moved = ticked = time.monotonic()
        while source or window:
            if time.monotonic() - ticked > TICK_SECONDS:
                ticked = time.monotonic()
                self.tick(self._tally())
            self._dispatch(keep=source is not None and self._may_read(len(window)))
            if window and window[0].step is None:
                entry = window.popleft()
                self.held -= entry.size
                self.unparked.pop(entry, None)
                yield entry
                moved = time.monotonic()
            elif source and self._may_read(len(window)):
                if (new := next(source, None)) is None:
                    source = None
                else:
                    window.append(new)
                    self._start(new)
            else:
                self.park(PARKING_SECONDS)
                if time.monotonic() - moved > STALL_SECONDS:
                    self.stalled()
                for number, answer in self.executor.answers(PARKING_SECONDS).items():
                    self._receive(self.running.pop(number), answer)

    def park(self, older_than: float) -> None:
        now = time.monotonic()
        while self.unparked:
            entry, since = next(iter(self.unparked.items()))
            if now - since < older_than and self.held < MOST_BYTES // 2:
                break
            del self.unparked[entry]
            self.held -= entry.size
            entry.park()
            self.held += entry.size

    def _tally(self) -> Tally:
        """A cell in shares counts in part."""
        begun = {ticket.entry for ticket in [*self.running.values(), *self.ready]}
        return Tally(self.worked + sum(entry.weight * entry.part_done for entry in begun), self.free)

    def _batch_size(self) -> int:
        return max(1, min(LARGEST_BATCH, int(BATCH_SECONDS / self.average)))

    def _may_read(self, waiting: int) -> bool:
        """Read one batch ahead of the idle workers. Cells larger than the window still go to all workers at once."""
        idle = self.executor.idle()
        if len(self.ready) >= (idle + 1) * self._batch_size() or waiting >= MOST_ENTRIES:
            return False
        return self.held < MOST_BYTES or (idle > len(self.ready) and waiting < 8 * self.executor.size)

    def _dispatch(self, keep: bool) -> None:
        """With `keep`, more tasks are about to be read, so only full batches go out."""
        size = self._batch_size()
        while len(self.ready) >= (size if keep else 1) and (idle := self.executor.idle()):
            length = size if keep else min(size, -(-len(self.ready) // idle))
            tickets = {next(self.numbers): self.ready.popleft() for _ in range(length)}
            self.running |= tickets
            self.executor.submit({number: step.tasks[position] for number, (_, step, position) in tickets.items()})
            self.inline = 0.0

    def _start(self, entry: Entry) -> None:
        self.held += entry.size
        if entry.step is None:
            self.free += entry.weight
            return
        tickets = [_Ticket(entry, entry.step, position) for position in range(len(entry.step.tasks))]
        if not entry.tiny or self.inline <= 0:
            self.ready.extend(tickets)
            return
        started = time.perf_counter()
        for ticket in tickets:
            self._receive(ticket, attempt(ticket.step.tasks[ticket.position], self.settings))
        self.inline -= time.perf_counter() - started

    def _receive(self, ticket: _Ticket, answer: Answer) -> None:
        entry, step, position = ticket
        if entry.step is not step:  # another of its tasks has failed
            return
        if isinstance(answer, NotStarted):
            self.ready.appendleft(ticket)
            return
        if isinstance(answer, Finished):
            self.average = max(answer.seconds, 0.8 * self.average if self.average < 1 else 0, 1e-6)
            entry.seconds += answer.seconds
            step.values[position] = answer.value
            entry.part_done = max(entry.part_done, (len(step.values) - 1) / len(step.tasks))
            if self.resources.timeout and entry.seconds > self.resources.timeout:
                answer = timed_out(self.resources.timeout)
        if isinstance(answer, Fault) or len(step.values) == len(step.tasks):
            self._advance(entry, step, answer if isinstance(answer, Fault) else None)

    def _advance(self, entry: Entry, step: Step[Any], fault: Fault | None) -> None:
        self.held -= entry.size
        if fault is None:
            entry.step = step.then([step.values[position] for position in range(len(step.tasks))])
        else:
            self.ready = deque(ticket for ticket in self.ready if ticket.entry is not entry)
            entry.step = None
            entry.fail(fault)
        self.held += entry.size
        if entry.step is None:
            self.worked += entry.weight
            self.unparked[entry] = time.monotonic()
        else:
            # Shares go first, the last before the others: late letters have the most chains.
            self.ready.extendleft(_Ticket(entry, entry.step, position) for position in range(len(entry.step.tasks)))
            self.average = 1.0
