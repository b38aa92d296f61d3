"""Decide whether two expressions are the same function."""

from ..errors import DivisionByZero
from . import balls
from .modular import Expression, ModularPoint

# A point is a pole with a chance below 1e-20, so an expression that fails this often divides by zero everywhere.
MOST_POLES = 4


def equal(left: Expression, right: Expression, points: int, seed: int) -> bool:
    """Raises DivisionByZero if one of them is defined nowhere."""
    attempt = passed = 0
    while passed < points:
        attempt += 1
        try:
            ours, theirs = (ModularPoint((seed, attempt), side.identity).value(*side[:2]) for side in (left, right))
        except DivisionByZero:
            if attempt - passed >= MOST_POLES:
                raise
            continue
        # Agreement with roots and functions taken as unknown is agreement. Otherwise their relations may be the reason.
        if ours != theirs:
            related = balls.analytic_nodes(left) or balls.analytic_nodes(right)
            if not related or not balls.agree(left, right, (seed, attempt)):
                return False
        passed += 1
    return True
