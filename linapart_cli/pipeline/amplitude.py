"""A cell with tables, substitutions or a series: cut it into summands, and compare a result with it."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..algebra.ring import natural_key
from ..errors import DivisionByZero, Refused
from ..formats.pieces import Cell, decoded
from ..sharing import spread
from ..syntax.dialects import RAT, Dialect
from ..syntax.nodes import Kind
from ..syntax.parsed import Parsed
from ..syntax.spelling import Speller
from ..tables.insertion import Inserting
from ..tables.keys import in_one_notation, key_of, symbols_in
from ..tables.order_terms import OrderTerms, tails_in
from ..tables.rules import DIMENSIONS, Insertion
from ..tables.series import Expanding
from ..verify import inserted
from .comparing import are_renamed, difference_of_form
from .outcome import Note
from .settings import Settings
from .solve import reading_notes, solve

LARGE_PROGRAM = 20_000  # nodes; a heuristic


class Summand(NamedTuple):
    """The first two are spelled for the output, and are empty where they are 1."""

    masters: str
    power: str  # of the variable of the series
    coefficient: Cell


class Summands(NamedTuple):
    items: list[Summand]
    factors: dict[str, list[str]]  # the masters in each of their products
    notes: tuple[Note, ...]


class Amplitude:
    """A cell with its insertion under way. The families, if there are any, have been dealt with."""

    def __init__(self, cell: Cell, settings: Settings, notes: tuple[Note, ...] = ()) -> None:
        assert settings.insertion is not None
        self.cell, self.settings, self.insertion, self.notes = cell, settings, settings.insertion, notes
        self.dialect = with_den(cell.dialect) if settings.has_tables or cell.dialect.rat else cell.dialect
        self.parsed = Parsed(cell.text, cell.dialect, self.dialect, settings.limits)
        self.parsed.require_scalars()
        with landing_on_pole(self.insertion):
            self.inserting = Inserting(self.parsed, self.insertion)

    @classmethod
    def of(cls, cell: Cell, settings: Settings) -> "Amplitude":
        text, notes = in_families(cell, settings)
        return cls(cell._replace(text=text), after_families(settings), notes)

    @property
    def is_untouched(self) -> bool:
        series, parsed = self.insertion.series, self.parsed
        is_dropped = series and series.order < 0 and not self.cell.optional
        is_text = parsed.program.kind(parsed.root) == Kind.STRING
        return is_text or not (self.inserting.changes_anything or is_dropped or self.insertion.total)

    def summands(self) -> Summands:
        """Raises Refused at a pole, and for a series that cannot be had."""
        program, inserting = self.parsed.program, self.inserting
        with landing_on_pole(self.insertion):
            inserted.require_finite(self._recipe())
            by_masters = inserting.by_masters()
        if not self.insertion.series and (tails := tails_in(program, list(by_masters.values()))):
            owner = inserting.order_terms.owners.get(tails[0], "the input")
            raise Refused(f"{owner} is a series with an order term; ask for an order with --series")
        speller = Speller(program, self.parsed.dialect, for_summands(self.settings).output_dialect(self.dialect))
        labels = {masters: _product(speller, masters) for masters in by_masters}
        products = sorted(labels, key=lambda masters: natural_key(labels[masters]))
        items, notes = list[Summand](), self._notes()
        for masters, (texts, warnings) in zip(products, spread(self._orders, [by_masters[own] for own in products])):
            notes += warnings
            for order, text in texts.items():
                power = speller.label(program.power(inserting.variable, order)) if order and inserting.variable else ""
                coefficient = Cell(text, text, self.dialect, self.cell.line, self.cell.column)
                items.append(Summand(labels[masters], power, coefficient))
        if self.settings.to.converts:
            notes += [Note("spelled", name, new) for name, new in speller.names.items()]
        factors = {labels[masters]: list(map(speller.label, masters)) for masters in products}
        return Summands(items, factors, tuple(dict.fromkeys(notes)))

    def _orders(self, coefficient: int) -> tuple[dict[int, str], list[Note]]:
        """The text of each. They are found in a copy of the program, so that they do not depend on other masters."""
        series, variable, cell = self.insertion.series, self.inserting.variable, self.parsed
        nodes, warnings = {0: coefficient}, []
        if series and variable is not None:
            if len(cell.program) > LARGE_PROGRAM:
                gc.collect()  # series refer to themselves, and so keep the copy for the last master alive
            cell = Parsed("0", cell.dialect, self.dialect, self.settings.limits, base=cell)
            expanding = Expanding(cell, self.inserting.order_terms, variable)
            nodes, warnings = expanding.coefficients(coefficient, series.order), expanding.unknown.warnings()
        speller = Speller(cell.program, cell.dialect, self.dialect, sorts=False)
        return {order: speller.label(node) for order, node in nodes.items()}, [Note("cut off", *w) for w in warnings]

    def difference(self, result: Parsed, is_ours: bool) -> str | None:
        """Why it is not what this cell gives. A result may end in an order term.

        Our own series use no identity that holds on a part of the plane only, and their form has been checked.
        """
        program, root, loose = result.program, result.root, are_renamed(self.parsed, result)
        if self.insertion.series:
            root = OrderTerms(result).made_explicit(root, "", None, result.dialect)
        notation = in_one_notation(program, symbols_in(program, [root]), result.dialect.call)
        theirs = inserted.Recipe(
            result.expression(loose)._replace(root=root), [notation], frozenset(tails_in(program, [root]))
        )
        with landing_on_pole(self.insertion):
            everywhere = not (is_ours and self.insertion.series)
            if not inserted.agree(self._recipe(loose), theirs, self.settings.points, self.settings.seed, everywhere):
                return "the values differ"
        if is_ours or not self.settings.variables:
            return None
        # Only the denominators of this text count.
        texts = [f"({item.coefficient.text})*{item.power or 1}" for item in self.summands().items]
        denominators = Parsed("+".join(texts) or "0", self.dialect, self.dialect, self.settings.limits.of_results())
        return difference_of_form(denominators, result, self.settings, loose)

    def _recipe(self, loose: bool = False) -> inserted.Recipe:
        inserting, series = self.inserting, self.insertion.series
        roots = [inserting.original, *(node for step in inserting.steps for node in step.values())]
        zeros = frozenset(inserting.order_terms.supposed)
        tails = frozenset(tails_in(self.parsed.program, roots)) - zeros
        expression = self.parsed.expression(loose)._replace(root=inserting.original)
        return inserted.Recipe(
            expression, inserting.steps, zeros, tails, inserting.variable, series.order if series else 0
        )

    def _notes(self) -> list[Note]:
        """Which of the names that the options give this cell has."""
        inserting, speller = self.inserting, self.parsed.speller
        matched = {key_of(speller, atom) for atom in inserting.setting.matched}
        notes = [Note("set", name) for name, key in inserting.keys.items() if key in matched]
        notes += [Note("imported", *names) for names in inserting.importer.renamed.items()]
        left = {speller.key(index): index for index in inserting.symbols_left}
        if self.insertion.series:
            notes += [Note("expanded")] if inserting.variable in left.values() else []
            others = [name for name in DIMENSIONS if name in left and left[name] != inserting.variable]
            notes += [Note("dimension", name, self.insertion.series.variable) for name in others]
        return [*self.notes, *notes, *reading_notes(self.parsed, self.settings._replace(target=None))]


def in_families(cell: Cell, settings: Settings) -> tuple[str, tuple[Note, ...]]:
    """The text of a cell with its propagators as integrals. That step is verified by itself."""
    if not settings.families:
        return cell.text, ()
    own = Settings(settings.variables, limits=settings.limits, seed=settings.seed)
    own = own._replace(families=settings.families, scalar_products=settings.scalar_products)
    outcome = solve(Cell(cell.text, cell.text, cell.dialect, cell.line, cell.column), own)
    return decoded(outcome.data), outcome.notes


def after_families(settings: Settings) -> Settings:
    """With families, -v names the scalar products. They are gone then, and each coefficient has its own variables."""
    return settings._replace(families=(), scalar_products=(), variables=()) if settings.families else settings


def with_den(dialect: Dialect) -> Dialect:
    """FORM would put all that stands in rat over one denominator again."""
    den = dialect.den or dialect.spare_den or ("den" if dialect.name == "form" else None)
    named = dialect.naming({dialect.rat: RAT}) if dialect.rat else dialect
    return named._replace(den=den, spare_den=None, rat=None, rat_numerators=False)


@contextmanager
def landing_on_pole(insertion: Insertion) -> Iterator[None]:
    try:
        yield
    except DivisionByZero:
        if not insertion.substitutions:
            raise
        values = ", ".join(f"{name}={value}" for name, value in insertion.substitutions)
        raise Refused(
            f"it has a pole at {values}; to expand about that point, shift it by a symbol and ask for --series, as in "
            "--set 'd=4-2*eps' --series eps:0"
        ) from None


def for_summands(settings: Settings) -> Settings:
    """A target that cannot be read back gets the verified text in a last step."""
    inner = settings._replace(insertion=None, verify=False, in_squares=settings.has_tables)
    is_plain = settings.to.readable and settings.to.writes_expressions
    return inner if is_plain else inner._replace(target=None, abbreviate=False)


def _product(speller: Speller, masters: tuple[int, ...]) -> str:
    program = speller.program
    powers = [program.power(master, masters.count(master)) for master in dict.fromkeys(masters)]
    return speller.label(program.product(powers)) if masters else ""
