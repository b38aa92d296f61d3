"""A group of numeric letters in one variable, as those in d are: the textbook partial fraction.

Nearly every term of a table passes through here, with one of few denominators. So all that depends on the denominator
alone is remembered, and a term costs a division for each of its poles.
"""

from math import prod

from ...algebra.fraction import Fraction
from ...algebra.result import Partial, Poles
from ...algebra.ring import Poly, Ring, remembered
from .arrangement import Arrangement
from .laurent import SAFE_ORDER


def applies(fraction: Fraction, group: Arrangement) -> bool:
    """Higher powers go by chains, which hold them to the limits."""
    if len(group.variables) > 1 or group.rows is None:
        return False
    weight = sum(power for _, power in _poles(fraction, group))
    return max(weight, int(fraction.top.degrees()[group.variables[0]])) <= SAFE_ORDER


def expand(fraction: Fraction, group: Arrangement) -> Partial:
    """The same terms as `chains.expand` gives."""
    ring, poles = fraction.ring, _poles(fraction, group)
    others = {factor: power for factor, power in fraction.factors.items() if factor not in group.position}
    denominator, inverses = _denominator(ring, poles)
    whole, proper = divmod(fraction.top, denominator)
    result: Partial = {(): Fraction(ring, whole, others)} if whole else {}
    for (letter, order), (modulus, inverse) in zip(poles, inverses):
        # The digits of this numerator in base `letter` are the coefficients of its powers, the highest first.
        numerator = proper % modulus * inverse
        for power in range(order, 0, -1):
            numerator, digit = divmod(numerator, letter.poly)
            if digit:
                result[((letter, power),)] = Fraction(ring, digit, others).cancelled()
    return result


def _poles(fraction: Fraction, group: Arrangement) -> Poles:
    return tuple([(letter, -fraction.factors[letter]) for letter in group.letters if letter in fraction.factors])


@remembered
def _denominator(ring: Ring, poles: Poles) -> tuple[Poly, list[tuple[Poly, Poly]]]:
    """The product of the poles; and for each of them, its power with the inverse of the others modulo that."""
    moduli = [letter.poly**order for letter, order in poles]
    denominator, inverses = prod(moduli, start=ring.one), []
    for (letter, order), modulus in zip(poles, moduli):
        others = denominator / modulus
        inverse = ring.one / (others % letter.poly)
        for _ in range((order - 1).bit_length()):  # each of Newton's steps doubles the order
            inverse = inverse * (2 - others * inverse) % modulus
        inverses.append((modulus, inverse))
    return denominator, inverses
