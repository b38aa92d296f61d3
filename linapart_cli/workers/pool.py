"""Worker processes under supervision.

`multiprocessing.Pool` hangs when a worker is killed, so this pool has its own loop: each worker has one pipe, answers
each task as it ends, and is replaced if it dies. The limits on time and memory are enforced by the kernel, which
also works inside a FLINT call.
"""

import os
import pickle
import resource
import signal
import time
from contextlib import suppress
from typing import Any

from ..pipeline.settings import Settings
from ..processes import die_with_parent
from .tasks import Answer, Batch, Fault, NotStarted, Resources, attempt, timed_out

OUT_OF_MEMORY = 99  # the exit code of a worker whose Python ran out of memory
# A worker hands back the rest of its batch after this long, in case the tasks are heavier than those before.
LONGEST_BATCH_SECONDS = 0.08
STOPPING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class _Worker:
    def __init__(self, settings: Settings, resources: Resources) -> None:
        import multiprocessing

        context = multiprocessing.get_context("fork")
        self.pipe, theirs = context.Pipe()
        self.batch: Batch = {}  # what it has not answered yet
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
        return self.process.exitcode or 0


class Pool:
    """Workers are started when there is work for them."""

    def __init__(self, settings: Settings, resources: Resources) -> None:
        self.settings, self.resources, self.size = settings, resources, resources.jobs
        self.workers: list[_Worker] = []
        self.suspects: set[int] = set()  # the tickets of tasks during which a worker has died once

    def idle(self) -> int:
        return self.size - sum(bool(worker.batch) for worker in self.workers)

    def submit(self, batch: Batch) -> None:
        worker = next((worker for worker in self.workers if not worker.batch), None)
        if worker is None or not worker.process.is_alive():
            worker = self._replace(worker)
        self._send(worker, batch)

    def answers(self, timeout: float) -> dict[int, Answer]:
        from multiprocessing.connection import wait

        busy: dict[Any, _Worker] = {worker.pipe: worker for worker in self.workers if worker.batch}
        answers: dict[int, Answer] = {}
        for pipe in wait(list(busy), timeout):
            worker = busy[pipe]
            try:
                answer, goes_on = pickle.loads(worker.pipe.recv_bytes())
            except (EOFError, OSError):
                answers |= self._after_death(worker)
                continue
            ticket = next(iter(worker.batch))
            del worker.batch[ticket]
            self.suspects.discard(ticket)
            answers[ticket] = answer
            if not goes_on:
                answers |= dict.fromkeys(reversed(worker.batch), NotStarted())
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
        worker.batch |= batch
        try:
            worker.pipe.send_bytes(pickle.dumps(list(batch.values()), pickle.HIGHEST_PROTOCOL))
        except OSError:
            worker.process.kill()  # `answers` finds it dead

    def _after_death(self, worker: _Worker) -> dict[int, Answer]:
        """Its task gets one more try in a fresh worker, unless it ran out of time."""
        code, (first, *rest) = worker.end(), worker.batch
        self.workers.remove(worker)
        answers: dict[int, Answer] = dict.fromkeys(reversed(rest), NotStarted())
        if code == -signal.SIGALRM and self.resources.timeout:
            answers[first] = timed_out(self.resources.timeout)
        elif first in self.suspects:
            answers[first] = self._second_death(code)
        else:
            self.suspects.add(first)
            self._send(self._replace(None), {first: worker.batch[first]})
            return answers
        self.suspects.discard(first)
        return answers

    def _second_death(self, code: int) -> Fault:
        if self.resources.memory and code != -signal.SIGKILL:
            return Fault(f"it needs more memory than {self.resources.memory / 2**20:,.0f} MB; raise --max-memory")
        cause = signal.Signals(-code).name if code < 0 else f"code {code}"
        cause = "lack of memory" if code == OUT_OF_MEMORY else cause
        return Fault(
            f"its worker died twice ({cause}), most likely for lack of memory; use fewer workers or a larger node"
        )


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
                signal.setitimer(signal.ITIMER_REAL, resources.timeout or 0)
                answer = attempt(task, settings)
                signal.setitimer(signal.ITIMER_REAL, 0)
                goes_on = time.perf_counter() - begun < LONGEST_BATCH_SECONDS
                pipe.send_bytes(pickle.dumps((answer, goes_on), pickle.HIGHEST_PROTOCOL))
                del answer
                if not goes_on:
                    break
    except MemoryError:
        os._exit(OUT_OF_MEMORY)
    except (EOFError, BrokenPipeError):
        return
