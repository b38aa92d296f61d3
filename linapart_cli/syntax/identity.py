"""What tells one atom from another, whichever program spelled it."""

from .dialects import Dialect
from .names import folded, stripped
from .program import Kind, Node
from .spelling import arguments_of
from .vocabulary import CONSTANT


class Identity:
    """Called with a node, it gives its name apart from its arguments; that of a function ends in "()"."""

    def __init__(self, dialect: Dialect, loose: bool = False) -> None:
        self.dialect = dialect
        self.loose = loose  # whether a name counts as the same as its translation into another dialect

    def __call__(self, node: Node) -> str:
        if node.kind == Kind.NAME:
            return self._name(node.data, CONSTANT)
        if node.kind == Kind.CALL:
            return self._name(node.data[0] or "", arguments_of(node, self.dialect)) + "()"
        if node.kind == Kind.STRING:
            return stripped(node.data) if self.loose and node.data[1:-1].isidentifier() else node.data
        return "List()" if node.kind == Kind.LIST else "^"

    def _name(self, name: str, arguments: int) -> str:
        name = folded(name, arguments, self.dialect.language)
        return stripped(name) if self.loose else name
