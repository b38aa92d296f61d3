"""The run of `linapart codegen`: all cells of a file become one function."""

import os
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ..algebra.ring import natural_key
from ..codegen import LANGUAGES, language_named
from ..codegen.elementary import NeedsComplex
from ..codegen.graph import GraphValues
from ..codegen.language import Interface
from ..codegen.reading import Outputs
from ..codegen.sharing import in_pairs_of_operands
from ..codegen.statements import scheduled
from ..errors import InputError, LinapartError, ParseError, Refused, UsageError
from ..formats.compression import split_suffix
from ..formats.detect.document import Document, Reading
from ..formats.pieces import Cell, Role, quoted
from ..formats.source import STDIN
from ..limits import Limits
from ..pipeline.outcome import TEXT
from ..pipeline.reading import without_type
from ..pipeline.recognition import items_of, status_of
from ..pipeline.settings import Settings, listed
from ..pipeline.suspected_denominators import suspected_denominators
from ..pipeline.variables import name_notes
from ..store.output import write_whole
from ..syntax.nodes import SYMBOLS, Kind
from ..syntax.parsed import Definitions, Parsed
from ..verify.points import Point
from ..version import __version__
from . import paths
from .check import read_definitions
from .notices import Listener, Notices, named, shortened
from .running import random_seed


class Request(NamedTuple):
    file: str
    language: str | None
    output: str | None
    name: str
    input_order: tuple[str, ...]
    is_complex: bool
    abbreviations: str | None


class Generated(NamedTuple):
    inputs: int
    outputs: int
    operations: int
    whole: bool  # whether nothing was left out that may change a value


def generate(request: Request, reading: Reading, limits: Limits, console: Listener) -> Generated:
    output = None if request.output == STDIN else request.output
    language = language_named(request.language or _language_of(output))
    language.check_name(request.name)
    paths.existing([request.file])
    paths.distinct([request.file, request.abbreviations or STDIN], {"-o": output})
    definitions = read_definitions(request.abbreviations, reading) if request.abbreviations else ()
    file = _File(request.file, reading, limits, definitions, console)
    given = file.keys_of(listed(request.input_order, "--inputs", spaces_separate=True))
    try:
        outputs, labels = file.outputs(request.is_complex, given)
    except NeedsComplex:
        outputs, labels = file.outputs(True, given)
    inputs = _in_order(outputs.inputs, given, console)

    graph, roots = in_pairs_of_operands(outputs.graph, outputs.roots)
    if list(map(GraphValues(graph, outputs.point).of, roots)) != outputs.expected:
        raise LinapartError("the check of the generated arithmetic failed; please report this as a bug")
    schedule = scheduled(graph, roots)
    origin = f"Written by linapart {__version__} from {os.path.basename(file.document.name)}."
    try:
        code = language(Interface(request.name, inputs, labels, outputs.is_complex, origin), schedule)
    except Refused as error:
        raise InputError(f"{file.document.name}: {error}") from None
    write_whole(output, (f"{line}\n".encode() for line in code.lines()))
    return Generated(len(inputs), len(labels), schedule.operations, file.whole)


def _language_of(output: str | None) -> str:
    extension = os.path.splitext(split_suffix(output or "")[0])[1].lower()
    if extension not in paths.CODE_EXTENSIONS:
        raise UsageError(f"name the language with --to: {', '.join(LANGUAGES)}")
    return paths.CODE_EXTENSIONS[extension]


def _in_order(found: dict[str, str], given: dict[str, str], console: Listener) -> dict[str, str]:
    """The label of each key. By default symbols come before functions."""
    keys = sorted(found, key=lambda key: (key.endswith("]") and not key.startswith("\\"), natural_key(key)))
    if not given:
        return {key: found[key] for key in keys}
    if missing := [found[key] for key in keys if key not in given]:
        raise UsageError(f"--inputs lacks {shortened(', '.join(missing))}; list all inputs, or leave the flag out")
    for key in [key for key in given if key not in found]:
        console.warn(f"the input {given[key]} occurs nowhere, and is not used")
    return {key: found.get(key, text) for key, text in given.items()}


class _File:
    """Its cells are kept, since they are read again if a late one turns out to be complex."""

    def __init__(
        self, path: str, reading: Reading, limits: Limits, definitions: Definitions, console: Listener
    ) -> None:
        self.limits, self.definitions, self.console = limits, definitions, console
        self.notices = Notices(console, Settings())
        self.document = Document(path, reading, self.notices.once)
        self.whole = True
        self.cells = list(self._cells())
        if not self.cells:
            raise self._empty()

    def keys_of(self, texts: tuple[str, ...]) -> dict[str, str]:
        """What --inputs names."""
        keys: dict[str, str] = {}
        for text in texts:
            try:
                key = self._key(text, self.cells[0])
            except (ParseError, Refused) as error:
                raise UsageError(f"--inputs: cannot read {text!r}: {error}") from None
            if key is None or keys.setdefault(key, text) != text:
                raise UsageError(f"--inputs: {text!r} is no symbol or function, or is listed twice; leave it out")
        return keys

    def outputs(self, is_complex: bool, given: dict[str, str]) -> tuple[Outputs, list[str]]:
        """With a label for each."""
        outputs, labels = Outputs(Point(random_seed()), is_complex, given), []
        for number, cell in enumerate(self.cells, 1):
            try:
                if self._add(cell, outputs):
                    labels.append(f"line {cell.line}: {shortened(cell.name)}" if cell.name else f"line {cell.line}")
            except (ParseError, Refused) as error:
                where = named(self.document.name, number, cell, getattr(error, "offset", 0))
                if status_of(cell, error) != TEXT:
                    raise InputError(f"{where}: {error}") from None
                self.notices.once(where, f"{where} is no expression, and has no output")
            self.console.advance()
            self.console.show(None)
        if not labels:
            raise self._empty()
        return outputs, labels

    def _add(self, cell: Cell, outputs: Outputs) -> bool:
        parsed = Parsed(cell.text, cell.dialect, cell.dialect, self.limits, self.definitions)
        if parsed.program.kind(parsed.root) == Kind.STRING:
            return False
        parsed.require_scalars()
        self.notices.take(
            [*name_notes(parsed, ()), *suspected_denominators(parsed, has_poles=True)], self.document, cell
        )
        value = outputs.add(parsed.speller, parsed.root)
        if cell.left and cell.left.direct and not cell.left.rule:  # later cells may use what this one assigns
            with suppress(ParseError, Refused):
                outputs.assigned[self._key(without_type(cell.left.text), cell) or ""] = value
        return True

    def _key(self, text: str, cell: Cell) -> str | None:
        parsed = Parsed("0", cell.dialect, cell.dialect, self.limits)
        index = parsed.option(text)
        return parsed.speller.key(index) if parsed.program.kind(index) & SYMBOLS else None

    def _cells(self) -> Iterator[Cell]:
        for item in items_of(self.document):
            if isinstance(item, Cell):
                if not item.inert:
                    yield item
            elif item.role == Role.CODE and self.whole:
                self.whole = False
                self.console.error(
                    f"{self.document.name}:{item.line}:1: {quoted(item.text)!r} is no arithmetic, and "
                    "is left out with all other code; the outputs are the expressions as they are written"
                )

    def _empty(self) -> InputError:
        name, format = self.document.name, self.document.format
        return InputError(
            f"{name}:1:1: no expression was recognised, reading it as {format}; name its format with --from"
        )
