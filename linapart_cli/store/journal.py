"""The journal of an output: which cells are finished, and where their bytes are. docs/cluster.md defines it.

It is JSON Lines, each behind its own checksum. It points into the partial output, so results are written once.
"""

import errno
import fcntl
import json
import os
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..errors import UsageError
from ..pipeline.outcome import DONE, FAILED, TEXT, Note, Outcome
from ..version import __version__

NAME, VERSION = "linapart-journal", 1
FIRST_RELEASE = "0.1.0"  # which did not record itself


class Record(NamedTuple):
    cell: int
    source: int  # the checksum of the cell's input
    parked: bool  # its bytes are in the file of waiting cells, not in the partial output
    offset: int
    size: int
    checksum: int
    outcome: Outcome  # without its data


def framed(fields: dict[str, Any]) -> bytes:
    body = json.dumps(fields, separators=(",", ":")).encode()
    return b"%08x %s\n" % (zlib.crc32(body), body)


def unframed(line: bytes) -> dict[str, Any] | None:
    """None for a line that is torn or damaged."""
    if not line.endswith(b"\n") or line[:9] != b"%08x " % zlib.crc32(line[9:-1]):
        return None
    try:
        fields = json.loads(line[9:])
    except (ValueError, RecursionError):
        return None
    return fields if isinstance(fields, dict) else None


def fields_of(outcome: Outcome) -> dict[str, Any]:
    defaults = Outcome._field_defaults | {"data": outcome.data}
    return {name: value for name, value in outcome._asdict().items() if name not in defaults or value != defaults[name]}


def outcome_of(fields: dict[str, Any]) -> Outcome:
    """Raises KeyError, TypeError or ValueError unless the fields are those of an outcome."""
    outcome = Outcome(**{name: fields[name] for name in Outcome._fields if name in fields and name != "data"})
    notes, letters = tuple(_note(*note) for note in outcome.notes), tuple(outcome.letters)
    texts = [outcome.message, *letters, *(text for note in notes for text in note)]
    numbers = [outcome.terms, outcome.offset, int(outcome.seconds + 0)]
    if outcome.status not in (DONE, TEXT, FAILED) or not _all(texts, str) or not _all(numbers, int):
        raise ValueError(fields)
    return outcome._replace(notes=notes, letters=letters)


def _note(kind: str, text: str, becomes: str = "") -> Note:
    if kind == "spelled" and not becomes:  # release 0.1.0 stored both names in one text
        text, _, becomes = str(text).rpartition(" ")
    return Note(kind, text, becomes)


def record_of(line: bytes) -> Record | None:
    fields = unframed(line)
    try:
        assert fields is not None
        record = Record(*(fields["at"]), outcome_of(fields))  # type: ignore[call-arg]
    except (AssertionError, KeyError, TypeError, ValueError, OverflowError):
        return None
    return record if _all(record[:-1], int) and 0 <= min(record[:-1]) <= max(record[:-1]) < 2**62 else None


def _all(values: Any, kind: type) -> bool:
    return all(isinstance(value, kind) for value in values)


class Journal:
    """Holding it open locks its output against other runs."""

    def __init__(self, path: str, output: str) -> None:
        self.path, self.release = path, __version__
        while True:
            self.file = open(os.open(path, os.O_RDWR | os.O_CREAT, 0o666), "r+b")  # noqa: SIM115
            try:
                fcntl.lockf(self.file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                # Some cluster file systems have no locks; there the run goes on without.
                if error.errno in (errno.EACCES, errno.EAGAIN):
                    self.file.close()
                    raise UsageError(f"another run is writing {output}; wait for it, or choose another -o") from None
            # The run that held the lock may have removed the file since we opened it.
            if os.path.exists(path) and os.path.samestat(os.fstat(self.file.fileno()), os.stat(path)):
                return
            self.file.close()

    def is_empty(self) -> bool:
        return not os.fstat(self.file.fileno()).st_size

    def start(self, identity: dict[str, Any]) -> None:
        self.file.seek(0)
        self.file.truncate()
        self._write({"format": NAME, "version": VERSION, "release": __version__, "run": identity})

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
            end += len(line) * line.endswith(b"\n")
            if record := record_of(line):
                yield record
        self.file.seek(end)
        self.file.truncate()

    def append(self, record: Record) -> None:
        self._write({"at": record[:-1], **fields_of(record.outcome)})

    def _write(self, fields: dict[str, Any]) -> None:
        self.file.write(framed(fields))
        self.file.flush()
