"""Decide whether two expressions are the same function.

>>> from linapart_cli.limits import Limits
>>> from linapart_cli.syntax.dialects import PLAIN
>>> from linapart_cli.syntax.parsed import Parsed
>>> left, right = (Parsed(text, PLAIN, PLAIN, Limits()).expression() for text in ("sqrt(6)/sqrt(2)", "3/sqrt(3)"))
>>> equal(left, right, points=1, seed=0)
True
"""

from ..errors import DivisionByZero
from ..syntax.parsed import Expression
from .modular import Values
from .points import point_of, radicands_in

# A point is a pole with a chance below 1e-8, so an expression that fails this often divides by zero everywhere.
MOST_POLES = 4


def equal(left: Expression, right: Expression, points: int, seed: int) -> bool:
    """Raises DivisionByZero if one of them is defined nowhere."""
    radicands = radicands_in([left.program, right.program])
    attempt = passed = 0
    while passed < points:
        attempt += 1
        point = point_of((seed, attempt), radicands)
        try:
            ours = Values(left.program, left.identity, point).of(left.root)
            theirs = Values(right.program, right.identity, point).of(right.root)
        except DivisionByZero:
            if attempt - passed < MOST_POLES:
                continue
            raise
        # Agreement with roots and functions taken as unknown is agreement. Otherwise their relations may be the reason.
        if ours != theirs and not _agree_as_complex_functions(left, right, (seed, attempt)):
            return False
        passed += 1
    return True


def _agree_as_complex_functions(left: Expression, right: Expression, seed: object) -> bool:
    from . import balls

    return bool(balls.analytic_nodes(left) or balls.analytic_nodes(right)) and balls.agree(left, right, seed)
