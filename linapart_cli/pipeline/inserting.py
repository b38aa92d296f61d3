"""The way of a cell with tables, substitutions or a series.

It is cut into summands, one for each master and order. Each of those is solved like a cell of its own. The results are
joined, and that text is verified against the cell with its rules.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import NamedTuple

from ..algebra.ring import natural_key
from ..errors import CheckFailed, DivisionByZero, ParseError, Refused
from ..formats.pieces import WHOLE_NUMBER, Cell, decoded, encoded
from ..printing.shortest import without_spaces
from ..printing.whole import PrintedSum, signed, whole_text
from ..sharing import alone_unless_idle, spread
from ..syntax.dialects import RAT, Dialect
from ..syntax.nodes import Kind
from ..syntax.parsed import Parsed
from ..syntax.spelling import Speller
from ..tables.insertion import Inserting
from ..tables.keys import in_one_notation, key_of, symbols_in
from ..tables.order_terms import OrderTerms, tails_in
from ..tables.rules import Insertion
from ..tables.series import Expanding
from ..verify import inserted
from . import meaning
from .comparing import are_renamed, difference_of_form, result_of
from .outcome import DONE, Note, Outcome
from .settings import Settings
from .solve import is_to_verify, reading_notes, solve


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
        self.dialect = with_den(cell.dialect) if self.insertion.sources or cell.dialect.rat else cell.dialect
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
        program, inserting, series = self.parsed.program, self.inserting, self.insertion.series
        speller = Speller(program, self.parsed.dialect, _inner(self.settings).output_dialect(self.dialect))
        with landing_on_pole(self.insertion):
            inserted.require_finite(self.recipe())
            by_masters = inserting.by_masters()
        if not series and (tails := tails_in(program, list(by_masters.values()))):
            owner = inserting.order_terms.owners.get(tails[0], "the input")
            raise Refused(f"{owner} is a series with an order term; ask for an order with --series")
        products = {_product(speller, masters): node for masters, node in by_masters.items()}
        labels = sorted(products, key=natural_key)
        items: list[Summand] = []
        notes = self._notes()
        for label, (powers, own) in zip(labels, self._expanded([products[label] for label in labels])):
            notes += own
            for order, text in powers.items():
                power = speller.label(program.power(inserting.variable or 0, order)) if order else ""
                items.append(Summand(label, power, Cell(text, text, self.dialect, self.cell.line, self.cell.column)))
        if self.settings.to.converts:
            notes += [Note("spelled", name, new) for name, new in speller.names.items()]
        factors = {_product(speller, masters): list(map(speller.label, masters)) for masters in by_masters}
        return Summands(items, factors, tuple(dict.fromkeys(notes)))

    def _expanded(self, coefficients: list[int]) -> list[tuple[dict[int, str], list[Note]]]:
        """The texts of the orders of each."""
        inserting, series = self.inserting, self.insertion.series
        label = Speller(self.parsed.program, self.parsed.dialect, self.dialect, sorts=False).label
        if not series or inserting.variable is None:
            return [({0: label(node)}, []) for node in coefficients]
        variable = inserting.variable

        def expanded(node: int) -> tuple[dict[int, str], list[Note]]:
            expanding = Expanding(inserting.importer, inserting.order_terms, variable)
            texts = {order: label(own) for order, own in expanding.coefficients(node, series.order).items()}
            return texts, [Note("cut off", *warning) for warning in expanding.unknown.warnings()]

        return spread(expanded, coefficients)

    def recipe(self, loose: bool = False) -> inserted.Recipe:
        inserting, series = self.inserting, self.insertion.series
        roots = [inserting.original, *(node for step in inserting.steps for node in step.values())]
        zeros = frozenset(inserting.order_terms.supposed)
        tails = frozenset(tails_in(self.parsed.program, roots)) - zeros
        expression = self.parsed.expression(loose)._replace(root=inserting.original)
        return inserted.Recipe(
            expression, inserting.steps, zeros, tails, inserting.variable, series.order if series else 0
        )

    def difference(self, result: Parsed, with_form: bool) -> str | None:
        """Why it is not what this cell gives. A result may end in an order term."""
        program, loose = result.program, are_renamed(self.parsed, result)
        root = OrderTerms(result).made_explicit(result.root, "", None) if self.insertion.series else result.root
        notation = in_one_notation(program, symbols_in(program, [root]), result.dialect.call)
        theirs = inserted.Recipe(
            result.expression(loose)._replace(root=root), [notation], frozenset(tails_in(program, [root]))
        )
        with landing_on_pole(self.insertion):
            if not inserted.agree(self.recipe(loose), theirs, self.settings.points, self.settings.seed):
                return "the values differ"
        if not (with_form and self.settings.variables):
            return None
        # Only the denominators of this text count.
        texts = [f"({item.coefficient.text})*{item.power or 1}" for item in self.summands().items]
        denominators = Parsed("+".join(texts) or "0", self.dialect, self.dialect, self.settings.limits.of_results())
        return difference_of_form(denominators, result, self.settings, loose)

    def joined(self, summands: Summands, outcomes: list[Outcome]) -> Outcome:
        """From the outcome of each summand. Raises CheckFailed."""
        cell, settings, inner = self.cell._replace(dialect=self.dialect), self.settings, _inner(self.settings)
        dialect, pairs, sums = inner.output_dialect(self.dialect), zip(summands.items, outcomes), list[PrintedSum]()
        bare, notes = dialect._replace(rational=None), list(summands.notes)
        for masters, group in groupby(pairs, key=lambda pair: pair[0].masters):
            texts = [(item.power, inner.to.expression_in(item.coefficient, decoded(own.data))) for item, own in group]
            orders = [PrintedSum(i, power, signed(text).terms) for i, (power, text) in enumerate(texts) if text != "0"]
            if orders:
                sums.append(PrintedSum(len(sums), masters, signed(whole_text(orders, bare)).terms))
                notes += [Note("master", master) for master in summands.factors[masters]]
        if settings.shrink and not cell.stacked:
            sums = [signed(without_spaces(whole_text(sums, bare)))]
        cell = cell if inner.to is settings.to else Cell("", "", self.dialect, cell.line, cell.column)
        text = inner.to.written(cell, sums, dialect)
        notes += [note for outcome in outcomes for note in outcome.notes]
        if self.dialect.den and not self.cell.dialect.den:
            notes += meaning.new_den(
                self.cell._replace(dialect=self.cell.dialect._replace(spare_den=self.dialect.den)), text, settings
            )
        outcome = Outcome(
            DONE,
            encoded(text),
            sum(outcome.terms for outcome in outcomes),
            notes=tuple(dict.fromkeys(notes)),
            letters=tuple(dict.fromkeys(letter for outcome in outcomes for letter in outcome.letters)),
            form="; ".join(dict.fromkeys(form for outcome in outcomes for form in outcome.form.split("; ") if form)),
        )
        if is_to_verify(outcome, inner._replace(verify=settings.verify)):
            outcome = self._verified(outcome, result_of(cell, text, dialect, self.parsed.dialect, inner))
        if inner.to is settings.to:
            return outcome
        last = solve(cell._replace(raw=text, text=text), settings._replace(insertion=None))
        return last._replace(notes=tuple(dict.fromkeys([*outcome.notes, *last.notes])))

    def _verified(self, outcome: Outcome, written: tuple[str, Dialect]) -> Outcome:
        text, dialect = written
        try:
            fault = self.difference(Parsed(text, dialect, dialect, self.settings.limits.of_results()), with_form=False)
        except ParseError as error:
            fault = str(error)
        if fault:
            raise CheckFailed(fault, outcome.notes)
        return outcome._replace(checked=True)

    def _notes(self) -> list[Note]:
        """Which of the names that the options give this cell has."""
        inserting, speller = self.inserting, self.parsed.speller
        matched = {key_of(speller, atom) for atom in inserting.setting.matched}
        notes = [Note("set", name) for name, key in inserting.keys.items() if key in matched]
        left = {speller.key(index): index for index in inserting.symbols_left}
        if self.insertion.series:
            notes += [Note("expanded")] if inserting.variable in left.values() else []
            others = [name for name in ("d", "D") if name in left and left[name] != inserting.variable]
            notes += [Note("dimension", name, self.insertion.series.variable) for name in others]
        return [*self.notes, *notes, *reading_notes(self.parsed, self.settings._replace(target=None))]


def solve_inserted(cell: Cell, settings: Settings) -> Outcome:
    """As `solve` does."""
    amplitude = None if cell.inert else Amplitude.of(cell, settings)
    if amplitude is None or amplitude.is_untouched:
        return solve(cell, settings._replace(insertion=None))
    summands = amplitude.summands()
    outcomes = spread(lambda item: solve_summand(item.coefficient, amplitude.settings), summands.items)
    return amplitude.joined(summands, outcomes)


def as_it_is(coefficient: Cell, settings: Settings) -> Outcome:
    """For a summand that could not be solved."""
    inner = _inner(settings)
    dialect = inner.output_dialect(coefficient.dialect)
    parsed = Parsed(coefficient.text, coefficient.dialect, dialect, settings.limits.of_results())
    return Outcome(DONE, encoded(inner.to.written(coefficient, [signed(parsed.speller.label(parsed.root))], dialect)))


def solve_summand(coefficient: Cell, settings: Settings) -> Outcome:
    """Its value is verified with that of the whole cell."""
    if WHOLE_NUMBER.fullmatch(coefficient.text):
        return Outcome(DONE, encoded(coefficient.text), int(coefficient.text != "0"))
    assert settings.insertion is not None
    with landing_on_pole(settings.insertion), alone_unless_idle():
        return solve(coefficient, _inner(settings))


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


def _inner(settings: Settings) -> Settings:
    """For the summands. A target that cannot be read back gets the verified text in a last step."""
    has_tables = bool(settings.insertion and settings.insertion.sources)
    inner = settings._replace(insertion=None, verify=False, in_squares=has_tables)
    is_plain = settings.to.readable and settings.to.writes_expressions
    return inner if is_plain else inner._replace(target=None, abbreviate=False)


def _product(speller: Speller, masters: tuple[int, ...]) -> str:
    program = speller.program
    powers = [program.power(master, masters.count(master)) for master in dict.fromkeys(masters)]
    return speller.label(program.product(powers)) if masters else ""
