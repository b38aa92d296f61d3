"""Bounds on one expression. They turn a hang or an abort inside FLINT into a message."""

from typing import NamedTuple

from .errors import LimitExceeded

# A term that is a Python object counts as this many monomials of FLINT, in memory and in work. It changes the bytes.
TERM_WEIGHT = 30
TERM_BITS = 256  # a term counts once more for each so many bits of its coefficient
RESULT_EXPONENTS = 100  # how many times higher the powers of a result may be than the limit for its input


class Limits(NamedTuple):
    """The defaults are heuristics, far above what real tables need: see docs/limits.md."""

    depth: int = 100_000
    exponent: int = 50_000
    digits: int = 10_000_000
    terms: int = 20_000_000

    def of_results(self) -> "Limits":
        """Residues move powers between letters, so a result may have higher ones than its input."""
        return Limits(self.depth, RESULT_EXPONENTS * self.exponent, self.digits, self.terms)

    def check_depth(self, depth: int) -> None:
        if depth > self.depth:
            raise LimitExceeded(f"brackets are nested more than {self.depth:,} deep; raise --max-depth")

    def check_exponent(self, exponent: int) -> None:
        if abs(exponent) > self.exponent:
            raise LimitExceeded(f"an exponent is larger than {self.exponent:,}; raise --max-exponent")

    def check_bits(self, bits: int) -> None:
        if 3 * bits > 10 * self.digits:  # a bit is 3/10 of a digit
            raise LimitExceeded(f"a power has more than {self.digits:,} digits; raise --max-digits")

    def check_terms(self, terms: int, bits: int = 0) -> None:
        if terms * (1 + bits // TERM_BITS) > self.terms:
            raise LimitExceeded(f"an expansion is predicted to exceed {self.terms:,} terms; raise --max-terms")
