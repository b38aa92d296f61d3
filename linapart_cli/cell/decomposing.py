"""The task of decomposing one cell, or a share of one. This is what runs in the workers."""

import json
import re
import time
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from ..algebra.result import Result, Term, terms_of
from ..algebra.ring import Factor, natural_key
from ..collect.sums import Functions
from ..collect.symbols import power_of_variable
from ..errors import LimitExceeded, ParseError, Refused
from ..formats import terms as terms_format
from ..formats.convert import target_dialect
from ..formats.pieces import Cell, decoded, encoded
from ..methods import WHOLE
from ..printing.flat import Printer, grouped, joined, raised
from ..syntax.dialects import Dialect
from ..syntax.lexer import STRING
from ..syntax.program import Kind
from .comparing import difference_of_output
from .hiding import hiding_functions
from .outcome import DONE, FAILED, MALFORMED, TEXT, Note, Outcome
from .parsed import Parsed, is_code, is_other_text, keys_of, variables_from
from .problem import Problem
from .settings import Settings

# A share costs a few milliseconds on top of its work, so cells that are predicted to be quicker than this stay whole.
LEAST_SPLIT_SECONDS, SHARE_SECONDS = 0.15, 0.04
LONGEST_VERIFIED = 1 << 16  # bytes of a result that is verified by default although it is longer than its input
# Python's compiler nests a sum one level for each term, and gives up at a few thousand.
LONGEST_PYTHON_SUM = 500


class Split(NamedTuple):
    """The cell is heavy: do it in this many shares."""

    shares: int


class Printed(NamedTuple):
    """A cell, or a share of one, before it is put together."""

    sums: dict[int, tuple[str, str]]  # the position of a product of functions -> (that product, its signed terms)
    terms: int
    seconds: float
    notes: tuple[Note, ...]
    letters: tuple[str, ...]


class Decompose(NamedTuple):
    cell: Cell
    share: tuple[int, int] = WHOLE
    most_shares: int = 1

    def run(self, settings: Settings) -> Outcome | Split | Printed:
        cell, started = self.cell, time.perf_counter()
        kept = self.share != WHOLE  # whether more shares of this cell may come
        try:
            problem = _problem(cell.text, cell.dialect, settings, lone_stays=settings.target is None)
            if isinstance(problem, Parsed):
                if settings.target == "form":
                    raise Refused("FORM has no strings; remove this one")
                is_text = problem.nodes[problem.root].kind == Kind.STRING
                notes = (*_notes(problem, settings), *hiding_functions(problem, has_poles=False))
                kept_as_is = unchanged(cell, settings, TEXT if is_text else DONE)
                return kept_as_is._replace(terms=1, notes=notes, checked=settings.verify or None)
            if cell.optional and settings.target is None and not _divides(problem):
                return unchanged(cell, settings, TEXT)
            if self.most_shares > 1 and (shares := _shares(problem, self.most_shares)) > 1:
                kept = True
                return Split(shares)
            printed = _printed(problem, self.share)
        except ParseError as error:
            status = FAILED if is_code(cell, error) else MALFORMED
            if is_other_text(cell, error):
                # Code of one language cannot be written in another.
                status = TEXT if settings.target in (None, cell.dialect.language, "json", "terms", "latex") else FAILED
            return unchanged(cell, settings, status)._replace(message=str(error), offset=error.offset)
        except Refused as error:
            return unchanged(cell, settings, FAILED)._replace(
                message=str(error), retry=isinstance(error, LimitExceeded)
            )
        finally:
            if not kept:
                _problem.cache_clear()
        printed = printed._replace(seconds=time.perf_counter() - started)
        if self.share != WHOLE:
            return printed
        outcome = assembled(cell, [printed], settings)
        return _verified(cell, problem.parsed, outcome, settings) if is_verified(cell, outcome, settings) else outcome


class Verify(NamedTuple):
    """Check the printed text of a cell that was put together from shares."""

    cell: Cell
    outcome: Outcome

    def run(self, settings: Settings) -> Outcome:
        problem = _problem(self.cell.text, self.cell.dialect, settings, lone_stays=settings.target is None)
        assert isinstance(problem, Problem)
        return _verified(self.cell, problem.parsed, self.outcome, settings)


def is_verified(cell: Cell, outcome: Outcome, settings: Settings) -> bool:
    """Whether the result is to be read back. A far longer one would take longer to read than it took to find."""
    short = len(outcome.data) <= max(len(cell.raw), LONGEST_VERIFIED)
    return settings.check or (settings.verify and short and settings.target != "latex")


