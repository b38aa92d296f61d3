"""One level of a greedy Horner scheme: which terms of a sum share a bracket."""

from collections.abc import Callable, Iterable, Sequence
from heapq import heapify, heappop, heappush
from typing import Any, TypeVar

Key = TypeVar("Key", bound=tuple[Any, ...])


def common_factors(
    terms: Sequence[Iterable[Key]], cost: Callable[[Key], int], greatest_first: bool = False
) -> tuple[list[tuple[Key, list[int]]], list[int]]:
    """Bracket the terms that hold the factor which saves most, and go on with the others.

    A term is given by its factors. Taking one out of n terms saves n - 1 times its `cost`. Of factors that save alike
    the least is taken, or the greatest. Returns each factor with the positions of its terms, and the positions left.

    >>> x, y, z = ("x",), ("y",), ("z",)
    >>> common_factors([[x, y], [y], [z], [y, z], [x]], cost=lambda factor: 1)
    ([(('y',), [0, 1, 3])], [2, 4])
    """
    holders: dict[Key, list[int]] = {}
    for position, factors in enumerate(terms):
        for factor in factors:
            if factor in holders:
                holders[factor].append(position)
            else:
                holders[factor] = [position]
    shared = sorted([factor for factor, positions in holders.items() if len(positions) > 1], reverse=greatest_first)
    queue = [((1 - len(holders[factor])) * cost(factor), rank) for rank, factor in enumerate(shared)]
    heapify(queue)
    taken: set[int] = set()
    brackets = []
    while queue and len(taken) < len(terms) - 1:
        rank = heappop(queue)[1]
        factor = shared[rank]
        free = [position for position in holders[factor] if position not in taken]
        if len(free) == len(holders[factor]):
            taken.update(free)
            brackets.append((factor, free))
        elif len(free) > 1:  # it saves less by now, and waits again
            holders[factor] = free
            heappush(queue, ((1 - len(free)) * cost(factor), rank))
    return brackets, [position for position in range(len(terms)) if position not in taken]
