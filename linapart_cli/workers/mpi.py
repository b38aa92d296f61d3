"""The same tasks on the ranks of an MPI job, through mpi4py.futures. Rank 0 reads and writes; the others work.

Each working rank runs its tasks in a pool of one process, so a cell that aborts or overruns costs no rank. A process
that has started MPI must not fork, so that pool belongs to a foreman, which is forked before.
"""

import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from typing import Any

from ..errors import UsageError
from ..pipeline.settings import Settings
from ..processes import die_with_parent
from .children import Child
from .messages import Inbox, send
from .pool import Pool
from .tasks import Answer, Batch, Resources

# Where launchers say how many tasks they have started.
TASK_COUNTS = ("SLURM_STEP_NUM_TASKS", "PMI_SIZE", "OMPI_COMM_WORLD_SIZE")
STOPPING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
WAITING_SECONDS = 60  # of a foreman for its worker, at a time; it has nothing else to do
_foreman: list[Child] = []  # mpi4py calls `_on_rank` by name, so that finds it here


@contextmanager
def ranks() -> Iterator[Any]:
    """On rank 0, the executor of the other ranks, or None if there are none. The others serve it, and then exit."""
    _foreman.append(Child(_serve_rank))
    try:
        with _joined() as executor:
            yield executor
    finally:
        _end_foreman()


@contextmanager
def _joined() -> Iterator[Any]:
    try:
        from mpi4py import MPI
        from mpi4py.futures import MPICommExecutor
    except (ImportError, RuntimeError):
        raise UsageError(
            "--mpi needs mpi4py and an MPI library; install the extra with pip install 'linapart[mpi]' (from a "
            "checkout: pip install '.[mpi]'), load your cluster's MPI or pip install mpich, and start with mpiexec or "
            "srun --mpi=pmix"
        ) from None
    world = MPI.COMM_WORLD
    if world.rank == 0:
        _end_foreman()
    if world.size == 1:
        MPI.Finalize()
        _refuse_singletons()
        yield None
        return
    if world.rank:
        # Rank 0 ends the job once it has saved the journal.
        _ignore_stopping_signals()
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
    if module is not None and not module.Is_finalized() and module.COMM_WORLD.size > 1:
        module.COMM_WORLD.Abort(code)


class RankPool:
    def __init__(self, executor: Any, settings: Settings, resources: Resources) -> None:
        self.executor, self.settings, self.resources = executor, settings, resources._replace(jobs=1)
        self.size: int = executor.num_workers
        self.ranks = self.size
        self.running: set[Future[dict[int, Answer]]] = set()

    def start(self) -> None:
        """The ranks are running already."""

    def idle(self) -> int:
        return self.size - len(self.running)

    def progress(self) -> dict[int, float]:
        return {}

    def submit(self, batch: Batch) -> None:
        self.running.add(self.executor.submit(_on_rank, batch, self.settings, self.resources))

    def answers(self, timeout: float) -> dict[int, Answer]:
        done, self.running = wait(self.running, timeout, FIRST_COMPLETED)
        return {ticket: answer for future in done for ticket, answer in future.result().items()}

    def close(self) -> None:
        self.running.clear()


def _refuse_singletons() -> None:
    """Ranks that do not know of each other would each do the whole work, and write the same output."""
    counts = [int(count) for name in TASK_COUNTS if (count := os.environ.get(name, "")).isdigit()]
    if max(counts, default=1) > 1:
        raise UsageError(
            f"this is one of {max(counts)} tasks, but MPI sees only this one; start it with srun --mpi=pmix (srun "
            "--mpi=list shows the choices), or with the mpiexec of the MPI that mpi4py uses"
        )


def _ignore_stopping_signals() -> None:
    for number in STOPPING_SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def _end_foreman() -> None:
    if _foreman:
        _foreman.pop().end()


def _on_rank(batch: Batch, settings: Settings, resources: Resources) -> dict[int, Answer]:
    descriptor = _foreman[0].descriptor
    send(descriptor, (batch, settings, resources))
    for answers in Inbox(descriptor):
        return answers
    raise EOFError("the process that supervises the worker of this rank has died")


def _serve_rank(descriptor: int) -> None:
    """What the foreman does, until the rank ends."""
    die_with_parent()
    _ignore_stopping_signals()
    pool: Pool | None = None
    try:
        for batch, settings, resources in Inbox(descriptor):
            pool = pool or Pool(settings, resources)
            pool.submit(batch)
            answers: dict[int, Answer] = {}
            while len(answers) < len(batch):
                answers |= pool.answers(WAITING_SECONDS)
            send(descriptor, answers)
    finally:
        if pool is not None:
            pool.close()
