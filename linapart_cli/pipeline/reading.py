"""Parse the text of a cell as the settings ask."""

import re
from functools import lru_cache

from ..families.notation import Family
from ..limits import Limits
from ..syntax.dialects import Dialect
from ..syntax.nodes import ALL, SYMBOLS
from ..syntax.parsed import Definitions, Parsed
from ..syntax.walks import reachable
from .settings import Settings


def parsed_with(text: str, source: Dialect, target: Dialect, settings: Settings) -> Parsed:
    """With the scalar products of the families, and with the propagators of those that the text names."""
    return Parsed(text, source, target, settings.limits, (), _base(text, source, target, settings))


def parsed_result(text: str, dialect: Dialect, settings: Settings) -> Parsed:
    """The same for a result, which may be abbreviated."""
    limits, base = settings.limits.of_results(), _base(text, dialect, dialect, settings)
    return Parsed(text, dialect, dialect, limits, settings.definitions, base)


def _base(text: str, source: Dialect, target: Dialect, settings: Settings) -> Parsed | None:
    if not settings.families:
        return None
    named = tuple(family for family in settings.families if family.name in text)
    return _with_families(source, target, settings.limits, settings.scalar_products, named)


@lru_cache(maxsize=64)
def _with_families(
    source: Dialect, target: Dialect, limits: Limits, scalar_products: Definitions, families: tuple[Family, ...]
) -> Parsed:
    """Reading and spelling these costs more than an integral does, so cells start from a copy."""
    parsed = Parsed("0", source, target, limits)
    parsed.define(
        (name, text, dialect._replace(symmetric_dot=parsed.dialect.symmetric_dot))
        for name, text, dialect in scalar_products
    )
    roots = [parsed.option(text) for family in families for text in family.propagators]
    for index in reachable(parsed.program, roots, ALL, SYMBOLS):
        parsed.speller.key(index)
        parsed.speller.label(index)
    return parsed


def without_type(left: str) -> str:
    """The name in a declaration such as Singular's `poly f`."""
    return left.split()[-1] if re.fullmatch(r"\w+\s+\w+", left) else left
