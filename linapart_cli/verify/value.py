"""Decide whether two expressions are the same function."""

from ..algebra.program import Kind
from ..errors import DivisionByZero
from . import balls
from .balls import Expression
from .modular import Fold, Point

# A point is a pole with a chance below 1e-20, so an expression that fails this often divides by zero everywhere.
MOST_POLES = 4


def equal(left: Expression, right: Expression, points: int, seed: int, names: Fold) -> bool:
    """Raises DivisionByZero if one of them is defined nowhere."""
    roots = any(node.kind == Kind.RAISE for nodes, _ in (left, right) for node in nodes)
    attempt = passed = 0
    while passed < points:
        attempt += 1
        point = Point((seed, attempt), names)
        try:
            same = point.value(*left) == point.value(*right)
        except DivisionByZero:
            if attempt - passed >= MOST_POLES:
                raise
            continue
        # Agreement with roots taken as unknown functions is agreement. Otherwise their relations may be the reason.
        if not same and not (roots and balls.agree(left, right, point.seed, names)):
            return False
        passed += 1
    return True
