"""Bring a graph down to operations on two operands, with each pair that recurs computed once."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

from .graph import Graph, Op, sign_of

LONGEST_SEARCHED = 40  # operands of a sum or a product in which pairs are looked for; a heuristic
Operands = tuple[int, int]


def in_pairs_of_operands(graph: Graph, roots: Sequence[int]) -> tuple[Graph, list[int]]:
    """A new graph without powers, and the same roots in it. The old one is used up."""
    used = list(graph.in_order(roots))
    for op, joined in ((Op.PRODUCT, graph.product), (Op.SUM, graph.sum)):
        _share_pairs(graph, [number for number in used if graph[number].op is op], joined)
    exponents: dict[int, set[int]] = {}
    for _, args, data in (graph[number] for number in used if graph[number].op is Op.POWER):
        exponents.setdefault(args[0], set()).add(data)

    binary = Graph()
    new: dict[int, int] = {}
    powers: dict[int, dict[int, int]] = {}
    for number in graph.in_order(roots):
        op, args, data = graph[number]
        operands = [sign_of(arg) * new[abs(arg)] for arg in args]
        if op is Op.POWER:
            if args[0] not in powers:
                powers[args[0]] = _powers(binary, operands[0], exponents[args[0]])
            new[number] = powers[args[0]][data]
        elif op in (Op.SUM, Op.PRODUCT):
            combine = binary.sum if op is Op.SUM else binary.product
            new[number] = operands[0]
            for operand in operands[1:]:
                new[number] = combine((new[number], operand))
        else:
            new[number] = binary.add(op, tuple(operands), data)
    return binary, [sign_of(root) * new[abs(root)] for root in roots]


def _share_pairs(graph: Graph, numbers: list[int], joined: Callable[[Operands], int]) -> None:
    """In each round, every operation replaces its most frequent pairs by their own operations."""
    numbers = [number for number in numbers if len(graph[number].args) <= LONGEST_SEARCHED]
    while numbers:
        counts = Counter(pair for number in numbers for pair, _ in _pairs(graph[number].args))
        changed, hopeful = False, []
        for number in numbers:
            operands = list(graph[number].args)
            frequent = sorted((-counts[pair], pair, own) for pair, own in _pairs(operands) if counts[pair] > 1)
            for _, _, (a, b) in frequent:
                if len(operands) > 2 and a != b and a in operands and b in operands:
                    operands.remove(a)
                    operands[operands.index(b)] = joined((a, b))
                    changed = True
            graph.operations[number] = graph[number]._replace(args=tuple(operands))
            if frequent:
                hopeful.append(number)
        numbers = hopeful if changed else []


def _pairs(operands: Sequence[int]) -> Iterator[tuple[Operands, Operands]]:
    """Each pair without its overall sign, and as it stands."""
    for a, b in combinations(sorted(operands, key=abs), 2):
        yield (a, b) if a > 0 else (-a, -b), (a, b)


def _powers(graph: Graph, base: int, exponents: set[int]) -> dict[int, int]:
    """Each power as the product of two lower ones, which are made by halving where they are not there."""
    powers = {1: base}

    def power(exponent: int) -> int:
        if exponent not in powers:
            part = next((m for m in reversed(powers) if exponent - m in powers), None)
            part = part or (1 if exponent % 2 else exponent // 2)
            powers[exponent] = graph.product([power(part), power(exponent - part)])
        return powers[exponent]

    for exponent in sorted(exponents):
        power(exponent)
    return powers
