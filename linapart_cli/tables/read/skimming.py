"""Tell from the text of a stretch that it has no rule that is needed, so that most of a large table is never read.

It errs on one side only: what it does not recognise is read. Its patterns run on the reversed text, since an operator
is found far sooner than the start of a name.
"""

import re
from collections.abc import Callable, Collection, Iterator

from ...families.declared import NAMING_HEADS
from ...formats.detect.document import Document
from ...formats.pieces import Item
from ...formats.read.stretches import Stretch
from ...syntax.names import SUFFIX, stripped
from ..rules import head_of

STRETCH_LENGTH = 1 << 14  # characters; a heuristic
REVERSED_LEFT = re.compile(r'(?:>[-:]|==?:?)\s*([])][-\w,\s{}"]*[\[(]\s*\w+)?')
CALL = re.compile(r'\b\w+\s*[\[(][-\w,\s{}"]*[])]')
FIRST_OF_REDUZE = re.compile(r"(?:\A|;)\s*([^\s;]+)(?:[ \t]+-?\d+){4}[ \t]+([^\n]*)")
FIRST_OF_KIRA = re.compile(r"(?:\A|\n[ \t]*\n)\s*([^*\n]*)")
FAMILY = re.compile(rf"\n(?:INT\[(\w+)(?:,-?\d+){{4}}|(?:{'|'.join(NAMING_HEADS)})\[(?!\d+,)(\w+)),")
PLAIN_SPELLING = str.maketrans("()", "[]", ' \t\n{}"_') | {ord(";"): "\n"}
FEW_INTEGRALS = 20  # that are looked for one by one; a heuristic


def items_where(document: Document, may_matter: Callable[[Stretch, object], bool]) -> Iterator[Item]:
    """Without the stretches that do not. The test gets the reader's place too."""
    while True:
        if (place := document.place()) is not None and (span := document.measure(STRETCH_LENGTH, STRETCH_LENGTH)).units:
            if may_matter(stretch := document.skip(span), place):
                yield from stretch.items(document.name, lambda *_: None)
        elif (item := next(document.items, None)) is not None:
            yield item
        else:
            return


def keys_of(calls: list[str]) -> list[str]:
    """As `keys.key_of` gives them, for calls with whole numbers.

    >>> keys_of(['GLI["T", {1, -2}]', "T(1,0)", "INT(T,1,1,1,0,1,0)", "G[1,{2}]"])
    ['T[1,-2]', 'T[1,0]', 'T[1,0]', 'G[1,2]']
    """
    text = f";{';'.join(calls)}".translate(PLAIN_SPELLING)
    text = FAMILY.sub(lambda match: f"\n{match[1] or match[2]}[", text).replace(f"{SUFFIX}[", "[")
    return text.split("\n")[1:]


class Sieve:
    """For the keys that are needed. `heads` are those of the calls among them that have more than numbers."""

    def __init__(self, keys: Collection[str], heads: Collection[str]) -> None:
        self.keys, self.heads = frozenset(keys), set(map(stripped, heads))
        self.has_seen_rules = False

    def has_rule(self, text: str) -> bool:
        lefts = REVERSED_LEFT.findall(text.replace("[],", "")[::-1])
        self.has_seen_rules |= bool(lefts)
        if not lefts or "" in lefts or not text.isascii() or "Rule" in text:
            return True
        joined = ";".join(lefts)[::-1]
        has_pattern = "_" in joined and re.search(r"_\w*\s*[]},]", joined)
        keys = keys_of([joined])
        has_head = self.heads and any(head_of(key) in self.heads for key in keys)
        return bool(has_pattern or has_head) or not self.keys.isdisjoint(keys)

    def has_equation(self, text: str, format: str) -> bool:
        if format == "reduze":
            firsts = [f"{name}[{','.join(indices.split())}]" for name, indices in FIRST_OF_REDUZE.findall(text)]
        else:
            firsts = FIRST_OF_KIRA.findall(text)
        return not text.isascii() or not self.keys.isdisjoint(keys_of(firsts))


def mentioned(text: str, keys: Collection[str]) -> set[str]:
    """Those of some integrals that stand anywhere in a text."""
    if len(keys) <= FEW_INTEGRALS:
        squeezed = text.translate(PLAIN_SPELLING)
        parts = (key.partition("[") for key in keys)
        if not any(name in squeezed and indices in squeezed for name, _, indices in parts):
            return set()
    return set(keys_of(list(set(CALL.findall(text.replace("[],", "")))))).intersection(keys)
