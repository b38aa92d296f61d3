"""Parse the text of a cell as the settings ask."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING

from ..errors import ParseError, Refused
from ..families.declared import Family
from ..limits import Limits
from ..syntax.definitions import Definitions
from ..syntax.dialects import Dialect
from ..syntax.nodes import ALL, SYMBOLS
from ..syntax.parsed import Parsed
from ..syntax.walks import reachable
from .settings import Settings

if TYPE_CHECKING:
    from ..families.momenta import ParsedWithMomenta


def parsed_with(text: str, source: Dialect, target: Dialect, settings: Settings) -> Parsed:
    """With the scalar products of the families, and with the propagators of those that the text names."""
    return _parsed(text, source, target, settings.limits, (), settings)


def parsed_result(text: str, dialect: Dialect, settings: Settings) -> Parsed:
    """The same for a result, which may be abbreviated."""
    return _parsed(text, dialect, dialect, settings.limits.of_results(), settings.definitions, settings)


def _parsed(
    text: str, source: Dialect, target: Dialect, limits: Limits, definitions: Definitions, settings: Settings
) -> Parsed:
    if not settings.families:
        return Parsed(text, source, target, limits, definitions)
    from ..families.momenta import ParsedWithMomenta

    named = tuple(family for family in settings.families if family.own_name in text)
    base = _with_families(source, target, settings.limits, settings.variables, settings.scalar_products, named)
    return ParsedWithMomenta(text, source, target, limits, definitions, base, base.momenta)


@lru_cache(maxsize=64)
def _with_families(
    source: Dialect,
    target: Dialect,
    limits: Limits,
    variables: tuple[str, ...],
    scalar_products: Definitions,
    families: tuple[Family, ...],
) -> "ParsedWithMomenta":
    """Reading and spelling these costs more than an integral does, so cells start from a copy."""
    from ..families.momenta import ParsedWithMomenta, momenta_of

    parsed = ParsedWithMomenta("0", source, target, limits, (), None, momenta_of(variables, scalar_products))
    parsed.define(
        (name, text, dialect._replace(symmetric_dot=parsed.dialect.symmetric_dot))
        for name, text, dialect in scalar_products
    )
    parsed.program.defined.update({name: parsed.opened(node, []) for name, node in parsed.program.defined.items()})
    for text in (text for family in families for text in family.propagators):
        with suppress(ParseError, Refused):  # it is told to the cell that needs it
            for index in reachable(parsed.program, [parsed.option(text)], ALL, SYMBOLS):
                parsed.speller.key(index)
                parsed.speller.label(index)
    return parsed


def without_type(left: str) -> str:
    """The name in a declaration such as Singular's `poly f`."""
    return left.split()[-1] if re.fullmatch(r"\w+\s+\w+", left) else left
