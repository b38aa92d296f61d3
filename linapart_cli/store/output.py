"""Where results go: a stream, or a file that appears only when it is complete and can be resumed until then."""

import errno
import os
import shlex
import stat
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import IO, Any

from ..errors import UsageError
from ..formats.compression import Compression, by_name
from ..formats.source import BLOCK
from ..pipeline.outcome import Outcome
from ..version import __version__
from .journal import Journal, Record

JOURNAL, PARTIAL, PARKED, PACKING = SIDE_FILES = ".journal", ".partial", ".parked", ".packing"


@contextmanager
def writing(name: str) -> Iterator[None]:
    """Turn the errors of a disk into one line."""
    try:
        yield
    except OSError as error:
        raise _failure(name, error) from None


def _failure(name: str, error: OSError) -> Exception:
    """For what is done for each cell, where entering `writing` would cost more than the write."""
    if isinstance(error, BrokenPipeError):
        return error
    return UsageError(f"cannot write {name}: {_cause(name, error)}")


def _cause(name: str, error: OSError) -> str:
    """With its remedy."""
    folder = os.path.dirname(name)
    if error.errno == errno.ENOENT and folder and not os.path.exists(folder):
        return f"the folder {folder} does not exist; make it with: mkdir -p {shlex.quote(folder)}"
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return f"{error.strerror or error}; free some space, or choose another place"
    return f"{error.strerror or error}; choose another place"


def close_durably(file: IO[Any]) -> None:
    """A network file system reports a full disk only when a file is synced or closed."""
    file.flush()
    if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
        _sync(file.fileno())
    file.close()


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS):  # the file system cannot sync
            raise


def is_special(path: str) -> bool:
    """A device or a pipe is written to directly: it can be neither replaced nor resumed."""
    if os.path.isdir(path):
        raise UsageError(f"cannot write {path}: it is a folder; name a file")
    return path.startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/")) or (
        os.path.exists(path) and not os.path.isfile(path)
    )


class Stream:
    """Standard output, or a device. Cells that wait for an earlier one are parked in a temporary file."""

    def __init__(self, path: str | None) -> None:
        self.name = path or "standard output"
        self.size = 0
        self._parked: IO[bytes] | None = None
        with writing(self.name):
            self.file: IO[bytes] = open(os.dup(1) if path is None else path, "wb")  # noqa: SIM115

    def write(self, data: bytes) -> None:
        try:
            self.file.write(data)
        except OSError as error:
            raise _failure(self.name, error) from None
        self.size += len(data)

    def add_cell(self, cell: int, source: int, outcome: Outcome) -> None:
        """A reader sees the cell, and it survives a kill, from the next `flush` on."""
        self.write(outcome.data)

    def write_cell(self, cell: int, source: int, outcome: Outcome) -> None:
        self.add_cell(cell, source, outcome)
        self.flush()

    def flush(self) -> None:
        if not self.file.closed:
            with writing(self.name):
                self.file.flush()

    def finished(self, cell: int, source: int) -> Outcome | None:
        """The outcome of a cell that an earlier run has done."""
        return None

    def park(self, cell: int, source: int, outcome: Outcome) -> Record:
        with writing(f"the temporary file for {self.name}"):
            file = self._parking()
            offset = file.seek(0, os.SEEK_END)
            file.write(outcome.data)
            file.flush()
        return Record(
            cell, source, True, offset, len(outcome.data), zlib.crc32(outcome.data), outcome._replace(data=b"")
        )

    def fetch(self, record: Record) -> Outcome | None:
        """None if the bytes are not what the record says."""
        file = self._parking() if record.parked else self.file
        if record.offset + record.size > os.fstat(file.fileno()).st_size:
            return None
        position = file.tell()
        file.seek(record.offset)
        data = file.read(record.size)
        file.seek(position)
        return record.outcome._replace(data=data) if zlib.crc32(data) == record.checksum else None

    def commit(self) -> None:
        with writing(self.name):
            close_durably(self.file)
        self.close()

    def close(self) -> None:
        """Stop, keeping what can be resumed."""
        for file in (self.file, self._parked):
            if file is not None:
                with suppress(OSError):
                    file.close()

    def discard(self) -> None:
        """Remove what was kept for resuming."""
        self.close()

    def _parking(self) -> IO[bytes]:
        if self._parked is None:
            self._parked = self._open_parking()
        return self._parked

    def _open_parking(self) -> IO[bytes]:
        from tempfile import TemporaryFile

        return TemporaryFile()


