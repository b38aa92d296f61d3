"""The methods. Each is a pure function (cancelled terms of a sum, Options) -> Result, in a module of its name."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from ..limits import Limits

if TYPE_CHECKING:
    from ..algebra.fraction import Fraction
    from ..algebra.result import Result
    from ..algebra.ring import Factor

METHODS = ("residue", "elimination", "leinartas", "groebner")
ORDER_RULES = ("default", "highest-power", "lowest-power", "most-relations", "fewest-relations")
ENGINES = ("auto", "singular", "embedded")
WHOLE = (0, 1)


class Options(NamedTuple):
    order: tuple["Factor", ...] = ()
    order_by: str = "default"
    one_variable: bool = False
    iterative: bool = True
    engine: str = "embedded"
    limits: Limits = Limits()
    share: tuple[int, int] = WHOLE  # (i, n): only the i-th of n consecutive stretches of the terms; residue only


def method(name: str) -> Callable[[list["Fraction"], Options], "Result"]:
    return import_module(f"{__name__}.{name}" + ".normal_form" * (name == "residue")).decompose