def _verified(cell: Cell, original: Parsed, outcome: Outcome, settings: Settings) -> Outcome:
    """A result that fails is not written."""
    started = time.perf_counter()
    if fault := difference_of_output(cell, original, decoded(outcome.data), settings):
        message = f"the check of its result failed ({fault}); please report this as a bug"
        return unchanged(cell, settings, FAILED)._replace(message=message, checked=False, notes=outcome.notes)
    return outcome._replace(checked=True, seconds=outcome.seconds + time.perf_counter() - started)


def unchanged(cell: Cell, settings: Settings, status: str) -> Outcome:
    text = cell.raw
    if settings.target == "terms":
        text = terms_format.unchanged_body(cell.text)
    elif settings.target == "json":
        text = json.dumps(cell.text)[1:-1]
    elif settings.target == "latex":
        from ..printing.latex import escaped

        text = rf"\text{{{escaped(cell.text)}}}"
    elif settings.target is not None:
        text = cell.text
    return Outcome(status, encoded(text))


def assembled(cell: Cell, shares: list[Printed], settings: Settings) -> Outcome:
    sums: dict[int, tuple[str, list[str]]] = {}
    for share in shares:
        for position, (functions, terms) in share.sums.items():
            sums.setdefault(position, (functions, []))[1].append(terms)
    dialect = target_dialect(settings.target, cell.dialect, settings.den_name)
    if settings.target == "terms":
        text = sums[0][1][0]
    else:
        text = styled(expression(sums[position] for position in sorted(sums)), dialect)
        if settings.target == "json":
            text = json.dumps(text)[1:-1]
        elif settings.target is None:
            text = cell.replaced_by(text)
    letters = sorted(
        {styled(letter, dialect) for share in shares for letter in share.letters}, key=lambda t: (len(t), t)
    )
    if settings.target is None and cell.quoted or settings.target == "json":
        # The marks around letters must stay single bytes, for the writer to find them.
        text = text.replace("\\u0001", "\x01").replace("\\u0002", "\x02") if letters else text
    return Outcome(
        DONE,
        encoded(text),
        sum(share.terms for share in shares),
        sum(share.seconds for share in shares),
        notes=tuple(dict.fromkeys(note for share in shares for note in share.notes)),
        letters=tuple(letters),
        shares=len(shares),
    )


def expression(sums: Iterable[tuple[str, list[str]]]) -> str:
    """Products of functions, each with the stretches of signed terms of its coefficient, as one sum.

    A result can have hundreds of megabytes, so its text is copied only once.
    """
    parts: list[str] = []
    for functions, stretches in sums:
        first, *rest = [stretch for stretch in stretches if stretch] or [""]
        if first and functions and not rest and first in (" + 1", " - 1"):
            parts.append(first[:3] + functions)
        elif first:
            parts += [f" + {functions}*(", joined(first), *rest, ")"] if functions else [first, *rest]
    return "".join([joined(parts[0]), *parts[1:]]) if parts else "0"


def product_text(functions: Functions) -> str:
    ordered = sorted(functions, key=lambda item: natural_key(item[0]))
    above = "*".join(label if power == 1 else raised(grouped(label), power) for label, power in ordered if power > 0)
    below = "".join(f"/{raised(grouped(label), -power)}" for label, power in ordered if power < 0)
    return (above or "1") + below if functions else ""


def styled(text: str, dialect: Dialect) -> str:
    if dialect.name == "latex":
        from ..printing.latex import typeset

        return typeset(text)
    if dialect.power == "^":
        return text
    parts = re.split(f"({STRING})", text) if '"' in text else [text]
    parts[::2] = [part.replace("^", dialect.power) for part in parts[::2]]
    return _in_short_sums("".join(parts))


def _in_short_sums(text: str) -> str:
    """With the terms of each long sum in groups, so that Python can compile it."""
    if text.count("+") + text.count("-") <= 2 * LONGEST_PYTHON_SUM:
        return text
    levels: list[list[list[str]]] = [[[]]]  # for each open bracket, its terms so far

    def closed() -> str:
        terms = ["".join(term) for term in levels.pop()]
        while len(terms) > 2 * LONGEST_PYTHON_SUM:
            starts = range(0, len(terms), LONGEST_PYTHON_SUM)
            terms = [f"{' + ' * bool(i)}({''.join(terms[i : i + LONGEST_PYTHON_SUM]).lstrip(' +')})" for i in starts]
        return "".join(terms)

    for token in re.findall(rf'{STRING}|[][()]|(?<![*,])\s?[-+]|[^][()"+\- ]+|.', text):
        if token in (")", "]"):
            token = closed() + token
        elif token.strip() in ("+", "-") and levels[-1][-1]:
            levels[-1].append([])
        levels[-1][-1].append(token)
        if token in ("(", "["):
            levels.append([[]])
    return closed()


