"""How programs write an integral. All that reads or writes one goes through here.

Kira          T[1,1,0]                        FeynCalc   GLI[T,{1,1,0}]
FIRE          G[1,{1,1,0}]                    Blade      BL[T,{1,1,0}]
Reduze        INT["T",2,3,2,0,{1,1,0}]        LiteRed    j[T,1,1,0]
  for FORM    INT(T,2,3,2,0,[],1,1,0)

Reduze's numbers are those of the propagators and of the sector, and the sums of the positive and the negative indices.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq

from ..errors import Refused
from ..syntax.names import spelled, stripped
from ..syntax.nodes import ALL, DOT, Kind
from ..syntax.program import Program
from ..syntax.spelling import Speller
from ..syntax.vocabulary import is_known_function
from ..syntax.walks import reachable
from .declared import NAMING_HEADS, Family, Integral

REDUZE_NUMBERS = 4


class Written(NamedTuple):
    """A call, taken apart as an integral."""

    head: str
    bracket: str
    labels: tuple[int, ...]  # the nodes before the indices
    holder: tuple[int, object] | None  # the kind and the data of the list that holds the indices, if one does
    indices: tuple[int, ...] | None  # None unless there are some, and all are whole numbers
    family: str | None = None  # the name that its first argument gives

    @property
    def name(self) -> str:
        return self.family or self.head


def written(program: Program, index: int) -> Written | None:
    """None for a node that is no call of an unknown function.

    >>> from ..limits import Limits
    >>> from ..syntax.dialects import MATHEMATICA
    >>> from ..syntax.parsed import Parsed
    >>> parsed = Parsed('INT["T",2,3,2,1,{1,1,-1}]', MATHEMATICA, MATHEMATICA, Limits())
    >>> integral = written(parsed.program, parsed.root)
    >>> integral.name, integral.indices, labeller(parsed.speller, integral)((0, 2, 1))
    ('T', (1, 1, -1), 'INT["T",2,6,3,0,{0,2,1}]')
    """
    kind, args, data = program[index]
    if kind != Kind.CALL or not args or not data[0] or data == DOT or is_known_function(data[0]):
        return None
    head, bracket = data
    is_named = head.rpartition("`")[2] in NAMING_HEADS and program.kind(args[0]) & (Kind.NAME | Kind.STRING)
    family = program.datum(args[0]).strip('"') if is_named else None
    last = program[args[-1]]
    if last.kind == Kind.LIST or (last.kind == Kind.CALL and last.data[0] == "List"):
        return Written(head, bracket, args[:-1], (last.kind, last.data), whole_numbers(program, last.args), family)
    count = 0 if not is_named else REDUZE_NUMBERS + 2 if head == "INT" else 1
    if count > 1 and (len(args) <= count or program.kind(args[count - 1]) != Kind.LIST):
        return Written(head, bracket, args, None, None, family)
    return Written(head, bracket, args[:count], None, whole_numbers(program, args[count:]), family)


def whole_numbers(program: Program, args: Sequence[int]) -> tuple[int, ...] | None:
    numbers = [program.datum(arg) for arg in args if program.kind(arg) == Kind.NUMBER]
    whole = tuple([int(number.p) for number in numbers if number.q == 1])
    return whole if whole and len(whole) == len(args) else None


def labeller(speller: Speller, like: Written) -> Callable[[Sequence[int]], str]:
    """What spells an integral of the same family, in the same notation, from its indices."""
    program = speller.program

    def label(labels: Sequence[int], indices: Sequence[int]) -> str:
        args = [program.number(fmpq(index)) for index in indices]
        args = [program.add(like.holder[0], tuple(args), like.holder[1])] if like.holder else args
        return speller.label(program.add(Kind.CALL, (*labels, *args), (like.head, like.bracket)))

    def as_reduze(indices: Sequence[int]) -> str:
        numbers = [program.number(fmpq(number)) for number in numbers_of_reduze(indices)]
        return label([like.labels[0], *numbers, *like.labels[1 + REDUZE_NUMBERS :]], indices)

    if like.head == "INT" and like.family and len(like.labels) > REDUZE_NUMBERS:
        return as_reduze
    before, _, after = label(like.labels, [0]).rpartition("0")
    return lambda indices: f"{before}{','.join(map(str, indices))}{after}"


def numbers_of_reduze(indices: Sequence[int]) -> tuple[int, int, int, int]:
    positive = {position: index for position, index in enumerate(indices) if index > 0}
    dots = sum(positive.values())
    return len(positive), sum(2**position for position in positive), dots, dots - sum(indices)


@lru_cache(maxsize=4)
def _by_name(families: tuple[Family, ...], loose: bool) -> dict[str, list[Family]]:
    """Each under its head, and under its own name if that is another."""
    found: dict[str, list[Family]] = {}
    for family in families:
        for name in {family.name, family.own_name}:
            found.setdefault((stripped if loose else spelled)(name), []).append(family)
    return found


def integrals_in(speller: Speller, root: int, families: tuple[Family, ...], loose: bool = False) -> dict[int, Integral]:
    """The nodes under `root` that are integrals. Refuses a call that has the name of a family but not its form.

    With `loose`, names are compared by what is left of them in any conversion.
    """
    program, named, found = speller.program, _by_name(families, loose), {}
    fold = stripped if loose else spelled
    for index in reachable(program, [root], ALL, Kind.CALL):
        head = program.datum(index)[0] or ""
        if fold(head) not in named and head.rpartition("`")[2] not in NAMING_HEADS:
            continue
        call = written(program, index) or Written(head, "", (), None, whole_numbers(program, program.arguments(index)))
        candidates = (f for f in named.get(fold(call.name), ()) if _is_member(speller, call, f, fold))
        if (family := next(candidates, None)) is None:
            continue
        has_labels = call.family or family.labels is not None
        if len(call.indices or ()) != len(family.propagators) or not call.indices or (call.holder and not has_labels):
            raise Refused(
                f"{speller.label(index)} does not have {len(family.propagators)} whole numbers as indices, one for "
                f"each propagator of the family {family.title}; correct it, or the family"
            )
        program.limits.check_exponent(max(call.indices, key=abs))
        found[index] = Integral(family, call.indices)
    return found


def _is_member(speller: Speller, call: Written, family: Family, fold: Callable[[str], str]) -> bool:
    if call.family:
        return fold(call.family) == fold(family.own_name) and (family.labels is None or family.name in NAMING_HEADS)
    if fold(call.head) != fold(family.name):
        return False
    labels = [stripped(speller.key(label)) for label in call.labels]
    return family.labels is None or (call.holder is not None and labels == list(map(stripped, family.labels)))
