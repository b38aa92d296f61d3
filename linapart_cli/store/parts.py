"""The parts that a job array writes, and their merging. docs/cluster.md defines the format.

A part is a header, then for each of its cells a line and the bytes of that cell and the text before it, then an end.
"""

import heapq
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import islice
from typing import IO, Any

from ..errors import InputError
from ..formats.compression import MAGIC_LENGTH, by_content
from ..pipeline.cost import weight
from ..version import __version__
from .journal import FIRST_RELEASE, framed, unframed

NAME, VERSION = "linapart-part", 1
LONGEST_LINE = 1 << 24
LARGEST_SEGMENT = 1 << 40  # a larger size or number is taken for damage
MOST_NAMED = 20  # missing parts that a message names


class Dealer:
    """Gives each cell to the share with the least work so far. Every job of the array deals alike."""

    def __init__(self, shares: int) -> None:
        self.loads = [(0, share) for share in range(1, shares + 1)]

    def deal(self, text: str) -> int:
        load, share = self.loads[0]
        if len(self.loads) > 1:
            heapq.heapreplace(self.loads, (load + weight(text), share))
        return share


def header(identity: dict[str, Any], shard: tuple[int, int]) -> bytes:
    fields = {"format": NAME, "version": VERSION, "release": __version__}
    return framed({**fields, "part": shard[0], "parts": shard[1], "run": identity})


def segment(number: int, before: bytes, data: bytes, failure: str | None) -> bytes:
    """What is written just before `data`."""
    checksum = zlib.crc32(data, zlib.crc32(before))
    return (
        framed({"segment": number, "size": len(before) + len(data), "checksum": checksum, "failure": failure}) + before
    )


def ending(segments: int) -> bytes:
    return framed({"segments": segments})


class _Part:
    def __init__(self, path: str, stack: ExitStack) -> None:
        self.path = path
        self.total: int | None = None
        try:
            self.file: IO[bytes] = stack.enter_context(open(path, "rb"))  # noqa: SIM115
            magic = self.file.peek(MAGIC_LENGTH)  # type: ignore[attr-defined]
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}; check the path") from None
        if compression := by_content(magic):
            self.file = stack.enter_context(compression.reader(self.file))
        fields = unframed(self._read(self.file.readline, LONGEST_LINE)) or {}
        if fields.get("format") != NAME or not all(isinstance(fields.get(key), int) for key in ("part", "parts")):
            raise InputError(f"{path} is not a part, or is cut off; parts are written by decompose --shard")
        if fields.get("version") != VERSION:
            raise InputError(f"{path} has version {fields.get('version')}; upgrade linapart to merge it")
        self.number, self.run = fields["part"], (fields["parts"], fields.get("run"))
        self.release = str(fields.get("release", FIRST_RELEASE))

    def __iter__(self) -> Iterator[tuple[int, bytes, str | None]]:
        while fields := unframed(self._read(self.file.readline, LONGEST_LINE)):
            if "segments" in fields and not self._read(self.file.read, 1):
                self.total = fields["segments"]
                return
            numbers = fields.get("segment"), fields.get("size")
            if not all(isinstance(number, int) and 0 <= number < LARGEST_SEGMENT for number in numbers):
                break
            data = self._read(self.file.read, fields["size"])
            if len(data) != fields["size"] or zlib.crc32(data) != fields.get("checksum"):
                break
            yield fields["segment"], data, fields.get("failure")
        raise self._damaged()

    def _read(self, read: Callable[[int], bytes], size: int) -> bytes:
        try:
            return read(size)
        except Exception:  # each decompressor has errors of its own
            raise self._damaged() from None

    def _damaged(self) -> InputError:
        return InputError(f"{self.path} is cut off or damaged; run its shard again")


def merged(paths: list[str], failed: Callable[[str], None], warn: Callable[[str], None]) -> Iterator[bytes]:
    """The output of the whole run. `failed` is told of each cell that a shard copied unchanged."""
    with ExitStack() as stack:
        parts: dict[int, _Part] = {}
        for part in [_Part(path, stack) for path in paths]:
            first = next(iter(parts.values()), part)
            if part.run != first.run:
                raise InputError(
                    f"{part.path} is foreign: it has another input, options or shard count than {first.path}"
                )
            if parts.setdefault(part.number, part) is not part:
                raise InputError(f"part {part.number} is given twice, as {parts[part.number].path} and {part.path}")
        count = first.run[0]
        absent = (str(number) for number in range(1, count + 1) if number not in parts)
        if missing := list(islice(absent, MOST_NAMED)):
            raise InputError(
                f"of {count} parts, these are missing: {', '.join(missing)}; run those shards, and name their files"
            )
        if len(releases := sorted({part.release for part in parts.values()})) > 1:
            warn(f"the parts are from the releases {' and '.join(releases)}; verify the result with linapart check")
        expected = 0
        for number, data, failure in heapq.merge(*parts.values(), key=lambda item: item[0]):
            if number != expected:
                break
            expected += 1
            if failure:
                failed(str(failure))
            yield data
        if any(part.total != expected for part in parts.values()):
            raise InputError("the parts do not fit together; run all shards with one release of linapart")