@lru_cache(maxsize=1)
def _problem(text: str, dialect: Dialect, settings: Settings, lone_stays: bool) -> Problem | Parsed:
    """Cached, since a worker often gets several shares of one cell. A lone call or string is only parsed."""
    parsed = Parsed(text, dialect, target_dialect(settings.target, dialect, settings.den_name), settings.limits)
    kind = parsed.nodes[parsed.root].kind
    return parsed if kind == Kind.STRING or (lone_stays and kind == Kind.CALL) else Problem(parsed, settings)


def _divides(problem: Problem) -> bool:
    from ..collect.symbols import in_denominators

    parsed, variables = problem.parsed, variables_from(problem.settings.variables, problem.parsed.dialect)
    below = [
        i for i in in_denominators(parsed.nodes, [parsed.root])[0] if parsed.nodes[i].kind in (Kind.NAME, Kind.CALL)
    ]
    return any(not variables or power_of_variable(parsed.speller.key(index), variables) for index in below)


def is_long_sum(cell: Cell, settings: Settings) -> bool:
    """Whether a cell is heavy on the face of it: a thousand fractions take about a second."""
    divisible = settings.method == "residue" and not settings.compact and settings.target != "terms"
    return divisible and len(cell.text) > 20_000 and cell.text.count("/(") + cell.text.count("en(") > 1000


def _shares(problem: Problem, most: int) -> int:
    settings, seconds = problem.settings, sum(problem.seconds)
    if seconds < LEAST_SPLIT_SECONDS or settings.target == "terms":
        return 1
    if settings.method != "residue" or settings.compact:
        most = min(most, len(problem.products))
    # Every share of a sum passes over all of its terms.
    longest = max(len(terms) for _, terms in problem.products)
    if longest > 100:
        most = max(2, most // 3)
    return min(most, int(seconds / SHARE_SECONDS))


def _printed(problem: Problem, share: tuple[int, int]) -> Printed:
    settings, parsed = problem.settings, problem.parsed
    printer = _printer(settings)(parsed.speller.target, problem.scales, settings.abbreviate)
    results = problem.results(share)
    if settings.target == "terms":
        sums = {0: ("", _record(printer, ((functions, result) for _, functions, result in results)))}
    else:
        sums = {position: (product_text(functions), printer.sum(result)) for position, functions, result in results}
    present = problem.poles()
    notes = [("carried", text) for pole, text in printer.letters.items() if problem.is_carried(pole)]
    notes += [("order", text) for text, poles in problem.letters.items() if any(pole in present for pole in poles)]
    notes += [("pole", "")] * (bool(present) or _divides(problem))
    notes += hiding_functions(parsed, bool(present))
    letters = tuple(printer.letters.values()) if settings.abbreviate else ()
    return Printed(sums, printer.count, 0.0, (*notes, *_notes(parsed, settings)), letters)


def _printer(settings: Settings) -> type[Printer]:
    if settings.target == "latex":
        from ..printing.latex import LatexPrinter

        return LatexPrinter
    if settings.compact:
        from ..printing.compact import CompactPrinter

        return CompactPrinter
    return Printer


def term_rows(printer: Printer, results: Iterable[tuple[Functions, Result]]) -> list[tuple[str, dict[Factor, int]]]:
    """Each term as the text of its coefficient, functions included, and the powers of its denominators."""
    rows = []
    for functions, result in results:
        for term in terms_of(result):
            coefficient = printer.term(Term(printer.scaled(term), ()))
            rows.append((expression([(product_text(functions), [coefficient])]), dict(term.poles)))
    return rows


def _record(printer: Printer, results: Iterable[tuple[Functions, Result]]) -> str:
    rows = term_rows(printer, results)
    letters = sorted({letter for _, powers in rows for letter in powers}, key=lambda letter: letter.key)
    printer.letters = {letter: printer.letter_text(letter) for letter in letters}
    terms = [(coefficient, [powers.get(letter, 0) for letter in letters]) for coefficient, powers in rows]
    return terms_format.record_body(list(printer.letters.values()), terms)


def _notes(parsed: Parsed, settings: Settings) -> tuple[Note, ...]:
    """The names in a cell, what they became, and what another dialect would have read differently."""
    notes = list(parsed.parser.doubts.items())
    if settings.variables:
        notes += [("name", key) for key in keys_of(parsed, variables_from(settings.variables, parsed.dialect)).values()]
    if settings.target is not None:
        notes += [("spelled", f"{name} {new}") for name, new in parsed.speller.names.items()]
    return tuple(notes)
