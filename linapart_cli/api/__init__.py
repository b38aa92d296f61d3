"""The Python API."""

from ..errors import LinapartError
from .expressions import Decomposition, check, decompose

__all__ = ["Decomposition", "LinapartError", "check", "decompose"]
