"""The normal form of one fraction in separate groups of letters, each by its kernel."""

from ...algebra.fraction import Fraction
from ...algebra.result import Partial
from .. import WHOLE, Options
from . import chains, kernels, vertices
from .arrangement import Arrangement


def expand(term: Fraction, separate: list[Arrangement], options: Options) -> Partial:
    """One group of variables after the other. The share applies to the first."""
    partial: Partial = {(): term}
    for group in separate:
        longer: Partial = {}
        for poles, fraction in partial.items():
            for more, coefficient in _expand_group(fraction, group, options).items():
                longer[poles + more] = coefficient
        partial, options = longer, options._replace(share=WHOLE)
    return partial


def _expand_group(fraction: Fraction, group: Arrangement, options: Options) -> Partial:
    if kernels.choose(fraction, group, options, alone=False, unexpanded=False) == kernels.VERTICES:
        own, rest = vertices.split(fraction, group)
        return {
            tuple(zip(reversed(letters), map(int, reversed(powers)))): rest.scaled(number)
            for letters, poly in vertices.expand(own, group, options)
            for powers, number in poly.terms()
        }
    return chains.expand(fraction, group, options)
