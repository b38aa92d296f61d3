"""Let idle cores help with one heavy cell. The results are those of a plain loop, whoever has helped.

>>> spread(abs, [-1, 2])
[1, 2]
"""

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

Given = TypeVar("Given")
Made = TypeVar("Made")


class Codec(Protocol):
    """How a result gets from one process to another."""

    def dumps(self, value: Any, /) -> bytes: ...
    def loads(self, data: bytes, /) -> Any: ...


class Helping(Protocol):
    size: int  # the most cores that it may get

    def idle(self) -> int: ...
    def spread(self, function: Callable[[Any], Any], items: Sequence[Any], codec: Codec) -> list[Any]: ...


_helping: Helping | None = None  # only a worker of a pool has any


def get_help_from(helping: Helping | None) -> None:
    global _helping
    _helping = helping


def cores() -> int:
    return _helping.size if _helping else 1


@contextmanager
def alone_unless_idle() -> Iterator[None]:
    """For one of many heavy things. Cutting it into shares repeats work, which pays only if a core has none."""
    helping = _helping
    get_help_from(helping if helping and helping.idle() else None)
    try:
        yield
    finally:
        get_help_from(helping)


def spread(function: Callable[[Given], Made], items: Sequence[Given], codec: Codec = pickle) -> list[Made]:
    """The function must have no effect but its result, since it may run in a fork of this process."""
    if _helping is None or len(items) < 2:
        return [function(item) for item in items]
    return _helping.spread(function, items, codec)
