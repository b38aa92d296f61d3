"""Worker processes under supervision.

`multiprocess.Pool` hangs when a worker is killed, so this pool has its own loop: each worker has one pipe, answers
each task as it ends, and is replaced if it dies. The limits on time and memory are enforced by the kernel, which
also works inside a FLINT call.
"""

import os
import pickle
import resource
import signal
import time
from collections import deque
from contextlib import suppress
from typing import Any, NamedTuple, Protocol

from ..cell.outcome import Fault
from ..cell.settings import Settings
from ..lifeline import die_with_parent

OUT_OF_MEMORY = 99  # the exit code of a worker whose Python ran out of memory
# A worker hands back the rest of its batch after this long, in case the tasks are heavier than those before.
LONGEST_BATCH_SECONDS = 0.05
STOPPING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Task(Protocol):
    def run(self, settings: Settings) -> Any: ...


class Resources(NamedTuple):
    jobs: int = 1
    timeout: float | None = None  # seconds for one cell
    memory: int | None = None  # bytes for one worker


class Answer(NamedTuple):
    ticket: Any
    value: Any  # None if the task was not started, and must be submitted again
    seconds: float


Batch = list[tuple[Any, Task]]  # (a ticket that comes back with the answer, the task)


class Executor(Protocol):
    size: int

    def idle(self) -> int: ...
    def submit(self, batch: Batch) -> None: ...
    def answers(self, timeout: float) -> list[Answer]: ...
    def close(self) -> None: ...


def timed_out(seconds: float) -> Fault:
    return Fault(f"it took more than {seconds:g} s; raise --cell-timeout")


def attempt(task: Task, settings: Settings) -> Any:
    """One cell must not end a run of hours, so even a bug of ours only fails that cell."""
    try:
        return task.run(settings)
    except MemoryError:
        raise
    except Exception as error:
        if os.environ.get("LINAPART_DEBUG"):
            raise
        return Fault(f"an internal error occurred ({type(error).__name__}: {error}); please report this as a bug")


class _Worker:
    def __init__(self, settings: Settings, resources: Resources) -> None:
        import multiprocess

        context = multiprocess.get_context("fork")
        self.pipe, theirs = context.Pipe()
        self.batch: deque[tuple[Any, Task]] = deque()
        self.process = context.Process(target=_serve, args=(theirs, self.pipe, os.getpid(), settings, resources))
        # The child must not run our handlers before it has installed its own.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, STOPPING_SIGNALS)
        try:
            self.process.daemon = True
            self.process.start()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
        theirs.close()

    def end(self) -> int:
        self.process.kill()
        self.process.join()
        self.pipe.close()
        return self.process.exitcode


class Pool:
    """Workers are started when there is work for them."""

    def __init__(self, settings: Settings, resources: Resources) -> None:
        self.settings, self.resources, self.size = settings, resources, resources.jobs
        self.workers: list[_Worker] = []
        self.suspects: list[Any] = []  # the tickets of tasks during which a worker has died once

    def idle(self) -> int:
        return self.size - sum(bool(worker.batch) for worker in self.workers)

    def submit(self, batch: Batch) -> None:
        worker = next((worker for worker in self.workers if not worker.batch), None)
        if worker is None or not worker.process.is_alive():
            worker = self._replace(worker)
        self._send(worker, batch)

    def answers(self, timeout: float) -> list[Answer]:
        from multiprocess.connection import wait

        busy = {worker.pipe: worker for worker in self.workers if worker.batch}
        answers = []
        for pipe in wait(list(busy), timeout):
            worker = busy[pipe]
            try:
                value, seconds, goes_on = pickle.loads(pipe.recv_bytes())
            except (EOFError, OSError):
                answers += self._after_death(worker)
                continue
            ticket = worker.batch.popleft()[0]
            self.suspects = [suspect for suspect in self.suspects if suspect is not ticket]
            answers.append(Answer(ticket, value, seconds))
            if not goes_on:
                answers += [Answer(ticket, None, 0.0) for ticket, _ in worker.batch]
                worker.batch.clear()
        return answers

    def close(self) -> None:
        for worker in self.workers:
            worker.process.kill()
        while self.workers:
            self.workers.pop().end()

    def _replace(self, old: _Worker | None) -> _Worker:
        if old is not None:
            old.end()
            self.workers.remove(old)
        self.workers.append(_Worker(self.settings, self.resources))
        return self.workers[-1]

    def _send(self, worker: _Worker, batch: Batch) -> None:
        worker.batch.extend(batch)
        try:
            # The standard pickle: multiprocess's own is 25 times slower. It carries only our own objects.
            worker.pipe.send_bytes(pickle.dumps([task for _, task in batch], pickle.HIGHEST_PROTOCOL))
        except OSError:
            worker.process.kill()  # `answers` finds it dead

    def _after_death(self, worker: _Worker) -> list[Answer]:
        """Its task gets one more try in a fresh worker, unless it ran out of time."""
        code, (first, *rest) = worker.end(), worker.batch
        self.workers.remove(worker)
        answers = [Answer(ticket, None, 0.0) for ticket, _ in rest]
        if code == -signal.SIGALRM and self.resources.timeout:
            fault = timed_out(self.resources.timeout)
        elif not any(suspect is first[0] for suspect in self.suspects):
            self.suspects.append(first[0])
            self._send(self._replace(None), [first])
            return answers
        elif self.resources.memory and code != -signal.SIGKILL:
            fault = Fault(f"it needs more memory than {self.resources.memory / 2**20:,.0f} MB; raise --max-memory")
        else:
            cause = (
                signal.Signals(-code).name
                if code < 0
                else "lack of memory"
                if code == OUT_OF_MEMORY
                else f"code {code}"
            )
            fault = Fault(
                f"its worker died twice ({cause}), most likely for lack of memory; use fewer workers or a larger node"
            )
        self.suspects = [suspect for suspect in self.suspects if suspect is not first[0]]
        return [Answer(first[0], fault, 0.0), *answers]


def _serve(pipe: Any, other_end: Any, parent: int, settings: Settings, resources: Resources) -> None:
    other_end.close()
    die_with_parent()
    if os.getppid() != parent:
        return
    for number in (*STOPPING_SIGNALS, signal.SIGALRM):
        signal.signal(number, signal.SIG_IGN if number == signal.SIGINT else signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOPPING_SIGNALS)
    # FLINT prints to standard output before it aborts, which would end up inside the result.
    for descriptor in (0, 1) if os.environ.get("LINAPART_DEBUG") else (0, 1, 2):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # SymEngine imports NumPy where there is one
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if resources.memory:
        hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
        limit = resources.memory if hard == resource.RLIM_INFINITY else min(resources.memory, hard)
        with suppress(ValueError, OSError):  # macOS refuses
            resource.setrlimit(resource.RLIMIT_DATA, (limit, hard))
    try:
        while True:
            tasks, begun = pickle.loads(pipe.recv_bytes()), time.perf_counter()
            for task in tasks:
                started = time.perf_counter()
                signal.setitimer(signal.ITIMER_REAL, resources.timeout or 0)
                value = attempt(task, settings)
                signal.setitimer(signal.ITIMER_REAL, 0)
                now = time.perf_counter()
                goes_on = now - begun < LONGEST_BATCH_SECONDS
                pipe.send_bytes(pickle.dumps((value, now - started, goes_on), pickle.HIGHEST_PROTOCOL))
                del value
                if not goes_on:
                    break
    except MemoryError:
        os._exit(OUT_OF_MEMORY)
    except (EOFError, BrokenPipeError):
        return
