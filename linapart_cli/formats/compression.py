"""gzip, bzip2 and xz: read by their first bytes, and written by the name of the file."""

import zlib
from importlib import import_module
from typing import IO, NamedTuple

MAGIC_LENGTH = 6
GZIP_LEVEL = 6  # that of the gzip command


class Compression(NamedTuple):
    module: str  # imported only when it is needed
    magic: bytes
    suffix: str

    def reader(self, file: IO[bytes]) -> IO[bytes]:
        return import_module(self.module).open(file)

    def writer(self, file: IO[bytes]) -> IO[bytes]:
        if self.module == "gzip":  # without a name and a time in its header, the same result gives the same bytes
            return import_module(self.module).GzipFile("", "wb", GZIP_LEVEL, file, mtime=0)
        return import_module(self.module).open(file, "wb")

    def errors(self) -> tuple[type[Exception], ...]:
        """What its reader raises for a file that is cut off or damaged."""
        return EOFError, OSError, zlib.error, getattr(import_module(self.module), "LZMAError", OSError)


COMPRESSIONS = (
    Compression("gzip", b"\x1f\x8b", ".gz"),
    Compression("bz2", b"BZh", ".bz2"),
    Compression("lzma", b"\xfd7zXZ\0", ".xz"),
)


def by_content(start: bytes) -> Compression | None:
    return next((compression for compression in COMPRESSIONS if start.startswith(compression.magic)), None)


def by_name(path: str) -> Compression | None:
    return next((compression for compression in COMPRESSIONS if path.endswith(compression.suffix)), None)


def split_suffix(path: str) -> tuple[str, str]:
    """The name without the suffix of its compression, and that suffix."""
    suffix = compression.suffix if (compression := by_name(path)) else ""
    return path.removesuffix(suffix), suffix
