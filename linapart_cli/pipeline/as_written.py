"""Recognize a cell that is itself a result with unexpanded coefficients.

Reading multiplies such coefficients out in part, and that cannot be undone. So that decomposing a result again changes
nothing, the cell stays as it is written if all its terms are in place and it would get no shorter.
"""

from ..algebra.fraction import Fraction
from ..algebra.lazy import Bracket
from ..algebra.result import terms_of
from ..formats.pieces import Cell, encoded
from ..methods import WHOLE
from .coefficients import printed_sums
from .comparing import difference_of_output
from .outcome import DONE, Outcome
from .problem import Problem


def as_written(cell: Cell, problem: Problem) -> Outcome | None:
    """None for any other cell."""
    settings = problem.settings
    reprinted = settings.to.converts or settings.compact or settings.abbreviate or settings.shrink or settings.families
    if reprinted or not _may_be_result(problem) or not _terms_stay(problem):
        return None
    sums, coefficients = printed_sums(problem, cell.dialect, WHOLE)
    if _length(settings.to.written(cell, sums, cell.dialect)) < _length(cell.raw):
        return None
    if difference_of_output(cell, problem.parsed, cell.raw, settings._replace(check=True)):
        return None
    notes = tuple(note for coefficient in coefficients for note in coefficient.notes)
    return Outcome(DONE, encoded(cell.raw), sum(c.terms for c in coefficients), notes=notes, checked=True)


def _may_be_result(problem: Problem) -> bool:
    """The cheap part of the test."""
    sums = [terms for _, terms in problem.products]
    if not problem.ring.spectators or all(len(terms) < 2 for terms in sums):
        return False
    if not all(_is_simple(term) for terms in sums for term in terms):
        return False
    from ..methods.residue.factored import is_needed

    return is_needed({pole: power for pole, power in problem.poles().items() if pole.linear})


def _is_simple(term: Fraction) -> bool:
    """Whether it has no more letters than variables, and its numerator is free of the first variable of each."""
    letters, degrees = [pole for pole in term.poles() if pole.linear], term.top.degrees()
    return len(letters) <= term.ring.n and not any(degrees[letter.variables[0]] > 0 for letter in letters)


def _terms_stay(problem: Problem) -> bool:
    """Whether the result has the denominators of the cell, term by term, and some unexpanded coefficient."""
    unexpanded = False
    for _, terms in problem.products:
        result = list(terms_of(problem.result(terms))) if terms else []
        if {frozenset(term.poles) for term in result} != {frozenset(term.poles().items()) for term in terms}:
            return False
        unexpanded |= any(isinstance(factor, Bracket) for term in result for factor in term.numerator.factors)
    return unexpanded


def _length(text: str) -> int:
    return len("".join(text.split()))
