"""Lists, tuples, dictionaries and matrices of expressions."""

from collections.abc import Callable, Iterator
from typing import Any

from ..errors import LinapartError
from .objects import is_sympy
from .results import Decomposition

Place = tuple[Any, ...]  # positions, from 0, and keys


def mapped(value: Any, function: Callable[[Any], Decomposition], place: Place = ()) -> Any:
    """The same container with the results. A matrix gets expressions of its own library."""
    if isinstance(value, dict):
        return {key: mapped(item, function, (*place, key)) for key, item in value.items()}
    if _is_matrix(value):
        convert = Decomposition.to_sympy if is_sympy(value) else Decomposition.to_symengine
        entries = [convert(result) for row in mapped(value.tolist(), function, place) for result in row]
        return type(value)(*value.shape, entries)
    if isinstance(value, list | tuple):
        results = [mapped(item, function, (*place, i)) for i, item in enumerate(value)]
        return results if isinstance(value, list) else tuple(results)
    try:
        return function(value)
    except LinapartError as error:
        error.args = (f"entry {list(place)}: {error}",) if place else error.args
        raise


def entries_of(value: Any, place: Place = ()) -> Iterator[tuple[Place, Any]]:
    """A matrix counts as the list of its rows."""
    value = value.tolist() if _is_matrix(value) else value
    if not isinstance(value, dict | list | tuple):
        yield place, value
        return
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield from entries_of(item, (*place, key))


def _is_matrix(value: Any) -> bool:
    return bool(getattr(value, "is_Matrix", False)) and hasattr(value, "tolist")
