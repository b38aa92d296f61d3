"""Which rules a reader is to find."""

from collections.abc import Collection
from typing import NamedTuple

from ...errors import InputError
from ...formats.pieces import Cell, quoted
from ..rules import Rule, head_of

KeyedRule = tuple[str, Rule]


class Wanted(NamedTuple):
    keys: Collection[str]
    heads: Collection[str] = ()  # of the calls among them that have expressions as arguments
    changed: Collection[str] = ()  # the heads of calls in whose arguments an earlier table has replaced something

    def has(self, key: str) -> bool:
        return key in self.keys or ("[" in key and head_of(key) in self.changed)


def rule_at(file: str, cell: Cell, left: str, right: str) -> Rule:
    return Rule(left, right, cell.dialect, file, cell.line, cell.column)


def unreadable(file: str, line: int, left: str, cause: str) -> InputError:
    return InputError(f"{file}:{line or 1}:1: the rule for {quoted(left)} is needed, but {cause}; rewrite it")
