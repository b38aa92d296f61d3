"""Tell the masters of a rule, and sort an expression by products of masters. Nothing else is multiplied out."""

from collections.abc import Collection
from math import comb

from ..limits import TERM_WEIGHT
from ..syntax.linear import coefficients
from ..syntax.nodes import ARITHMETIC, DOT, Kind
from ..syntax.program import Program
from ..syntax.spelling import Speller
from ..syntax.walks import holding, in_denominators, reachable
from .keys import Indexed, indexed
from .order_terms import HEADS

MasterProduct = tuple[int, ...]  # nodes, ascending, each as often as its power says
Sorted = dict[MasterProduct, int]  # the node of the coefficient of each


def are_alike(left: Indexed, right: Indexed) -> bool:
    """Whether two integrals are in one notation."""
    ours, theirs = left.spelling, right.spelling
    if ours.family or theirs.family or ours.holder or theirs.holder:
        return ours.head == theirs.head and bool(ours.family) == bool(theirs.family)
    return ours.head == theirs.head or len(left.numbers) == len(right.numbers)


def free_calls(speller: Speller, root: int) -> list[int]:
    """The calls of unknown functions that stand in no denominator."""
    program = speller.program
    below = set(in_denominators(program, [root], Kind.CALL))
    calls = [index for index in reachable(program, [root], ARITHMETIC, Kind.CALL) if index not in below]
    return [index for index in calls if speller.is_symbol(index) and program.datum(index) != DOT]


def masters_of(speller: Speller, left: int, right: int) -> list[int]:
    """The integrals of a rule's right side; or else the calls of which each term has one; or else a lone name."""
    program, integral = speller.program, indexed(speller.program, left)
    if program.kind(left) != Kind.CALL:
        return []
    calls = [index for index in free_calls(speller, right) if program.datum(index)[0] not in (*HEADS, "series")]
    alike = [index for index in calls if integral and (own := indexed(program, index)) and are_alike(integral, own)]
    if alike:
        return alike
    if program.kind(right) == Kind.NAME and speller.is_symbol(right):
        return [right]
    linear = coefficients(program, right, calls)
    return calls if linear and None not in linear else []


def by_masters(program: Program, root: int, masters: Collection[int]) -> Sorted:
    """Those that stand in a denominator somewhere stay in the coefficients.

    >>> from ..limits import Limits
    >>> from ..syntax.dialects import PLAIN
    >>> from ..syntax.parsed import Parsed
    >>> parsed = Parsed("(f + x)^2 + y*f", PLAIN, PLAIN, Limits())
    >>> found = by_masters(parsed.program, parsed.root, [parsed.option("f")])
    >>> {len(product): parsed.speller.label(node) for product, node in sorted(found.items())}
    {0: 'x*x', 1: 'x+x+y', 2: '1'}
    """
    atoms = set(masters).difference(in_denominators(program, [root], Kind.NAME | Kind.CALL))
    known: dict[int, Sorted] = {atom: {(atom,): program.integer(1)} for atom in atoms}
    for index in sorted(holding(program, root, atoms) - atoms):
        kind, args, power = program[index]
        inner, others = [known[arg] for arg in args if arg in known], [arg for arg in args if arg not in known]
        if kind == Kind.SUM:
            terms = [term for own in inner for term in own.items()]
            known[index] = _added(program, terms + [((), other) for other in others])
        else:
            if kind == Kind.POWER:  # each step multiplies up to that many products
                program.limits.check_terms(TERM_WEIGHT * power * comb(power + len(inner[0]) - 1, power))
            known[index] = {(): program.product(others)}
            for factor in inner * power if kind == Kind.POWER else inner:
                known[index] = _multiplied(program, known[index], factor)
    return known.get(root, {(): root})


def put_together(program: Program, terms: Sorted) -> int:
    return program.sum([program.product([*masters, coefficient]) for masters, coefficient in terms.items()])


def _added(program: Program, terms: list[tuple[MasterProduct, int]]) -> Sorted:
    groups: dict[MasterProduct, list[int]] = {}
    for masters, coefficient in terms:
        groups.setdefault(masters, []).append(coefficient)
    return {masters: program.sum(parts) for masters, parts in groups.items()}


def _multiplied(program: Program, left: Sorted, right: Sorted) -> Sorted:
    program.limits.check_terms(TERM_WEIGHT * len(left) * len(right))
    pairs = [(tuple(sorted(f + g)), program.product([a, b])) for f, a in left.items() for g, b in right.items()]
    return _added(program, pairs)
