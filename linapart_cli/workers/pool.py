"""Worker processes under supervision.

`multiprocess.Pool` hangs when a worker is killed, so this pool has its own loop: each worker has one pipe, answers
each task as it ends, and is replaced if it dies.
"""

import os
import select
import signal
import time
from collections import deque
from typing import Any

from ..pipeline.settings import Settings
from .children import Child, is_threaded
from .crew import WHOLE_PROGRESS, Board
from .messages import Inbox, send
from .tasks import Answer, Batch, Fault, Finished, NotStarted, Resources, Task, timed_out
from .worker import OUT_OF_MEMORY, serve, serve_in_new_interpreter

# The main process lets the answers to light tasks gather for up to this long, instead of waking for each.
GATHERING_SECONDS = 0.005


class _Worker:
    def __init__(self, settings: Settings, resources: Resources, board: Board, seat: int) -> None:
        self.seat = seat
        self.process = Child(serve_in_new_interpreter if is_threaded() else serve, os.getpid(), board.descriptor, seat)
        self.inbox = Inbox(self.process.descriptor)
        self.unanswered: deque[tuple[int, Task[Any]]] = deque()  # with their tickets
        self.task_seconds = 0.0  # of its latest task
        self.send((settings, resources))

    def send(self, message: Any) -> None:
        try:
            send(self.process.descriptor, message)
        except OSError:
            self.process.kill()  # `answers` finds it dead

    def seconds_left(self) -> float:
        """A guess at how long it needs to reach the last task of its batch."""
        if self.inbox.unfinished:
            return 0.0
        return self.task_seconds * (len(self.unanswered) - 1)

    def hand_back(self, answers: dict[int, Answer]) -> None:
        """The last first, since each goes to the front of the queue."""
        while self.unanswered:
            ticket, _ = self.unanswered.pop()
            answers[ticket] = NotStarted()


class Pool:
    """Workers are started when there is work for them. They end with the thread that uses the pool."""

    ranks = 1

    def __init__(self, settings: Settings, resources: Resources) -> None:
        self.settings, self.resources, self.size = settings, resources, resources.jobs
        self.board: Board | None = None  # while there are workers
        self.resting: list[_Worker] = []
        self.busy: dict[int, _Worker] = {}  # by the descriptor of their pipe
        self.pipes = select.poll()  # of the busy ones
        self.suspects: set[int] = set()  # the tickets of tasks during which a worker has died once

    def start(self) -> None:
        """Start all workers now."""
        while len(self.resting) + len(self.busy) < self.size:
            self.resting.append(self._new_worker())

    def use(self, settings: Settings) -> None:
        self.close()
        self.settings = settings

    def idle(self) -> int:
        return self.board.idle() if self.board else self.size

    def progress(self) -> dict[int, float]:
        board, workers = self.board, self.busy.values()
        return {w.unanswered[0][0]: board.progress[w.seat] / WHOLE_PROGRESS for w in workers} if board else {}

    def submit(self, batch: Batch) -> None:
        while self.resting and not self.resting[-1].process.is_alive():
            self.resting.pop().process.end()
        self._employ(self.resting.pop() if self.resting else self._new_worker(), batch)

    def answers(self, timeout: float) -> dict[int, Answer]:
        answers: dict[int, Answer] = {}
        ready = self.pipes.poll(0) or self._wait(timeout)
        for descriptor, _ in ready:
            worker = self.busy[descriptor]
            try:
                self._read(worker, answers)
            except EOFError:
                self._after_death(worker, answers)
        if not ready:
            # The pipe of a dead worker stays open if a process that another thread has forked holds its end.
            for worker in [worker for worker in self.busy.values() if not worker.process.is_alive()]:
                self._after_death(worker, answers)
        return answers

    def close(self) -> None:
        for worker in list(self.busy.values()):
            self._release(worker)
            self.resting.append(worker)
        for worker in self.resting:
            worker.process.kill()
        while self.resting:
            self.resting.pop().process.end()
        if self.board:
            os.close(self.board.descriptor)
        self.board = None

    def _new_worker(self) -> _Worker:
        self.board = self.board or Board.new(self.size)
        taken = {worker.seat for worker in [*self.resting, *self.busy.values()]}
        seat = next(seat for seat in range(self.size) if seat not in taken)
        return _Worker(self.settings, self.resources, self.board, seat)

    def _tell_workers(self, seat: int) -> None:
        """That the worker in this seat has begun or ended a batch."""
        assert self.board is not None
        self.board.helpers[seat] = 0  # it has some only if it has died
        self.board.resting[0] = self.size - len(self.busy)

    def _wait(self, timeout: float) -> list[tuple[int, int]]:
        """Gather for half the time that the quickest worker has left, so that it is not kept waiting for more work."""
        if soonest := min((worker.seconds_left() for worker in self.busy.values()), default=0.0):
            time.sleep(min(soonest / 2, GATHERING_SECONDS))
        milliseconds = 1000 * timeout
        return self.pipes.poll(milliseconds)

    def _employ(self, worker: _Worker, batch: Batch) -> None:
        self.pipes.register(worker.process.descriptor, select.POLLIN)
        self.busy[worker.process.descriptor] = worker
        self._tell_workers(worker.seat)
        worker.unanswered.extend(batch.items())
        worker.send(list(batch.values()))

    def _release(self, worker: _Worker) -> None:
        del self.busy[worker.process.descriptor]
        self._tell_workers(worker.seat)
        self.pipes.unregister(worker.process.descriptor)

    def _read(self, worker: _Worker, answers: dict[int, Answer]) -> None:
        for value, seconds, goes_on in worker.inbox.read():
            ticket, _ = worker.unanswered.popleft()
            answers[ticket] = value if isinstance(value, Fault) else Finished(value, seconds)
            worker.task_seconds = seconds
            if not goes_on:
                worker.hand_back(answers)
        if not worker.unanswered:
            self._release(worker)
            self.resting.append(worker)

    def _after_death(self, worker: _Worker, answers: dict[int, Answer]) -> None:
        """Its task gets one more try in a fresh worker, unless it ran out of time."""
        self._release(worker)
        code = worker.process.end()
        ticket, task = worker.unanswered.popleft()
        worker.hand_back(answers)
        if code == -signal.SIGALRM and self.resources.timeout:
            answers[ticket] = timed_out(self.resources.timeout)
        elif ticket in self.suspects:
            answers[ticket] = self._second_death(code)
        else:
            self.suspects.add(ticket)
            self._employ(self._new_worker(), {ticket: task})

    def _second_death(self, code: int | None) -> Fault:
        if self.resources.memory and code != -signal.SIGKILL:
            return Fault(f"it needs more memory than {self.resources.memory / 2**20:,.0f} MB; raise --max-memory")
        return Fault(
            f"its worker died twice ({_cause(code)}), most likely for lack of memory; use fewer workers or a larger "
            "node"
        )


def _cause(code: int | None) -> str:
    if code is None:
        return "its exit code is not known"
    if code == OUT_OF_MEMORY:
        return "lack of memory"
    names = {-number.value: number.name for number in signal.Signals}
    return names.get(code, f"code {code}")
