"""The key of an atom: one text for all the ways in which programs spell it. Rules are looked up by it.

>>> from ..limits import Limits
>>> from ..syntax.dialects import MATHEMATICA
>>> from ..syntax.parsed import Parsed
>>> spellings = "T[1,0]", 'GLI["T",{1,0}]', "BL[T,{1,0}]", "j[T,1,0]", 'INT["T",1,1,1,0,{1,0}]'
>>> {key_of(p.speller, p.root) for p in (Parsed(text, MATHEMATICA, MATHEMATICA, Limits()) for text in spellings)}
{'T[1,0]'}
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq

from ..families.notation import REDUZE_NUMBERS, Written, numbers_of_reduze, whole_numbers, written
from ..syntax.identity import Identity
from ..syntax.names import stripped
from ..syntax.nodes import ALL, ARITHMETIC, ATOMS, DOT, SYMBOLS, Kind
from ..syntax.program import Program
from ..syntax.spelling import Speller
from ..syntax.walks import reachable
from ..verify.modular import Values
from ..verify.points import point_of
from .rules import head_of

WITH_DIMENSION = ("Momentum", "LorentzIndex", "CartesianMomentum", "CartesianIndex", "DiracGamma")
SMALL_NUMBER = 10**6


class Indexed(NamedTuple):
    """A call that may be an integral: it has nothing but whole numbers, and perhaps the name of a family."""

    name: str
    numbers: tuple[int, ...]  # FIRE's number of the family is the first of them
    spelling: Written

    @property
    def key(self) -> str:
        return key_from(self.name, self.numbers)


def key_from(name: str, arguments: Iterable[object]) -> str:
    return f"{stripped(name.rpartition('`')[2])}[{','.join(map(str, arguments))}]"


def indexed(program: Program, index: int) -> Indexed | None:
    call = written(program, index) if program.kind(index) == Kind.CALL else None
    if call and call.head == "INT" and call.family and call.indices is None:
        call = _of_reduze_without_list(program, call)
    if call is None or call.indices is None:
        return None
    labels = () if call.family or not call.labels else whole_numbers(program, call.labels)
    return None if labels is None else Indexed(call.name, (*labels, *call.indices), call)


def _of_reduze_without_list(program: Program, call: Written) -> Written:
    """INT(T,2,3,2,0,1,1) is taken for one only if its four numbers are those of the indices after them."""
    numbers = whole_numbers(program, call.labels[1:]) or ()
    indices = numbers[REDUZE_NUMBERS:]
    is_integral = indices and numbers_of_reduze(indices) == numbers[:REDUZE_NUMBERS]
    return call._replace(labels=call.labels[: 1 + REDUZE_NUMBERS], indices=indices) if is_integral else call


def labelled(program: Program, index: int) -> Written | None:
    """For F[top,{1,0}] or F(top,1,0), with a head of one's own. The label may be a variable, as in G[x,{1,0}]."""
    call, args = written(program, index), program.arguments(index)
    if call is None or call.family or not program.kind(args[0]) & (Kind.NAME | Kind.STRING):
        return None
    if not call.holder:
        call = call._replace(labels=args[:1], indices=whole_numbers(program, args[1:]))
    return call if call.indices and len(call.labels) == 1 else None


def key_of(speller: Speller, index: int) -> str:
    program = speller.program
    if integral := indexed(program, index):
        return integral.key
    if call := labelled(program, index):
        return key_from(call.head, [stripped(speller.key(call.labels[0])), *(call.indices or ())])
    kind, args, data = program[index]
    if kind != Kind.CALL or data == DOT or not data[0] or not reachable(program, args, ALL, ARITHMETIC):
        return speller.key(index)
    return key_from(head_of(speller.key(index)), [_by_value(speller, arg) for arg in args])


def value_of(speller: Speller, index: int) -> int:
    """At a fixed point. Raises DivisionByZero."""
    return _values(speller).of(index)


@lru_cache(maxsize=2)
def _values(speller: Speller) -> Values:
    return Values(speller.program, Identity(speller.source.language), point_of("keys"))


def _by_value(speller: Speller, argument: int) -> str:
    """The same for -(s+t) and -s-t. One that is just a symbol or a small number, as s+t-s is, is written so."""
    value, modulus = value_of(speller, argument), point_of("keys").modulus
    if min(value, modulus - value) < SMALL_NUMBER:
        return str(value if value < SMALL_NUMBER else value - modulus)
    names = reachable(speller.program, [argument], ARITHMETIC, Kind.NAME)
    return next((stripped(speller.key(name)) for name in names if value_of(speller, name) == value), f"#{value}")


def has_dimension(program: Program, index: int) -> bool:
    """Whether it is such as FeynCalc's Momentum[p, D], whose D is a label."""
    head = program.datum(index)[0] if program.kind(index) == Kind.CALL else None
    return bool(head) and str(head).rpartition("`")[2] in WITH_DIMENSION and len(program.arguments(index)) == 2


def parts_of(program: Program, roots: Iterable[int]) -> list[int]:
    """All nodes under `roots`, ascending, but not those inside an integral: the t of GLI[t,{1,0}] is no symbol."""
    found = set(roots)
    waiting = list(found)
    while waiting:
        index = waiting.pop()
        if not indexed(program, index):
            new = set(program.arguments(index)[: 1 if has_dimension(program, index) else None]) - found
            found |= new
            waiting += new
    return sorted(found)


def symbols_in(program: Program, roots: Iterable[int]) -> list[int]:
    """The names and calls for which there may be a rule, at any depth."""
    atoms = reachable(program, roots, ARITHMETIC, ATOMS)
    return [index for index in parts_of(program, atoms) if program.kind(index) & SYMBOLS]


def in_one_notation(program: Program, atoms: Iterable[int], bracket: str) -> dict[int, int]:
    """For each integral, a call that is the same for all its spellings."""
    integrals = {index: integral for index in atoms if (integral := indexed(program, index))}
    return {
        index: program.add(Kind.CALL, [program.number(fmpq(n)) for n in numbers], (name.rpartition("`")[2], bracket))
        for index, (name, numbers, _) in integrals.items()
    }
