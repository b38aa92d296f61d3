"""The default method: the normal form of docs/normal-form.md, by residues taken straight on the admissible sets."""

from collections.abc import Iterator
from itertools import chain

from ...algebra.fraction import Fraction, Powers, lowest_powers, total_within
from ...algebra.letters import groups, ordered
from ...algebra.poles import true_poles
from ...algebra.result import Grid, Layout, Partial, Poles, Result
from ...algebra.ring import Factor, Ring, remembered
from .. import WHOLE, Options
from ..carry import carrying, without_false_poles
from . import factored, kernels, linear, univariate, vertices
from .arrangement import Arrangement, arrangement_of

# A bound on the partial sums in finding out whether a sum is one short fraction. A heuristic that changes the bytes.
LARGEST_TRIAL = 1_000_000
# The same, where no denominator of the sum can cancel, so that partial sums hardly shrink.
LARGEST_HOPELESS_TRIAL = 30_000


def decompose(terms: list[Fraction], options: Options) -> Result:
    """The normal form of a sum of cancelled terms.

    >>> for term in decompose([Fraction.of_texts(Ring.of_names("x y"), "x+2", "x*(x+y)*(x+y-1)")], Options()):
    ...     print(term.numerator, term.poles)
    -1 ((x+y, 1),)
    -2 ((x, 1), (x+y, 1))
    1 ((x+y-1, 1),)
    2 ((x, 1), (x+y-1, 1))
    """
    has_nonlinear = any(pole.degree > 1 for term in terms for pole in term.poles() if not pole.opaque)
    if has_nonlinear and options.one_variable:
        return univariate.decompose(terms, options)
    if has_nonlinear and options.nonlinear == "split":
        return carrying(_any_degree, lambda pole: pole.opaque, terms, options)
    return carrying(_linear, lambda pole: not pole.linear, terms, options)


def _any_degree(terms: list[Fraction], options: Options) -> Result:
    from ..nonlinear import normal_form as nonlinear

    if any(order and not pole.linear for pole, order in true_poles(terms).items()):
        return nonlinear.decompose(without_false_poles(terms, lambda _: True), options)
    # The other denominators cancel. The function gets the bytes that it has when it is written without them.
    return carrying(_linear, lambda pole: not pole.linear, terms, options)


def _linear(terms: list[Fraction], options: Options) -> Result:
    orders = true_poles(terms)
    letters, separate, layout = _arranged(orders, options)
    true = {letter: orders[letter] for letter in letters if orders[letter]}
    unexpanded = kernels.stays_unexpanded(true, options)
    if unexpanded and len(terms) > 1 and (combined := _short_total(terms, true)):
        terms, (letters, separate, layout) = [combined], _arranged(combined.poles(), options)
    if options.share != WHOLE and (unexpanded or not _is_main_group(separate, true)):
        if options.share[0]:
            return []
        options = options._replace(share=WHOLE)

    partials: list[Partial] = []
    by_chains = []
    for term in terms:
        kernel = None
        if separate:
            kernel = kernels.choose(term, separate[0], options, alone=len(terms) == 1, unexpanded=unexpanded)
        if kernel == kernels.VERTICES and len(terms) == 1:
            return _grids(term, separate, layout, options)
        if kernel == kernels.CHAINS and len(terms) > 1:
            by_chains.append(term)
            continue
        partial = _unexpanded(term, letters, separate, options) if kernel == kernels.FACTORED else None
        partials.append(linear.expand(term, separate, options) if partial is None else partial)
    coefficients: dict[Poles, list[Fraction]] = {}
    for partial in chain(partials, linear.expand_sum(by_chains, separate, options) if by_chains else ()):
        for poles, coefficient in partial.items():
            coefficients.setdefault(poles, []).append(coefficient)
    result = layout.terms(coefficients, unexpanded and len(terms) > 1)
    if len(true) == len(letters):
        return result
    present = {letter for term in result for letter, _ in term.poles}
    return Layout([letter for letter in letters if letter in true or letter in present]).sorted(result)


def _is_main_group(separate: list[Arrangement], true: Powers) -> bool:
    """Shares follow the first group, so its true letters must be the main group of the result's order."""
    return bool(true) and groups(true)[0] == [letter for letter in separate[0].letters if letter in true]


def _arranged(orders: Powers, options: Options) -> tuple[list[Factor], list[Arrangement], Layout]:
    """The letters in their order, their separate groups, and the order of the result's terms."""
    if not orders:
        return [], [], Layout([])
    return _arranged_once(next(iter(orders)).ring, frozenset(orders.items()), options.order, options.order_by)


@remembered
def _arranged_once(
    ring: Ring, orders: frozenset[tuple[Factor, int]], first: tuple[Factor, ...], rule: str
) -> tuple[list[Factor], list[Arrangement], Layout]:
    letters = ordered(dict(orders), first, rule)
    return letters, [arrangement_of(*group) for group in groups(letters)], Layout(letters)


def _unexpanded(term: Fraction, letters: list[Factor], separate: list[Arrangement], options: Options) -> Partial | None:
    """The groups that need no unexpanded coefficients go first, by their own kernels."""
    poles = term.poles()
    needs = [kernels.stays_unexpanded({p: poles[p] for p in g.letters if p in poles}, options) for g in separate]
    easy = [group for group, needed in zip(separate, needs) if any(needs) and not needed]
    hard = [letter for letter in letters if not any(letter in group.position for group in easy)]
    result: Partial = {}
    for first, fraction in linear.expand(term, easy, options).items():
        partial = factored.expand(fraction, hard, options)
        if partial is None:
            return None
        result |= {first + more: coefficient for more, coefficient in partial.items()}
    return result


def _short_total(terms: list[Fraction], true: Powers) -> Fraction | None:
    """Unexpanded coefficients are unique only if they are found from one fraction, so try to make one."""
    by_poles = sorted(terms, key=lambda term: sorted((pole.key, power) for pole, power in term.poles().items()))
    cancels = any(power < -true.get(factor, 0) for factor, power in lowest_powers(terms).items())
    combined = total_within(by_poles, LARGEST_TRIAL if cancels else min(LARGEST_TRIAL, LARGEST_HOPELESS_TRIAL))
    if not combined:
        return None
    combined = combined.canonical()
    return combined if len(combined.top) <= factored.LONGEST_NUMERATOR else None


def _grids(term: Fraction, separate: list[Arrangement], layout: Layout, options: Options) -> Iterator[Grid]:
    """The main group by vertices, times the decomposition of what is left."""
    own, rest = vertices.split(term, separate[0])
    partial = linear.expand(rest, separate[1:], options._replace(share=WHOLE))
    cofactors = layout.terms({poles: [coefficient] for poles, coefficient in partial.items()})
    for letters, poly in vertices.expand(own, separate[0], options):
        yield Grid(letters, poly, cofactors)
