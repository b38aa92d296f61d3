"""The journal of an output: which cells are finished, and where their bytes are. docs/cluster.md defines it.

It is JSON Lines, each behind its own checksum. It points into the partial output, so results are written once.
"""

import errno
import fcntl
import json
import math
import os
import weakref
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any, NamedTuple

from ..errors import UsageError
from ..pipeline.outcome import DONE, FAILED, TEXT, Note, Outcome
from ..version import __version__

NAME, VERSION = "linapart-journal", 1
FIRST_RELEASE = "0.1.0"  # which did not record itself
CHECKSUM_LENGTH = 9  # eight hex digits and a space
LARGEST_NUMBER = 2**62  # of a record; an offset and a size must add up to what a file can seek to

_as_json = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
# The fields that are stored where they differ from their default: the position, the name and that default.
_OPTIONAL = [
    (Outcome._fields.index(name), name, default) for name, default in Outcome._field_defaults.items() if name != "data"
]
# The open journals, by process and path. A lock of fcntl belongs to a process, so it does not keep out other threads.
_open_journals: dict[tuple[int, str], object] = {}


class Record(NamedTuple):
    cell: int
    source: int  # the checksum of the cell's input
    parked: bool  # its bytes are in the file of waiting cells, not in the partial output
    offset: int
    size: int
    checksum: int
    outcome: Outcome  # its data is not stored here


def framed(fields: dict[str, Any]) -> bytes:
    body = _as_json(fields).encode()
    return b"%08x %s\n" % (zlib.crc32(body), body)


def unframed(line: bytes) -> dict[str, Any] | None:
    """None for a line that is torn or damaged."""
    checksum, body = line[:CHECKSUM_LENGTH], line[CHECKSUM_LENGTH:-1]
    if not line.endswith(b"\n") or checksum != b"%08x " % zlib.crc32(body):
        return None
    try:
        fields = json.loads(body)
    except (ValueError, RecursionError):
        return None
    return fields if isinstance(fields, dict) else None


def outcome_of(fields: dict[str, Any]) -> Outcome:
    """Raises KeyError, TypeError or ValueError unless the fields are those of an outcome."""
    outcome = Outcome(**{name: fields[name] for name in Outcome._fields if name in fields and name != "data"})
    notes, letters = tuple(_note(*note) for note in outcome.notes), tuple(outcome.letters)
    texts = [outcome.message, *letters, *(text for note in notes for text in note)]
    are_numbers = _all([outcome.terms, outcome.offset], int) and math.isfinite(outcome.seconds)
    if outcome.status not in (DONE, TEXT, FAILED) or not _all(texts, str) or not are_numbers:
        raise ValueError(fields)
    return outcome._replace(notes=notes, letters=letters)


def _note(kind: str, text: str, becomes: str = "") -> Note:
    if kind == "spelled" and not becomes:  # release 0.1.0 stored both names in one text
        text, _, becomes = str(text).rpartition(" ")
    return Note(kind, text, becomes)


def record_of(line: bytes) -> Record | None:
    """None for a line that is damaged, or is no record."""
    fields = unframed(line)
    if fields is None:
        return None
    try:
        cell, source, parked, offset, size, checksum = fields["at"]
        record = Record(cell, source, parked, offset, size, checksum, outcome_of(fields))
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
    in_range = all(isinstance(number, int) and 0 <= number < LARGEST_NUMBER for number in fields["at"])
    return record if in_range else None


def _all(values: Any, kind: type) -> bool:
    return all(isinstance(value, kind) for value in values)


class Journal:
    """Holding it open locks its output against other runs."""

    def __init__(self, path: str, output: str) -> None:
        self.path, self.release = path, __version__
        key, claim = (os.getpid(), path), object()
        # Asked before the file is opened, since closing it again would lift the lock of the other thread.
        if _open_journals.setdefault(key, claim) is not claim:
            raise _in_use(output)
        self._give_up_claim = weakref.finalize(self, _open_journals.pop, key)
        try:
            self.file = _locked(path, output)
        except BaseException:
            self._give_up_claim()
            raise

    def close(self) -> None:
        """What cannot be written any more is lost, and its cells are redone."""
        with suppress(OSError):
            self.file.close()
        self._give_up_claim()

    def is_empty(self) -> bool:
        return not os.fstat(self.file.fileno()).st_size

    def start(self, identity: dict[str, Any]) -> None:
        self.file.seek(0)
        self.file.truncate()
        self.file.write(framed({"format": NAME, "version": VERSION, "release": __version__, "run": identity}))
        self.file.flush()

    def resume(self, identity: dict[str, Any]) -> Iterator[Record]:
        """The whole records. What follows the last whole line is cut off, so that new records can follow."""
        first = self.file.readline()
        if not first.endswith(b"\n"):
            self.start(identity)
            return
        header, remedy = unframed(first) or {}, "run without --resume to start afresh"
        if header.get("format") != NAME or not isinstance(header.get("run"), dict):
            raise UsageError(f"{self.path} is not a journal of linapart, or is damaged; {remedy}")
        if header.get("version") != VERSION:
            raise UsageError(f"{self.path} has version {header.get('version')}; upgrade linapart, or {remedy}")
        self.release, ours = str(header.get("release", FIRST_RELEASE)), json.loads(json.dumps(identity))
        for name in [*ours, *header["run"]]:
            if header["run"].get(name) != ours.get(name):
                was = (
                    "another input"
                    if name == "input"
                    else f"other options ({name} was {header['run'].get(name, 'not given')})"
                )
                raise UsageError(f"{self.path} is the journal of a run with {was}; repeat that command, or {remedy}")
        end = len(first)
        for line in self.file:
            if line.endswith(b"\n"):
                end += len(line)
            if record := record_of(line):
                yield record
        self.file.seek(end)
        self.file.truncate()

    def append(self, record: Record) -> None:
        """It is in the file after the next flush, if not before."""
        outcome = record.outcome
        fields: dict[str, Any] = {"at": record[:-1], "status": outcome.status}
        for position, name, default in _OPTIONAL:
            if outcome[position] != default:
                fields[name] = outcome[position]
        self.file.write(framed(fields))


def _locked(path: str, output: str) -> IO[bytes]:
    while True:
        file = open(os.open(path, os.O_RDWR | os.O_CREAT, 0o666), "r+b")  # noqa: SIM115
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            # Some cluster file systems have no locks; there the run goes on without.
            if error.errno in (errno.EACCES, errno.EAGAIN):
                file.close()
                raise _in_use(output) from None
        # The run that held the lock may have removed the file since we opened it.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(file.fileno()), os.stat(path)):
                return file
        file.close()


def _in_use(output: str) -> UsageError:
    return UsageError(f"another run is writing {output}; wait for it, or choose another -o")
