"""The cells of an input, and the text that its target writes between them."""

from collections.abc import Iterator

from ..errors import ParseError, Refused, UsageError
from ..formats.pieces import Cell, Item, Piece, Role
from ..formats.read import lines
from ..formats.write.abbreviations import Abbreviations
from ..pipeline.reading import without_type
from ..pipeline.recognition import items_of
from ..pipeline.settings import Settings
from ..syntax.dialects import Dialect
from ..syntax.parsed import Parsed
from .entries import Rewriting
from .notices import Notices, place


class Items:
    def __init__(self, file: Rewriting, settings: Settings, notices: Notices, abbreviations: Abbreviations) -> None:
        self.counts, self.document, self.settings, self.target = file.counts, file.document, settings, settings.to
        self.notices, self.abbreviations = notices, abbreviations

    def read(self) -> Iterator[str | Cell]:
        document, target = self.document, self.target
        if not target.converts and document.format == "terms":
            raise UsageError(f"{document.name} is decomposed already; name a format with --to to convert it")
        if document.format in ("reduze", "kira") and not target.holds_equations:
            raise UsageError(
                f"{document.name} holds equations, which have no counterpart in {target.name}; export them as rules "
                f"from {document.format.title()}, or use --to json"
            )
        if self.settings.rules:
            return self._as_rules()
        if target.converts and document.format == "fire":
            self.notices.once(
                "IDs",
                f"{document.name} stays lists of IDs; --rules gives rules for its integrals, in mathematica or form",
            )
        return self._converted() if target.converts else self._in_place()

    def _in_place(self) -> Iterator[str | Cell]:
        for item in map(self._noted, items_of(self.document)):
            yield item.text if isinstance(item, Piece) else item.raw if item.inert else item

    def _converted(self) -> Iterator[str | Cell]:
        from ..formats.write.convert import converted
        from ..formats.write.writer import Unconvertible

        try:
            yield from converted(map(self._noted, items_of(self.document)), self.target, self._translated)
        except Unconvertible as error:
            raise UsageError(f"{self.document.name}:{error.line}:1: {error}") from None

    def _as_rules(self) -> Iterator[str | Cell]:
        from ..formats.write import fire_rules
        from .rules import table_of

        assert self.target.rules is not None
        items, integrals = table_of(self.document)
        rows = fire_rules.rows_of(map(self._noted, items), self.document.name)
        comment = self.target.writer(self._translated).comment
        return fire_rules.as_rules(rows, integrals, self.target.rules, comment, self.document.name)

    def _noted(self, item: Item) -> Item:
        """Count an item, and refuse it if it stands in the way of an option."""
        if isinstance(item, Cell):
            if item.signed and self.target.converts:
                self._refuse_doubtful_sign(item)
        elif item.role == Role.OPEN:
            self.counts["lists"] += 1
        elif item.role in (Role.COMMENT, Role.OTHER, Role.CODE):
            self.counts["other"] += 1
            if not self.target.has_comments and item.role != Role.CODE:
                self.notices.once("dropped", f"{self.target.name} drops comments and declarations")
        if self.settings.abbreviate:
            self._refuse_capture(item)
        return item

    def _refuse_doubtful_sign(self, cell: Cell) -> None:
        if self.document.family == "nested" and self.document.signs.rule == lines.GUESS:
            joining, parting = lines.flags(cell.dialect)
            raise UsageError(
                f"{place(self.document.name, cell)}: a line that starts with a sign has two readings, and --to needs "
                f"one: --from {joining} continues the line before, and --from {parting} does not"
            )

    def _refuse_capture(self, item: Item) -> None:
        if isinstance(item, Piece) and item.role not in (Role.RULE, Role.ASSIGN, Role.CODE):
            return
        # A conversion may take the underscore out of q_1.
        if taken := self.abbreviations.taken.search(item.text.replace("_", "") if self.target.converts else item.text):
            raise UsageError(
                f"{self.document.name}:{item.line or 1}:1: the input has a name {taken[1]}, which --abbreviate would "
                "use too; choose other names with --prefix"
            )

    def _translated(self, text: str, dialect: Dialect) -> str:
        """A left side, for the target."""
        try:
            parsed = Parsed(without_type(text), dialect, self.settings.output_dialect(dialect), self.settings.limits)
            label = parsed.speller.label(parsed.root)
        except (ParseError, Refused) as error:
            if self.target.readable and self.target.keeps_code(dialect):
                return text
            raise UsageError(f"the left side {text} cannot be written in {self.target.name}: {error}") from None
        for name, new in parsed.speller.names.items():
            self.notices.renamed(name, new)
        return label