class JournaledFile(Stream):
    """Writes OUT.partial, notes each cell in OUT.journal, and renames the first to OUT at the end.

    A resumed run makes the same bytes from the start, so it passes over what is there and redoes only the gaps.
    """

    def __init__(self, path: str, identity: dict[str, Any], resume: bool, warn: Callable[[str], None]) -> None:
        self.name, self.path = path, os.path.realpath(path)
        self.size, self._parked = 0, None
        self.records: dict[int, Record] = {}
        self._numbered = bool(identity.get("--abbreviate"))
        self._shift = 0  # by how much the journal's numbers of cells exceed ours
        with writing(path):
            if os.path.exists(self.path) and not os.access(self.path, os.W_OK):
                raise PermissionError(errno.EACCES, "Permission denied")
            self.journal = Journal(self.path + JOURNAL, path)
            try:
                self._open_journal(identity, resume, warn)
                self._open_partial()
                self._clear_the_way()
            except BaseException:
                self.journal.close()
                raise

    def _open_journal(self, identity: dict[str, Any], resume: bool, warn: Callable[[str], None]) -> None:
        if not resume:
            if not self.journal.is_empty():
                warn(
                    f"starting {self.name} afresh, although an earlier run left a journal; --resume would have used it"
                )
            self.journal.start(identity)
            return
        self.records = {record.cell: record for record in self.journal.resume(identity)}
        if self.records and self.journal.release != __version__:
            warn(
                f"the finished cells of {self.name} are from release {self.journal.release}, and are kept as they "
                "are; verify the result with linapart check"
            )

    def _open_partial(self) -> None:
        """After a run that ended with failed cells, the journal points into the output itself."""
        if not self.records:
            self._remove(PARTIAL, PARKED)
        elif not os.path.exists(self.path + PARTIAL) and os.path.exists(self.path):
            _copy(self.path, self.path + PARTIAL)
        self.file = self._open(PARTIAL)

    def _clear_the_way(self) -> None:
        """Park the cells that may come to lie elsewhere: those after one that is tried again, or of another release.

        Where letters are numbered as they appear, the cells after one that is tried again are redone instead.
        """
        retried = [cell for cell, record in self.records.items() if record.outcome.retry]
        for cell in retried:
            del self.records[cell]
        if self.journal.release != __version__ and not self._numbered:
            first_moving = 0
        elif retried:
            first_moving = min(retried)
        else:
            return
        for cell, record in list(self.records.items()):
            if cell >= first_moving and not record.parked:
                del self.records[cell]
                if not self._numbered and (outcome := self.fetch(record)):
                    self.records[cell] = self.park(cell, record.source, outcome)

    def finished(self, cell: int, source: int) -> Outcome | None:
        record = self.records.get(cell + self._shift)
        if record is not None and record.source != source:
            record = self._moved(cell, source)
        if record is None:
            return None
        outcome = self.fetch(record)
        if outcome is None or record.parked:
            del self.records[record.cell]
        return outcome

    def _moved(self, cell: int, source: int) -> Record | None:
        """Another release may have cut the same file into other cells. Find this one among its later records."""
        if self.journal.release == __version__:
            raise UsageError(
                f"{self.journal.path} is the journal of another input; run without --resume to start afresh"
            )
        if self._numbered:
            self.records = {number: record for number, record in self.records.items() if number < cell}
        record = min((record for record in self.records.values() if record.source == source), default=None)
        if record is not None:
            self._shift = record.cell - cell
        return record

    def add_cell(self, cell: int, source: int, outcome: Outcome) -> None:
        """The record may reach the disk before the bytes do. It is then found out by their checksum."""
        record, data, offset = self.records.get(cell), outcome.data, self.size
        try:
            if record is not None and not record.parked and record.offset == offset:
                del self.records[cell]
                self.size = self.file.seek(offset + record.size)
                return
            self.size += self.file.write(data)
            self.journal.append(Record(cell, source, False, offset, len(data), zlib.crc32(data), outcome))
        except OSError as error:
            raise _failure(self.name, error) from None

    def flush(self) -> None:
        if not self.file.closed:
            with writing(self.name):
                self.file.flush()
                self.journal.file.flush()

    def park(self, cell: int, source: int, outcome: Outcome) -> Record:
        record = super().park(cell, source, outcome)
        with writing(self.name):
            self.journal.append(record)
            self.journal.file.flush()
        return record

    def commit(self) -> None:
        self.flush()
        with writing(self.name):
            self.file.truncate(self.size)
            close_durably(self.file)
            finished = self.path + PARTIAL
            if compression := by_name(self.name):
                finished = self.path + PACKING
                _copy(self.path + PARTIAL, finished, compression)
            if os.path.exists(self.path):
                os.chmod(finished, stat.S_IMODE(os.stat(self.path).st_mode))
            os.replace(finished, self.path)
            self._sync_folder()
        self.close()

    def close(self) -> None:
        super().close()
        if not self.journal.file.closed:
            self._remove(PACKING)
        self.journal.close()

    def discard(self) -> None:
        if self.journal.file.closed:
            try:
                self.journal = Journal(self.journal.path, self.name)
            except (UsageError, OSError):  # the side files belong to another run by now, or cannot be removed
                return
        self._remove(PARTIAL, PARKED, PACKING, JOURNAL)
        super().close()
        self.journal.close()

    def _sync_folder(self) -> None:
        """The new name must be on the disk before the journal goes. Not every folder can be opened for that."""
        with suppress(PermissionError):
            folder = os.open(os.path.dirname(self.path), os.O_RDONLY)
            try:
                _sync(folder)
            finally:
                os.close(folder)

    def _open_parking(self) -> IO[bytes]:
        return self._open(PARKED)

    def _open(self, suffix: str) -> IO[bytes]:
        return open(os.open(self.path + suffix, os.O_RDWR | os.O_CREAT, 0o666), "r+b")

    def _remove(self, *suffixes: str) -> None:
        for suffix in suffixes:
            with suppress(OSError):
                os.unlink(self.path + suffix)


def open_output(path: str | None, identity: dict[str, Any], resume: bool, warn: Callable[[str], None]) -> Stream:
    return Stream(path) if path is None or is_special(path) else JournaledFile(path, identity, resume, warn)


def write_whole(path: str | None, blocks: Iterator[bytes] | list[bytes]) -> int:
    """Write a file that needs no resuming, just as safely. Returns its size."""
    output = open_output(path, {}, False, lambda _: None)
    try:
        for block in blocks:
            output.write(block)
        output.commit()
    finally:
        output.discard()
    return output.size


def _copy(source: str, target: str, compression: Compression | None = None) -> None:
    with open(source, "rb") as reader, open(target, "wb") as file:
        with compression.writer(file) if compression else nullcontext(file) as writer:
            while block := reader.read(BLOCK):
                writer.write(block)
        close_durably(file)
