"""Read a table of FIRE as rules, for --rules."""

from collections.abc import Iterable

from ..errors import UsageError
from ..formats.detect.document import Document
from ..formats.pieces import Item
from ..formats.write import fire_rules


def table_of(document: Document) -> tuple[Iterable[Item], fire_rules.IntegralsById]:
    """Its items and its integrals. A file is read twice, and only what comes through a pipe is held in memory."""
    if document.format != "fire":
        raise UsageError(f"--rules is for FIRE's tables, and {document.name} is none; leave it out, or add --from fire")
    if not document.source.stored:
        items = list(document.items)
        return items, fire_rules.integrals_of(items, document.name)
    again = Document(document.name, document.reading, lambda *_: None)
    return document.items, fire_rules.integrals_of(again.items, document.name)
