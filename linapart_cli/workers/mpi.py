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
from multiprocessing.connection import Connection, Pipe
from typing import Any

from ..errors import UsageError
from ..pipeline.settings import Settings
from ..processes import die_with_parent
from .pool import STOPPING_SIGNALS, Pool
from .tasks import Answer, Batch, Resources

# Where launchers say how many tasks they have started.
TASK_COUNTS = ("SLURM_STEP_NUM_TASKS", "PMI_SIZE", "OMPI_COMM_WORLD_SIZE")
_foreman: list[Connection] = []  # the pipe to it. mpi4py calls `_on_rank` by name, so that finds it here.


@contextmanager
def ranks() -> Iterator[Any]:
    """On rank 0, the executor of the other ranks, or None if there are none. The others serve it, and then exit."""
    _foreman.append(_fork_foreman())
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
    if world.size == 1 or world.rank == 0:
        _foreman.pop().close()
    if world.size == 1:
        MPI.Finalize()
        _refuse_singletons()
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
    if module is not None and not module.Is_finalized() and module.COMM_WORLD.size > 1:
        module.COMM_WORLD.Abort(code)


class RankPool:
    def __init__(self, executor: Any, settings: Settings, resources: Resources) -> None:
        self.executor, self.settings, self.resources = executor, settings, resources._replace(jobs=1)
        self.size: int = executor.num_workers
        self.running: set[Future[dict[int, Answer]]] = set()

    def idle(self) -> int:
        return self.size - len(self.running)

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


def _on_rank(batch: Batch, settings: Settings, resources: Resources) -> dict[int, Answer]:
    _foreman[0].send((batch, settings, resources))
    return _foreman[0].recv()


def _fork_foreman() -> Connection:
    ours, theirs = Pipe()
    if os.fork():
        theirs.close()
        return ours
    try:
        ours.close()
        die_with_parent()
        for number in STOPPING_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        for descriptor in (0, 1, 2):  # the launcher waits until all who hold its pipes have ended
            os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
        _serve_rank(theirs)
    finally:
        os._exit(0)


def _serve_rank(pipe: Connection) -> None:
    """Until the rank closes the pipe."""
    pool: Pool | None = None
    try:
        while True:
            batch, settings, resources = pipe.recv()
            pool = pool or Pool(settings, resources)
            pool.submit(dict(batch))
            answers: dict[int, Answer] = {}
            while len(answers) < len(batch):
                answers |= pool.answers(60)
            pipe.send(answers)
    finally:
        if pool is not None:
            pool.close()
