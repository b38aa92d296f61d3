# cython: wraparound=False, initializedcheck=False, nonecheck=False
"""Walks over a program. None of them recurses, so depth costs only time. This module is compiled."""

from collections.abc import Callable, Iterable
from typing import Any

from .nodes import ALL, ARITHMETIC, Kind
from .program import Program

SUM, PRODUCT, POWER = Kind.SUM, Kind.PRODUCT, Kind.POWER


def reachable(program: Program, roots: Iterable[int], opened: int = ALL, wanted: int = ALL) -> list[int]:
    """The nodes of the `wanted` kinds under `roots`, in ascending order. Only the `opened` kinds are looked into."""
    found: list[int] = []
    if not program.present & wanted:
        return found
    nodes, mark = list(roots), program.height
    program.walk += 1
    for node in nodes:
        _visit(program, node)
    while program.height > mark:
        index = program.pop()
        if program.kinds[index] & wanted:
            found.append(index)
        if program.kinds[index] & opened:
            for at in range(program.starts[index], program.starts[index + 1]):
                _visit(program, program.args[at])
    found.sort()
    return found


def _visit(program: Program, index: int) -> None:
    if program.visits[index] != program.walk:
        program.visits[index] = program.walk
        program.push(index)


def denominators(program: Program, roots: Iterable[int]) -> list[int]:
    """The bases of the negative powers, outside the arguments of functions."""
    powers = reachable(program, roots, ARITHMETIC, POWER)
    return [program.args[program.starts[index]] for index in powers if program.data[index] < 0]


def in_denominators(program: Program, roots: Iterable[int], wanted: int) -> list[int]:
    """The nodes of the `wanted` kinds under a negative power."""
    return reachable(program, denominators(program, roots), ARITHMETIC, wanted)


def holding(program: Program, root: int, held: Iterable[int]) -> set[int]:
    """These nodes, and the sums, products and powers under `root` that hold one of them."""
    found = set(held)
    for index in reachable(program, [root], ARITHMETIC, ARITHMETIC) if found else []:
        for at in range(program.starts[index], program.starts[index + 1]):
            if program.args[at] in found:
                found.add(index)
                break
    return found


def substituted(program: Program, root: int, replacements: dict[int, int]) -> int:
    """With other nodes in the place of some atoms of its arithmetic."""
    new = dict(replacements)
    for index in sorted(holding(program, root, new).difference(new)):
        args = [new.get(arg, arg) for arg in program.arguments(index)]
        if program.kinds[index] == POWER:
            new[index] = program.power(args[0], program.data[index])
        else:
            new[index] = program.sum(args) if program.kinds[index] == SUM else program.product(args)
    return new.get(root, root)


def fold(program: Program, root: int, step: Callable[[int, dict[int, Any]], Any], opened: int = ALL) -> Any:
    """Compute `step(position, values so far)` from the leaves up, dropping each value after its last use."""
    order = reachable(program, [root], opened, ALL)
    last_use: dict[int, int] = {}
    for index in order:
        if program.kinds[index] & opened:
            for arg in program.arguments(index):
                last_use[arg] = index
    values: dict[int, Any] = {}
    for index in order:
        values[index] = step(index, values)
        for arg in program.arguments(index):
            if last_use.get(arg) == index:
                values.pop(arg, None)
    return values[root]
