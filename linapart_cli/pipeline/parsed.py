"""Parse the text of a cell, and the expressions that options hold."""

import re
from collections.abc import Iterable
from functools import lru_cache

from ..collect.symbols import in_denominators
from ..errors import ParseError, Refused
from ..families.notation import Family
from ..limits import Limits
from ..syntax import runs
from ..syntax.builder import Builder
from ..syntax.dialects import MATHEMATICA, PLAIN, Dialect, Names
from ..syntax.identity import Identity
from ..syntax.parser import Parser
from ..syntax.program import ARITHMETIC, Kind, reachable
from ..syntax.spelling import Speller
from ..verify.modular import Expression
from .settings import Definitions, Settings


class Parsed:
    """An expression with the means to spell its atoms, and to add more expressions to its program."""

    def __init__(
        self,
        text: str,
        source: Dialect,
        target: Dialect,
        limits: Limits,
        definitions: Definitions = (),
        base: "Parsed | None" = None,
    ) -> None:
        """It goes on from a copy of the program of `base`, which has the same dialects."""
        if source.obstacle:
            raise Refused(source.obstacle)
        self.dialect = source = source._replace(symmetric_dot=True) if target.symmetric_dot else source
        self.builder = Builder(limits)
        self.nodes, self.speller = self.builder.nodes, Speller(self.builder, source, target)
        self._options: dict[str, int] = base._options.copy() if base else {}
        if base:
            self.builder.adopt(base.builder)
            self.speller.adopt(base.speller)
        self.define(definition for definition in definitions if definition[0] in text)
        self.parser = Parser(self.builder, source)
        self.root = runs.parse(self.parser, text)

    def define(self, definitions: Iterable[tuple[str, str, Dialect]]) -> None:
        for name, expression, dialect in definitions:
            self.builder.defined[name] = runs.parse(Parser(self.builder, dialect), expression)

    def expression(self, loose: bool = False) -> Expression:
        return Expression(self.nodes, self.root, Identity(self.dialect, loose))

    def require_scalars(self) -> None:
        """Refuse what, by the declarations of its file, is no rational function of commuting scalars."""
        dialect, nodes = self.dialect, self.nodes
        if dialect.vectors == Names() and not dialect.ring_variables:
            return
        names = [nodes[i].data for i in reachable(nodes, [self.root], ARITHMETIC) if nodes[i].kind == Kind.NAME]
        if vector := next(filter(dialect.vectors.has, names), None):
            raise Refused(f"{vector} is declared a vector, but stands where a scalar must; write its scalar products")
        below = {nodes[i].data for i in in_denominators(nodes, [self.root])[0] if nodes[i].kind == Kind.NAME}
        if below & dialect.ring_variables and self._in_numerators() & dialect.ring_variables:
            raise Refused(
                "Singular divides by a variable of its ring with remainder; declare the symbols of the denominators "
                "as parameters, as in ring r = (0,x,y),z,dp"
            )

    def _in_numerators(self) -> set[str]:
        nodes, found, waiting = self.nodes, set(), {self.root}
        while waiting:
            kind, args, data = nodes[waiting.pop()]
            found |= {data} if kind == Kind.NAME else set()
            waiting |= set(args) if kind != Kind.POWER or data > 0 else set()
        return found

    def option(self, text: str) -> int:
        """An expression from the command line, which may be written in the file's dialect or in another."""
        if text not in self._options:
            self._options[text] = self._in_any_dialect(text)
        return self._options[text]

    def _in_any_dialect(self, text: str) -> int:
        *others, last = self.dialect, PLAIN, MATHEMATICA._replace(symmetric_dot=self.dialect.symmetric_dot)
        for dialect in others:
            try:
                return runs.parse(Parser(self.builder, dialect), text)
            except ParseError:
                continue
        return runs.parse(Parser(self.builder, last), text)


def parsed_with(
    text: str, source: Dialect, target: Dialect, settings: Settings, definitions: Definitions = ()
) -> Parsed:
    """With the scalar products of the families, and with the propagators of those that the text names."""
    base = None
    if settings.families:
        named = tuple(family for family in settings.families if family.name in text)
        base = _with_families(source, target, settings.limits, settings.scalar_products, named)
    return Parsed(text, source, target, settings.limits, definitions, base)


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
    for index in reachable(parsed.nodes, roots):
        if parsed.nodes[index].kind in (Kind.NAME, Kind.CALL):
            parsed.speller.key(index)
            parsed.speller.label(index)
    return parsed


def without_type(left: str) -> str:
    """The name in a declaration such as Singular's `poly f`."""
    return left.split()[-1] if re.fullmatch(r"\w+\s+\w+", left) else left
