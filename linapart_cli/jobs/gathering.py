"""A first pass over the inputs: for the atoms that tables may replace, and for the terms of a sum."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ..errors import InputError, LinapartError, ParseError, Refused, UsageError
from ..formats.detect.document import Document, Reading
from ..formats.pieces import Cell, Piece, Role, quoted
from ..pipeline import cost
from ..pipeline.amplitude import in_families
from ..pipeline.reading import without_type
from ..pipeline.recognition import items_of
from ..pipeline.settings import Settings
from ..pipeline.solve import reading_notes
from ..pipeline.summing import dialect_of_sum, term_of_sum
from ..syntax.dialects import PLAIN, Dialect
from ..syntax.parsed import Parsed
from ..tables.keys import key_of
from ..tables.lookup import Sighting, sightings
from ..tables.rules import Insertion
from ..workers.runs import Portion, Run
from ..workers.schedule import Scheduler
from ..workers.tasks import Fault
from .blocks import Cuts, Part, blocks_of, is_one_cell, length_of, opened, skimmed
from .code_outputs import values_of
from .notices import Heard, Notices, place


class Gathered:
    def __init__(self) -> None:
        self.atoms: dict[str, Sighting] = {}
        self.assigned: dict[str, str] = {}  # the key of each name that the input defines, and where
        self.names: list[tuple[str, str, str]] = []  # the file, the name and the place of each term of the sum
        self.first_rule = ""  # the place of the first right side of one
        self.terms: list[str] = []  # of the sum
        self.heard = Heard()
        self.dialect = PLAIN  # of the sum
        self.size = 0  # bytes

    def add_following(self, other: "Gathered") -> None:
        self.atoms |= {key: atom for key, atom in other.atoms.items() if key not in self.atoms}
        self.assigned |= other.assigned
        self.first_rule = self.first_rule or other.first_rule
        self.terms += other.terms
        self.names += other.names

    def total(self) -> Cell:
        text = "+".join(f"({term})" for term in self.terms) or "0"
        return Cell(text, text, self.dialect, 1, 1)


class GatherBlock(NamedTuple):
    file: str
    number: int  # of the file among the inputs
    dialect: Dialect | None  # of the sum, if there is one

    def ledger(self, settings: Settings) -> "Gathering":
        return Gathering(self, settings)

    def parts_of(self, document: Document, cuts: Cuts, notices: Notices) -> Iterator[Part]:
        if document.format in ("fire", "reduze", "kira") and notices.settings.insertion:
            _refuse_coefficients(document, notices.settings.insertion)
        if self.dialect and document.format in ("json", "matrix"):  # which of these are labels shows only in the whole
            yield from values_of(document, notices)
            return
        for item in skimmed(document, cuts):
            if isinstance(item, Piece):
                self.refuse_code(item)
            else:
                yield item

    def refuse_code(self, piece: Piece) -> None:
        if self.dialect and piece.role == Role.OTHER and piece.text.startswith("Program terminating"):
            raise InputError(
                f"{self.file}:{piece.line}:1: FORM has stopped here, so terms may be missing; run it again"
            )
        is_no_list = piece.role == Role.OPEN and piece.content in ("SparseArray", "Function", "table")
        if self.dialect and (piece.role == Role.CODE or is_no_list):
            raise InputError(
                f"{self.file}:{piece.line or 1}:1: {quoted(piece.text)!r} is code, which --sum would leave out; save "
                "the expressions that it computes instead"
            )


class Gathering:
    """Without a sum, a cell that cannot be read is passed over. The run itself reports it."""

    def __init__(self, job: GatherBlock, settings: Settings) -> None:
        self.job, self.settings, self.found = job, settings, Gathered()

    def units(self, block: list[Part]) -> list[Cell]:
        cells: list[Cell] = []
        try:
            for item in opened(block, self.job.file, self.found.heard.warn):
                if isinstance(item, Cell):
                    cells.append(item)
                elif isinstance(item, Piece):
                    self.job.refuse_code(item)
        except LinapartError as error:
            self.found.heard.error = error
        return cells

    def size(self, cell: Cell) -> int:
        return len(cell.raw)

    def add(self, cell: Cell) -> int:
        try:
            self._gather(cell)
        except (ParseError, Refused) as error:
            if self.job.dialect:
                self._fail(cell, str(error), getattr(error, "offset", 0))
        return 0

    def add_fault(self, cell: Cell, fault: Fault) -> None:
        self._fail(cell, fault.message)

    def closed(self) -> Gathered:
        return self.found

    def _gather(self, cell: Cell) -> None:
        settings, found, where = self.settings, self.found, place(self.job.file, cell)
        text, notes = in_families(cell, settings)
        parsed = Parsed(text, cell.dialect, cell.dialect, settings.limits)
        found.atoms = sightings(parsed, parsed.root, self.job.file) | found.atoms
        if self.job.dialect and text != "0":
            found.heard.take([*notes, *reading_notes(parsed, settings._replace(target=None))], self.job.file, cell)
            identity = f"{self.job.number}:{cell.line}:{cell.column}"
            term, renamed = term_of_sum(parsed, identity, self.job.dialect, settings)
            found.heard.take(renamed, self.job.file, cell)
            found.terms.append(term)
            found.names += [(self.job.file, cell.left.text, where)] if cell.left and cell.left.direct else []
        if cell.left and cell.left.rule and not cell.inert:
            found.first_rule = found.first_rule or where
        elif cell.left and not cell.left.rule:
            with suppress(ParseError, Refused):
                found.assigned[key_of(parsed.speller, parsed.parser.expression(without_type(cell.left.text)))] = where

    def _fail(self, cell: Cell, cause: str, offset: int = 0) -> None:
        what = "added" if self.job.dialect else "looked through"
        self.found.heard.malformed(InputError(f"{place(self.job.file, cell, offset)}: this cannot be {what}: {cause}"))


def gathered(inputs: list[str], reading: Reading, scheduler: Scheduler, notices: Notices) -> Gathered:
    insertion, whole = scheduler.settings.insertion, Gathered()
    is_summed = bool(insertion and insertion.total)
    if is_summed:
        whole.dialect = dialect_of_sum(_first_dialect(inputs, reading))

    def runs() -> Iterator[Run]:
        for number, path in enumerate(inputs):
            document, cuts = Document(path, reading, notices.once), Cuts()
            job = GatherBlock(document.name, number, whole.dialect if is_summed else None)
            for block in blocks_of(job.parts_of(document, cuts, notices), cuts):
                parts = [part for part in block if not isinstance(part, str)]
                portion = Portion(parts, sum(map(length_of, parts)), is_single=is_one_cell(parts))
                run = Run(job, portion, scheduler.settings)
                run.tiny = not scheduler.settings.families and all(cost.is_tiny(part.text) for part in parts)
                yield run
            whole.size += document.source.size

    for run in scheduler.in_order(runs()):
        notices.hear(run.result.heard)
        if run.result.heard.error:
            raise run.result.heard.error
        whole.add_following(run.result)
    return whole


def _refuse_coefficients(document: Document, insertion: Insertion) -> None:
    if insertion.sources or insertion.total:
        remedy = "convert it with --rules" if document.format == "fire" else "export its equations as rules"
        raise UsageError(
            f"{document.name} keeps its coefficients apart from its integrals, so it takes neither --table nor --sum; "
            f"{remedy} first"
        )


def _first_dialect(inputs: list[str], reading: Reading) -> Dialect:
    """Raises InputError for a file without cells, which a sum would leave out."""
    dialects: list[Dialect] = []
    for path in inputs:
        document = Document(path, reading, lambda *_: None)
        cell = next((item for item in items_of(document) if isinstance(item, Cell)), None)
        if cell is None and not document.empty and "".join(document.head.split()) not in ("{}", "[]"):
            raise document.without_cells()
        dialects += [cell.dialect] if cell and not dialects else []
    return dialects[0] if dialects else PLAIN
