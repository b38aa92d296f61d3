"""Find the functions of a cell that may hold denominators, although we were not told what they stand for."""

import re
from functools import lru_cache

from ..collect.symbols import in_denominators
from ..syntax.program import ARITHMETIC, DOT, Kind, reachable
from ..syntax.vocabulary import is_known_function
from .outcome import Note
from .parsed import Parsed

INVERSE = re.compile(r"(?i)(?:my|d)?(?:den|inv|prop)(?:om\w*|erse|agator)?[0-9]*|\w+(?:den|denom|inv)")
RATIO = re.compile(r"(?i)\w*(?:rat|ratio|prf|frac)[0-9]*")
COMMANDS = ("Get", "Print", "Import", "Integrate", "Series")


def hiding_functions(parsed: Parsed, has_poles: bool) -> list[Note]:
    """Notes whose kind is the flag that would open the function, and whose text is its name."""
    nodes, notes = parsed.nodes, []
    calls = [i for i, node in enumerate(nodes) if node.kind == Kind.CALL and len(node.args) <= 2]
    compound = {i for i in calls if any(nodes[arg].kind in ARITHMETIC for arg in nodes[i].args)}
    if not compound and has_poles:
        return []
    symbols = {node.data for node in nodes if node.kind == Kind.NAME}
    for index in set(calls).intersection(reachable(nodes, [parsed.root], ARITHMETIC)):
        args, (name, _) = nodes[index].args, nodes[index].data
        if not name or nodes[index].data == DOT or is_known_function(name) or name in symbols or name in COMMANDS:
            continue
        if not any(nodes[i].kind == Kind.NAME for i in reachable(nodes, args, ARITHMETIC)):
            continue
        if len(args) == 2:
            notes += [Note("--rat-name", name)] * bool(RATIO.fullmatch(name))
        elif INVERSE.fullmatch(name):
            notes.append(Note("--den-name", name))
        elif index in compound and not has_poles:
            notes.append(Note("--num-name" if in_denominators(nodes, args)[0] else "--den-name", name))
    return sorted(set(notes))


def may_hide(label: str) -> bool:
    """Whether a call with plain arguments has a name that would be noted."""
    return _is_suspect(label.partition("(")[0].partition("[")[0])


@lru_cache(maxsize=256)
def _is_suspect(name: str) -> bool:
    return bool(INVERSE.fullmatch(name) or RATIO.fullmatch(name))
