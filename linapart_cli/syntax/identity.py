"""What tells one atom from another, whichever program spelled it."""

from typing import Any, NamedTuple

from .names import folded, stripped
from .nodes import Kind, Node
from .vocabulary import CONSTANT, arity


class Identity(NamedTuple):
    """The name of a node apart from its arguments. Known ones have Mathematica's, and a function's ends in "()"."""

    language: str
    loose: bool = False  # whether a name counts as the same as its translation into another dialect
    indexed: bool = False  # whether s[1] differs from s(1)

    def __call__(self, node: Node) -> str:
        return self.of(node.kind, node.data, len(node.args))

    def of(self, kind: int, data: Any, count: int) -> str:
        if kind == Kind.NAME:
            return self._name(data, CONSTANT)
        if kind == Kind.CALL:
            name, bracket = data
            ending = "()[]" if self.indexed and bracket == "[" else "()"
            return self._name(name or "", arity(count, bracket, self.language)) + ending
        if kind == Kind.STRING:
            return stripped(data) if self.loose and data[1:-1].isidentifier() else data
        return "List()" if kind == Kind.LIST else "^"

    def _name(self, name: str, arguments: int) -> str:
        name = folded(name, arguments, self.language)
        return stripped(name) if self.loose else name
