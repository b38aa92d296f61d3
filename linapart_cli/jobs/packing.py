"""Let the workers compress a finished output."""

from typing import NamedTuple

from ..formats.compression import Chunk
from ..pipeline.settings import Settings
from ..store.output import Stream
from ..workers.schedule import Entry, Scheduler, Step
from ..workers.tasks import Fault


class _Pack(NamedTuple):
    chunk: Chunk

    def run(self, settings: Settings) -> bytes:
        return self.chunk.packed()


class _Packing(Entry):
    def __init__(self, chunk: Chunk) -> None:
        super().__init__(len(chunk.data))
        self.chunk, self.packed, self.weight = chunk, b"", 0
        self.step = Step([_Pack(chunk)], self._finish)

    def _finish(self, values: list[bytes]) -> None:
        self.packed = values[0]

    def fail(self, fault: Fault) -> None:
        """The limits are those of cells, and must not cost the output."""
        self.packed = self.chunk.packed()


def pack(output: Stream, scheduler: Scheduler) -> None:
    for entry in scheduler.in_order(map(_Packing, output.to_pack())):
        output.add_packed(entry.packed)
