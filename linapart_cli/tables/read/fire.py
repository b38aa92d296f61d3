"""The tables of FIRE as rules. Only the list at their end says which integral an ID is, so it is read for each side."""

import re
from collections.abc import Callable, Collection, Iterator
from itertools import groupby

from ...formats.detect.document import Document
from ...formats.pieces import Cell
from ...formats.read.stretches import Stretch
from ...formats.write import fire_rules
from ...formats.write.fire_rules import INTEGRALS, RELATIONS, IntegralsById, TableRow
from ...formats.write.target import RuleSyntax
from ..keys import key_from
from .skimming import items_where
from .wanted import KeyedRule, rule_at

NOTATION = RuleSyntax("G(%s,[%s])")
ROW = re.compile(r"\{\s*(\d+)\s*,\s*\{")
ENTRY = re.compile(r"\{(\d+),\{(-?\d+),\{([-\d,]*)\}")


def rules_in(opened: Callable[[], Document], keys: Collection[str]) -> Iterator[KeyedRule]:
    document, integrals = opened(), _integrals(opened(), keys, ())

    def has_row(stretch: Stretch, place: object) -> bool:
        half, is_plain = _kind_of(stretch, place)
        return half != INTEGRALS and not (is_plain and integrals.keys().isdisjoint(ROW.findall(stretch.text)))

    rows = fire_rules.rows_of(items_where(document, has_row), document.name) if integrals else []
    found = [row for row in rows if isinstance(row, TableRow) and row.left.text in integrals]
    if ids := {master.text for row in found for master, _ in row.terms} - integrals.keys():
        integrals |= _integrals(opened(), (), ids)
    for row, cell in zip(found, fire_rules.as_cells(found, integrals, NOTATION, document.name)):
        left = fire_rules.label(row.left, integrals, NOTATION, document.name)
        first = row.terms[0][1] if row.terms else cell
        yield key_from("G", integrals[row.left.text]), rule_at(document.name, first, left, cell.text)


def listed_among(document: Document, keys: Collection[str]) -> set[str]:
    return {key_from("G", numbers) for numbers in _integrals(document, keys, ()).values()}


def _integrals(document: Document, keys: Collection[str], ids: Collection[str]) -> IntegralsById:
    """Those that have one of these keys or IDs."""

    def has_entry(stretch: Stretch, place: object) -> bool:
        half, is_plain = _kind_of(stretch, place)
        if half == RELATIONS or not is_plain:
            return half != RELATIONS
        entries = ENTRY.findall("".join(stretch.text.split()))
        return any(own in ids or f"G[{family},{indices}]" in keys for own, family, indices in entries)

    entries = (item for item in items_where(document, has_entry) if isinstance(item, Cell))
    found: IntegralsById = {}
    for _, cells in groupby(entries, key=lambda cell: cell.path[:2]):
        for own, numbers in fire_rules.integrals_of(cells, document.name).items():
            if own in ids or key_from("G", numbers) in keys:
                found[own] = numbers
    return found


def _kind_of(stretch: Stretch, place: object) -> tuple[int, bool]:
    """In which half of the table it lies, or 0; and whether it has whole entries, with no comment or broken line."""
    assert isinstance(place, tuple)
    return place[0] if len(place) > 1 else 0, len(place) == 2 and "(*" not in stretch.text and "\\" not in stretch.text
