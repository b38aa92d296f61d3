"""Families of integrals as they are declared, and how their members stand in a program."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq

from ..errors import Refused, UsageError
from ..syntax.names import PASTED, spelled, stripped
from ..syntax.nodes import ALL, Kind
from ..syntax.parsed import Definitions
from ..syntax.spelling import Speller
from ..syntax.walks import reachable

DECLARATION = re.compile(r"\s*((?:\\\[\w+\]|[\w$`])+)\s*(?:\[(.*)\]|\((.*)\))\s*;?\s*", re.DOTALL)


class Family(NamedTuple):
    """The integral name[a1, a2, ...] is the product of the propagators to the powers -a1, -a2, ..."""

    name: str
    propagators: tuple[str, ...]  # as expressions
    bracket: str = "["
    labels: tuple[str, ...] | None = None  # if the indices form a list, as in G[1,{a1,a2}]: what stands before it
    cuts: tuple[int, ...] = ()  # positions, from 0. An integral is zero unless its index is positive at each.
    loop_momenta: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return f"{self.name}[{','.join(self.labels)},...]" if self.labels else self.name


class Integral(NamedTuple):
    family: Family
    indices: tuple[int, ...]


class Configuration(NamedTuple):
    """What the files of Kira or Reduze declare."""

    families: tuple[Family, ...] = ()
    variables: tuple[str, ...] = ()  # the scalar products that hold a loop momentum
    scalar_products: Definitions = ()  # all the others, through the variables and the invariants


def declared(text: str) -> Family:
    """From a text such as G[kk, m^2-kk], G(k.k, m^2-k.k) or G[1, {kk, m^2-kk}]."""
    match = DECLARATION.fullmatch(text.translate(PASTED))
    *labels, last = items = arguments(match[2] or match[3] or "") if match else [""]
    in_list = last[:1] + last[-1:] == "{}"
    propagators = arguments(last[1:-1]) if in_list else items
    if not match or not all(propagators):
        raise UsageError(f"--family: cannot read {text!r}; give a name with its propagators, as in 'G[kk, m^2-kk]'")
    bracket = "(" if match[2] is None else "["
    return Family(match[1], tuple(propagators), bracket, tuple(labels) if in_list else None)


def arguments(text: str) -> list[str]:
    """What stands between the commas that are in no bracket."""
    items, depth, start = [], 0, 0
    for mark in re.finditer(r"[()\[\]{},]", text):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if mark[0] == "," and not depth:
            items.append(text[start : mark.start()].strip())
            start = mark.end()
    return [*items, text[start:].strip()]


@lru_cache(maxsize=4)
def by_name(families: tuple[Family, ...], loose: bool = False) -> dict[str, list[Family]]:
    """With `loose`, by what is left of a name in any conversion."""
    found: dict[str, list[Family]] = {}
    for family in families:
        found.setdefault((stripped if loose else spelled)(family.name), []).append(family)
    return found


def integrals_in(speller: Speller, root: int, families: tuple[Family, ...], loose: bool = False) -> dict[int, Integral]:
    """The nodes under `root` that are integrals. Refuses a call that has the name of a family but not its form."""
    program, named, found = speller.program, by_name(families, loose), {}
    for index in reachable(program, [root], ALL, Kind.CALL):
        if head := program.datum(index)[0]:
            candidates = named.get((stripped if loose else spelled)(head), ())
            if integral := _integral(speller, index, candidates):
                found[index] = integral
    return found


def _integral(speller: Speller, index: int, candidates: Iterable[Family]) -> Integral | None:
    program = speller.program
    for family in candidates:
        args: Sequence[int] = program.arguments(index)
        if family.labels is not None:
            labels = [stripped(speller.key(arg)) for arg in args[:-1]]
            if not args or labels != list(map(stripped, family.labels)):
                continue
            args = program.arguments(args[-1])
        numbers = [program.datum(arg) for arg in args if program.kind(arg) == Kind.NUMBER]
        indices = tuple([int(number.p) for number in numbers if number.q == 1])
        if not len(indices) == len(args) == len(family.propagators):
            raise Refused(
                f"{speller.label(index)} does not have {len(family.propagators)} whole numbers as indices, one for "
                f"each propagator of the family {family.title}; correct it, or the family"
            )
        speller.program.limits.check_exponent(max(indices, key=abs))
        return Integral(family, indices)
    return None


def template(speller: Speller, family: Family, bracket: str, labels: Sequence[int]) -> tuple[str, str]:
    """The label of an integral before its indices, and after them. `labels` are the nodes of the family's."""
    program = speller.program
    index = program.number(fmpq(0))
    args = (index,) if family.labels is None else (*labels, program.add(Kind.LIST, (index,), speller.source.list))
    before, _, after = speller.label(program.add(Kind.CALL, args, (family.name, bracket))).rpartition("0")
    return before, after
