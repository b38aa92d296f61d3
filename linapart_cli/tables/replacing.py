"""Replace atoms by their values, all at once, and also inside functions."""

from collections.abc import Callable

from ..errors import DivisionByZero, Refused
from ..syntax.nodes import SYMBOLS, Kind
from ..syntax.spelling import Speller
from .importing import rebuilt
from .keys import has_dimension, indexed


class Replacing:
    """`value_of` gives the node for a name or a call, or None. A value is not looked into again."""

    def __init__(self, speller: Speller, value_of: Callable[[int], int | None]) -> None:
        self.speller, self.program, self.value_of = speller, speller.program, value_of
        self.results: dict[int, int] = {}
        self.matched: dict[int, int] = {}  # the atoms that had a value

    def of(self, root: int) -> int:
        """Raises DivisionByZero where it lands on a pole that shows in the numbers alone."""
        program, results, waiting = self.program, self.results, [(root, False)]
        while waiting:
            index, has_arguments = waiting.pop()
            if index in results:
                continue
            args = program.arguments(index)
            inner = args[:1] if has_dimension(program, index) else args
            if has_arguments:
                new = (*[results[arg] for arg in inner], *args[len(inner) :])
                results[index] = index if new == args else self._with(index, new)
            elif program.kind(index) & SYMBOLS and (value := self.value_of(index)) is not None:
                results[index] = self.matched[index] = value
            elif not args or indexed(program, index):
                results[index] = index
            else:
                waiting.append((index, True))
                waiting += [(arg, False) for arg in inner if arg not in results]
        return results[root]

    def _called(self, index: int, args: tuple[int, ...]) -> int:
        """For f[1][x], where f[1] has a value."""
        program = self.program
        if program.kind(args[0]) != Kind.NAME:
            raise Refused(f"the head of {self.speller.label(index)} would become no name; replace the whole call")
        self.matched[index] = program.add(Kind.CALL, args[1:], (program.datum(args[0]), program.datum(index)[1]))
        return self.matched[index]

    def _with(self, index: int, args: tuple[int, ...]) -> int:
        program, meaning = self.program, self.speller.meaning(index) if len(args) == 1 else None
        kind, zero, one = program.kind(index), program.integer(0), program.integer(1)
        number = program.datum(args[0]) if program.kind(args[0]) == Kind.NUMBER else None
        if (meaning == "Log" and args[0] == zero) or (
            meaning == "Gamma" and number is not None and number.q == 1 and number <= 0
        ):
            raise DivisionByZero
        if (meaning == "Log" and args[0] == one) or (kind == Kind.PRODUCT and zero in args):
            return zero
        if (meaning == "Exp" and args[0] == zero) or (kind == Kind.RAISE and args[0] == one):
            return one
        if kind == Kind.RAISE and args[1] == zero and args[0] != zero:
            return one
        if kind == Kind.CALL and program.datum(index)[0] is None and program.kind(args[0]) != Kind.CALL:
            return self._called(index, args)
        return rebuilt(program, kind, args, program.datum(index))
