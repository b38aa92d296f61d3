"""When a cell can be read, and its result verified, without the parser."""

import re
from itertools import islice
from typing import NamedTuple

from ..algebra.ring import Poly
from ..collect.symbols import kinds_of
from ..errors import DivisionByZero
from ..syntax.condensed import Condensed, Unsuitable, condensed
from ..syntax.dialects import Dialect
from ..syntax.names import folded
from ..syntax.program import Kind
from ..syntax.vocabulary import CONSTANT
from ..verify import textual
from .outcome import Note
from .settings import Settings
from .suspected_denominators import may_hide
from .variables import variables_from

# Within these, a condensed text is below the limits on exponents and on nesting without a look.
LEAST_EXPONENT, LEAST_DEPTH = 1000, 100


class QuickReading(NamedTuple):
    text: str
    dialect: Dialect
    source: Condensed
    polynomials: dict[str, Poly]  # the long ones, by their text

    def notes(self, settings: Settings) -> list[Note]:
        """As `variables.name_notes` gives them. The arguments of integrals count among the names."""
        source = self.source
        calls = (label.partition("(")[0] for label in source.integrals if label[-1] == ")")
        notes = [Note("call", head) for head in islice(calls, 1)]
        if settings.variables:
            inner = {name for label in source.integrals for name in re.findall(r"[,{(\[]([A-Za-z]\w*)", label)}
            notes += [Note("name", folded(name, CONSTANT, self.dialect.language)) for name in source.names | inner]
        return notes


def source_of(text: str, dialect: Dialect, settings: Settings) -> Condensed:
    """Raises Unsuitable if the cell or the options need the parser."""
    limits = settings.limits
    plain = not (settings.order or settings.extension or settings.to.converts) and settings.factor
    if not plain or limits.exponent < LEAST_EXPONENT or limits.depth < LEAST_DEPTH or dialect.rat_numerators:
        raise Unsuitable
    if not settings.families and Kind.CALL in kinds_of(variables_from(settings.variables, dialect)):
        raise Unsuitable
    source = condensed(text, dialect)
    if (source.text == "_0" and not settings.families) or any(map(may_hide, source.integrals)):
        raise Unsuitable
    return source


def confirms(reading: QuickReading, output: str, settings: Settings) -> bool:
    """Whether a result is seen to have the value of its cell. If not, the parser has the last word."""
    try:
        result = condensed(output, reading.dialect)
        return textual.agree(reading.source, result, reading.dialect, (settings.seed, 1), reading.polynomials)
    except (Unsuitable, DivisionByZero):
        return False
