"""One file of a table: choose its reader."""

import re
from collections.abc import Collection, Iterator

from ...formats.detect.document import Document, Reading
from ...formats.read.stretches import Warn
from ...formats.source import BLOCK, Source
from ...limits import Limits
from . import equations, fire
from .lists import RuleList
from .skimming import Sieve, items_where, mentioned
from .wanted import KeyedRule, Wanted

LONGEST_CALL = 1000  # characters by which the pieces of a file overlap when it is searched


class TableFile:
    def __init__(self, path: str, reading: Reading, limits: Limits, warn: Warn) -> None:
        self.path, self.limits, self.warn = path, limits, warn
        self.reading = reading._replace(format=None, key=None, whole_equations=False, whole_series=True)
        # These are known once it has been read.
        self.format, self.has_rules = "", False
        self.size, self.defined, self.heads = 0, dict[str, str](), set[str]()
        self.patterns: list[tuple[str, re.Pattern[str]]] = []

    def rules(self, wanted: Wanted) -> Iterator[KeyedRule]:
        """Raises InputError for one that is wanted and has no right side that could be read."""
        document, sieve = self._open(), Sieve(wanted.keys, [*wanted.heads, *wanted.changed])
        self.format, self.has_rules = document.format, True
        if document.empty:
            self.warn(f"empty {document.name}", f"the table {document.name} is empty")
        if self.format == "fire":
            yield from fire.rules_in(self._open, wanted.keys)
        elif self.format in ("reduze", "kira"):
            items = items_where(document, lambda stretch, _: sieve.has_equation(stretch.text, self.format))
            yield from equations.rules_in(items, document.name, wanted.keys)
        else:
            reader = RuleList(document.name, wanted, self.limits, self.warn)
            items = items_where(document, lambda stretch, _: self.format == "json" or sieve.has_rule(stretch.text))
            yield from reader.rules(items)
            self.has_rules = document.empty or reader.has_rules or sieve.has_seen_rules
            self.patterns, self.defined = reader.patterns, reader.defined
            self.heads |= reader.heads
        self.size = document.source.size

    def mentioned(self, keys: Collection[str]) -> set[str]:
        """Those of some integrals that it has on either side."""
        if self.format == "fire":
            return fire.listed_among(self._open(), keys)
        source, missing, rest = Source(str(self.path)), set(keys), ""
        while missing and not source.at_end():
            source.widen(BLOCK)
            text = rest + source.take(len(source.text) - source.start)
            rest = text[-LONGEST_CALL:]
            missing -= mentioned(equations.calls_of_reduze(text) if self.format == "reduze" else text, missing)
        return set(keys) - missing

    def _open(self) -> Document:
        return Document(self.path, self.reading, self.warn)
