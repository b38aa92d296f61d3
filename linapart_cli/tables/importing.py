"""Copy an expression into the program of a cell, so that its names mean there what they meant in its own dialect."""

from collections.abc import Callable, Sequence

from flint import fmpq

from ..errors import Refused
from ..families.notation import REDUZE_NUMBERS, Written, numbers_of_reduze
from ..syntax import calls, names, vocabulary
from ..syntax.dialects import DEN_NAMES, NEUTRAL, NUM_NAMES, RAT_NAMES, Dialect
from ..syntax.nodes import DOT, Kind
from ..syntax.parsed import Parsed
from ..syntax.program import Program
from ..syntax.vocabulary import CONSTANT
from ..syntax.walks import reachable
from .keys import Indexed


def rebuilt(program: Program, kind: int, args: Sequence[int], data: object) -> int:
    """A node with other arguments."""
    if kind == Kind.SUM:
        return program.sum(args)
    if kind == Kind.PRODUCT:
        return program.product(args)
    if kind == Kind.POWER:
        return program.power(args[0], data)
    return program.raised(*args) if kind == Kind.RAISE else program.add(kind, args, data)


class Importer:
    def __init__(self, cell: Parsed) -> None:
        self.cell, self.program, self.dialect = cell, cell.program, cell.dialect
        self.origins: dict[str, str] = {}  # the name that each translated one had
        self.renamed: dict[str, str] = {}  # what a name has become, where a user may not expect that

    def copy(self, other: Parsed, root: int, special: Callable[[int], int | None] = lambda _: None) -> int:
        """`special` may give the node for a call."""
        source, copies = other.dialect, dict[int, int]()
        for index in reachable(other.program, [root]):
            kind, args, data = other.program[index]
            parts = [copies[arg] for arg in args]
            if kind == Kind.NUMBER:
                copies[index] = self.program.number(data)
            elif kind == Kind.NAME:
                copies[index] = self._symbol(data, source)
            elif kind == Kind.CALL:
                own = special(index)
                copies[index] = self._call(data, parts, source) if own is None else own
            elif kind == Kind.STRING and self.dialect.name == "form":  # which has no strings
                copies[index] = self.program.name(self._ordinary(data[1:-1], CONSTANT, NEUTRAL))
            else:
                data = self.dialect.list if kind == Kind.LIST and source.name != self.dialect.name else data
                copies[index] = rebuilt(self.program, kind, parts, data)
        if "precision" in other.parser.doubts:
            self.cell.parser.doubts.setdefault("precision", other.parser.doubts["precision"])
        return copies[root]

    def known(self, meaning: str, *args: int) -> int:
        """A constant or a function by Mathematica's name. It is spelled as the cell does, or else as its language."""
        count, language = len(args) or CONSTANT, self.dialect.language
        used = (name for name in self.program.names.values() if names.meaning(name, count, language) == meaning)
        name = next(used, None) or vocabulary.own(meaning, count, language)
        if name is None and meaning == "E":
            return self.known("Exp", self.program.integer(1))
        if name is None:
            raise Refused(f"{meaning} has no counterpart in {language}; convert the input with --to mathematica first")
        if not args:
            return self.program.name(name)
        return self.program.add(Kind.CALL, args, (self.program.spelling(name), self.dialect.call))

    def integral(self, integral: Indexed, source: Dialect, like: Indexed) -> int:
        """In the notation of another, which stands in this program."""
        program, model = self.program, like.spelling
        numbers, head, labels = integral.numbers, model.head, list(model.labels)
        if model.family:
            labels[0] = self._family(integral.name, source, model)
        else:
            head = program.spelling(self._ordinary(integral.name, len(numbers), source))
            labels, numbers = self._numbers(numbers[: len(labels)]), numbers[len(labels) :]
        if model.family and head == "INT" and len(labels) > REDUZE_NUMBERS:
            labels[1 : 1 + REDUZE_NUMBERS] = self._numbers(numbers_of_reduze(numbers))
        return self._with_indices(model, head, labels, numbers)

    def labelled(self, call: Written, other: Parsed, like: Written) -> int:
        """The same for a head of one's own."""
        name = other.program.datum(call.labels[0]).strip('"')
        return self._with_indices(like, like.head, [self._family(name, other.dialect, like)], call.indices or ())

    def _family(self, name: str, source: Dialect, like: Written) -> int:
        """As a string or as a symbol, whichever the other has."""
        if self.program.kind(like.labels[0]) == Kind.STRING:
            return self.program.add(Kind.STRING, (), f'"{name}"')
        return self.program.name(self._ordinary(name, CONSTANT, source))

    def _with_indices(self, like: Written, head: str, labels: list[int], indices: Sequence[int]) -> int:
        args = self._numbers(indices)
        args = [self.program.add(like.holder[0], args, like.holder[1])] if like.holder else args
        return self.program.add(Kind.CALL, [*labels, *args], (head, like.bracket))

    def _numbers(self, numbers: Sequence[int]) -> list[int]:
        return [self.program.number(fmpq(number)) for number in numbers]

    def _symbol(self, name: str, source: Dialect) -> int:
        meaning = name not in source.own_names and names.meaning(name, CONSTANT, source.language)
        if not meaning:
            return self.program.name(self._ordinary(name, CONSTANT, source))
        node = self.known(meaning)
        if name in self.program.names and not names.meaning(name, CONSTANT, self.dialect.language):
            self.renamed[name] = self.cell.speller.label(node)  # the cell has a symbol of this name
        return node

    def _call(self, label: tuple[str | None, str], args: list[int], source: Dialect) -> int:
        """A function such as den means what it means in the cell."""
        program, dialect = self.program, self.dialect
        if label == DOT:
            return calls.dot_product(program, dialect, args)
        name, bracket = label[0], label[1] if source.name == dialect.name else dialect.call
        if name is None:
            return program.add(Kind.CALL, args, (None, bracket))
        count = vocabulary.arity(len(args), label[1], source.language)
        if meaning := names.meaning(name, count, source.language):
            return self.known(meaning, *args)
        is_of_form = dialect.name == "form" and name in (*DEN_NAMES, *NUM_NAMES, *RAT_NAMES)
        head = name if is_of_form or calls.is_arithmetic(dialect, name) else self._ordinary(name, count, source)
        return calls.call(program, dialect, head, bracket, args)

    def _ordinary(self, name: str, arguments: int, source: Dialect) -> str:
        """A conversion would avoid D in Mathematica, but FeynCalc's D is that of a table for FORM."""
        has_meaning = names.meaning(name, arguments, self.dialect.language)
        is_the_cells = name in self.program.names and (name in source.own_names or not has_meaning)
        if is_the_cells or (not has_meaning and name in names.RESERVED and len(name) == 1):
            new = name
        elif name in source.own_names:
            new = name + names.SUFFIX if has_meaning else name
        else:
            new = names.translated(name, arguments, source, self.dialect)
        if names.spelled(self.origins.setdefault(new, name)) != names.spelled(name):
            raise Refused(f"{self.origins[new]} and {name} would both become {new} in this cell; rename one of them")
        if new != name:
            self.renamed[name] = new
        return new
