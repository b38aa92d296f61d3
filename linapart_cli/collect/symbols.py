"""Decide what each atom of an expression is: a variable, a spectator, a root, or a function to be collected."""

from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpq

from ..algebra.ring import Generator, natural_key
from ..syntax.program import ARITHMETIC, ATOMS, MONOMIAL_FACTOR, Kind, Node, reachable
from ..syntax.spelling import Speller

Variables = dict[str, int]  # the key of each variable's atom, and the power of it that is the variable: mt^2


class Symbols(NamedTuple):
    generators: dict[str, Generator]  # by label, in the order of the ring
    radicals: list[int]  # rational powers of numbers and spectators, which become roots of the ring
    unsafe: list[str]  # labels of roots whose relations the ring does not know
    imaginary: bool
    atoms: dict[str, int]  # the node of each generator that is an atom of the input, by label
    powers: dict[str, tuple[int, fmpq]]  # base and exponent of the rational powers that are collected like functions


def in_denominators(nodes: list[Node], roots: Iterable[int]) -> tuple[list[int], list[int]]:
    """The nodes under a negative power, and those of them that are inside a sum there."""
    everything = reachable(nodes, roots, ARITHMETIC)
    inverted = [nodes[i].args[0] for i in everything if nodes[i].kind == Kind.POWER and nodes[i].data < 0]
    below = reachable(nodes, inverted, ARITHMETIC)
    return below, reachable(nodes, [i for i in below if nodes[i].kind in (Kind.SUM, Kind.RUN)], ARITHMETIC)


def default_variables(nodes: list[Node], roots: Iterable[int], speller: Speller) -> Variables:
    """Every symbol in a denominator. Indexed ones such as sp[k,p] count, unless they are functions of another."""
    symbols = [index for index in in_denominators(nodes, roots)[0] if speller.is_symbol(index)]
    calls = [index for index in symbols if nodes[index].kind == Kind.CALL]
    functions = {index for index in calls if not set(symbols).isdisjoint(reachable(nodes, nodes[index].args))}
    return {speller.key(index): 1 for index in symbols if index not in functions}


def kinds_of(variables: Variables) -> tuple[Kind, ...]:
    """The kinds of nodes that can be one of `variables`."""
    return (Kind.NAME, Kind.CALL) if any("[" in key or "." in key for key in variables) else (Kind.NAME,)


def power_of_variable(key: str, variables: Variables) -> int:
    """0 for a spectator. A name without its Mathematica context matches too."""
    return variables.get(key) or variables.get(key.rpartition("`")[2], 0)


def classify(
    nodes: list[Node], roots: list[int], speller: Speller, variables: Variables, inside: set[int] | None = None
) -> Symbols:
    """If `inside` is given, spectators that are not among these nodes are collected like functions where they can."""
    dependent: set[int] = set()
    algebraic: set[int] = set()
    candidates = kinds_of(variables)
    for index in reachable(nodes, roots):
        node = nodes[index]
        named = node.kind in candidates and power_of_variable(speller.key(index), variables)
        if named or not dependent.isdisjoint(node.args):
            dependent.add(index)
        if node.kind in (Kind.RAISE, Kind.IMAGINARY) or (node.kind != Kind.CALL and algebraic.intersection(node.args)):
            algebraic.add(index)

    outer = reachable(nodes, roots, ARITHMETIC)
    below, summed = map(set, in_denominators(nodes, roots))
    radicals, unsafe = [], []
    rational = [i for i in outer if nodes[i].kind == Kind.RAISE and nodes[nodes[i].args[1]].kind == Kind.NUMBER]
    for index in rational:
        node = nodes[index]
        if index not in dependent:
            base = nodes[node.args[0]]
            negative = base.kind == Kind.NUMBER and base.data < 0 and nodes[node.args[1]].data.q != 2
            if node.args[0] in algebraic or negative:
                unsafe.append(speller.label(index))
            elif index in below or not in_denominators(nodes, node.args[:1])[0]:
                radicals.append(index)
    radicands = set(reachable(nodes, [nodes[index].args[0] for index in rational], ARITHMETIC))

    found: dict[str, Generator] = {}
    atoms: dict[str, int] = {}
    for index in sorted(radicands.union(outer).difference(radicals)):
        node = nodes[index]
        if node.kind not in ATOMS:
            continue
        power = power_of_variable(speller.key(index), variables) if node.kind in candidates else 0
        needed = index in summed or index in radicands or (index in below and index not in dependent)
        if power or needed or (node.kind == Kind.NAME and (inside is None or index in inside)):
            label, key = speller.label(index), speller.key(index)
            atoms[label] = index
            plain = node.kind == Kind.NAME and label == node.data and MONOMIAL_FACTOR.fullmatch(label)
            name = label if plain else f"_a{len(found)}"
            if label not in found:
                found |= generators_of(name, label, key, power, index in dependent, speller.target.power, len(found))
    imaginary = any(nodes[index].kind == Kind.IMAGINARY for index in radicands.union(outer))
    collected = {speller.label(index): nodes[index].args for index in rational if index not in radicals}
    powers = {
        label: (base, nodes[exponent].data) for label, (base, exponent) in collected.items() if label not in found
    }
    return Symbols(in_ring_order(found), radicals, unsafe, imaginary, atoms, powers)


def generators_of(
    name: str, label: str, key: str, power: int, dependent: bool, sign: str, number: int
) -> dict[str, Generator]:
    """By label, for an atom whose `power` is a variable. With mt^2 as the variable, mt is a root of it."""
    if power < 2:
        return {label: Generator(name, label, key, power == 1, dependent and not power)}
    square = Generator(f"_v{number}", f"{label}{sign}{power}", f"{key}^{power}", variable=True)
    return {square.label: square, label: Generator(name, label, key, opaque=True, root=(power, square.name))}


def in_ring_order(found: dict[str, Generator]) -> dict[str, Generator]:
    return dict(sorted(found.items(), key=lambda item: (not item[1].variable, natural_key(item[1].key), item[0])))
