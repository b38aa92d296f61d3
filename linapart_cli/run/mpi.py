"""The same tasks on the ranks of an MPI job, through mpi4py.futures. Rank 0 reads and writes; the others work.

Each working rank runs its tasks in a pool of one process, so a cell that aborts or overruns costs no rank.
"""

import signal
import sys
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from ..errors import UsageError
from .pool import STOPPING_SIGNALS, Answer, Batch, Pool, Resources, Task
from .settings import Settings


@contextmanager
def ranks() -> Iterator[Any]:
    """On rank 0, the executor of the other ranks, or None if there are none. The others serve it, and then exit."""
    try:
        from mpi4py import MPI
        from mpi4py.futures import MPICommExecutor
    except (ImportError, RuntimeError):
        raise UsageError(
            "--mpi needs mpi4py and an MPI library; install the extra with pip install 'linapart[mpi]' (from a "
            "checkout: pip install '.[mpi]'), and load your cluster's MPI or pip install mpich"
        ) from None
    world = MPI.COMM_WORLD
    if world.size == 1:
        yield None
        return
    if world.rank:
        # Rank 0 ends the job once it has saved the journal.
        for number in STOPPING_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        with MPICommExecutor(world, root=0):
            pass  # entering serves rank 0 until it is done, and leaving would swallow an exit
        sys.exit(0)
    manager = MPICommExecutor(world, root=0)
    executor = manager.__enter__()
    yield executor
    manager.__exit__(None, None, None)


def abort(code: int) -> None:
    """End all ranks at once, whatever they are doing."""
    module = sys.modules.get("mpi4py.MPI")
    if module is not None and module.COMM_WORLD.size > 1:
        module.COMM_WORLD.Abort(code)


class RankPool:
    def __init__(self, executor: Any, settings: Settings, resources: Resources) -> None:
        self.executor, self.settings, self.resources = executor, settings, resources._replace(jobs=1)
        self.size: int = executor.num_workers
        self.running: dict[Future[list[Answer]], Batch] = {}

    def idle(self) -> int:
        return self.size - len(self.running)

    def submit(self, batch: Batch) -> None:
        tasks = [task for _, task in batch]
        self.running[self.executor.submit(_on_rank, tasks, self.settings, self.resources)] = batch

    def answers(self, timeout: float) -> list[Answer]:
        answers = []
        for future in wait(self.running, timeout, FIRST_COMPLETED).done:
            batch = self.running.pop(future)
            answers += [answer._replace(ticket=batch[answer.ticket][0]) for answer in future.result()]
        return answers

    def close(self) -> None:
        self.running.clear()


@lru_cache(maxsize=1)
def _local_pool(settings: Settings, resources: Resources) -> Pool:
    return Pool(settings, resources)


def _on_rank(tasks: list[Task], settings: Settings, resources: Resources) -> list[Answer]:
    pool = _local_pool(settings, resources)
    pool.submit(list(enumerate(tasks)))
    answers: list[Answer] = []
    while len(answers) < len(tasks):
        answers += pool.answers(60)
    return answers
