"""Write the structure of one format in another. Each writer turns items into the text around the cells."""

import json
import re
from collections.abc import Callable, Iterable, Iterator

from ..errors import UsageError
from ..syntax.dialects import FORM, LATEX, MATHEMATICA, PLAIN, Dialect
from . import terms
from .grammars import WRAPPERS
from .lines import outermost
from .pieces import Cell, Item, Piece, Role

Translate = Callable[[str, Dialect], str]  # a left side in the target's syntax
DIALECTS = {"mathematica": MATHEMATICA, "form": FORM._replace(den="den"), "plain": PLAIN, "latex": LATEX}


class Unconvertible(UsageError):
    """Something at this line of the input affects a value, and the target cannot say it."""

    def __init__(self, message: str, line: int) -> None:
        super().__init__(message)
        self.line = line


def target_dialect(target: str | None, source: Dialect, den_name: str | None) -> Dialect:
    if target is None or (target == source.language and (source.den or target != "form")):
        return source
    dialect = DIALECTS.get(target, PLAIN._replace(sqrt="sqrt", numbers_first=False))
    if source.language == "python" and target == "plain":
        return dialect._replace(power=source.power, sqrt=source.sqrt)
    return dialect._replace(den=den_name or dialect.den) if target == "form" else dialect


def converted(items: Iterable[Item], target: str, translate: Translate) -> Iterator[str | Cell]:
    writer = WRITERS[target](translate)
    for item in _unwrapped(items, target):
        if isinstance(item, Cell):
            yield from map(writer.comment, (comment.content for comment in item.comments))
            if item.quoted and item.left:
                writer.left = Piece(Role.RULE, "", item.left.text, item.dialect)
            before, after = writer.cell(item)
            yield from (before, item, after)
        elif item.role == Role.COMMENT:
            yield writer.comment(item.content)
        elif item.role in (Role.OTHER, Role.CODE) and item.dialect and item.dialect.name == target == "form":
            yield f"{item.text}\n"
        elif item.role == Role.CODE:
            raise _refusal(item, target, "evaluate it before saving, or leave out --to")
        elif item.role == Role.OTHER:
            yield writer.other(item.text)
        elif item.role == Role.OPEN:
            yield writer.open()
        elif item.role == Role.CLOSE:
            yield writer.close()
        elif item.role != Role.LAYOUT:
            if writer.left is not None and writer.left.dialect is not None:
                raise _refusal(item, target, "give each left side a statement of its own")
            writer.left = item
    yield writer.end()


def _refusal(piece: Piece, target: str, remedy: str) -> Unconvertible:
    text = " ".join(piece.text[:60].split()) or piece.content
    return Unconvertible(f"{text!r} affects a value, and has no counterpart in {target}; {remedy}", piece.line)


def _unwrapped(items: Iterable[Item], target: str) -> Iterator[Item]:
    """Without heads such as Matrix(...) around a list. Any sizes in them must be those of that list."""
    opened: list[tuple[Piece, list[list[int]]]] = []  # each open list, and the shapes of its elements so far
    for item in items:
        if isinstance(item, Piece) and item.role == Role.OPEN:
            if item.content in ("SparseArray", "SeriesData", "Function", "table"):
                raise _refusal(item, target, "save it as a plain list or expression, or leave out --to")
            opened.append((item, []))
            if WRAPPERS.fullmatch(item.content):
                continue
        elif isinstance(item, Piece) and item.role == Role.CLOSE:
            head, shapes = opened.pop()
            shape = [len(shapes), *(shapes[0] if shapes else [])]
            if wrapper := WRAPPERS.fullmatch(head.content):
                sizes, shape = list(map(int, re.findall(r"\b[0-9]+", head.text))), shape[1:]
                if len(shapes) != 1 or not shape or sizes not in ([], shape):
                    raise _refusal(head, target, "save its entries as a plain list of rows")
            if opened:
                _note(opened[-1][1], shape)
            if wrapper:
                continue
        elif isinstance(item, Cell) and opened:
            _note(opened[-1][1], [])
        yield item


def _note(shapes: list[list[int]], shape: list[int]) -> None:
    """Only the first shape and their number matter, so a long list holds one object."""
    shapes.append(shapes[0] if shapes else shape)


class _Writer:
    """Keeps track of the open lists and of the left side that waits for its right side."""

    def __init__(self, translate: Translate) -> None:
        self.translate = translate
        self.left: Piece | None = None
        self.counts = [0]  # the items so far in the file, and in each open list

    def take_left(self) -> tuple[str, bool] | None:
        """The waiting left side and whether it is that of a rule. A key of JSON counts only where it is a name."""
        left, self.left = self.left, None
        if left is None:
            return None
        if left.dialect is None:
            return self.key(left.content), True
        return self.translate(left.content, left.dialect), left.role == Role.RULE

    def key(self, text: str) -> str:
        return json.dumps(text)

    def comment(self, text: str) -> str:
        return ""

    def other(self, text: str) -> str:
        left, self.left = self.left, None
        return self.comment(f" {left.content}: {text} " if left else f" {text} ")

    def open(self) -> str:
        text = self.start(is_list=True)
        self.counts.append(0)
        return text

    def close(self) -> str:
        self.counts.pop()
        return self.finish(is_list=True)

    def cell(self, cell: Cell) -> tuple[str, str]:
        return self.start(is_list=False), self.finish(is_list=False)

    def start(self, is_list: bool) -> str:
        raise NotImplementedError

    def finish(self, is_list: bool) -> str:
        return ""

    def end(self) -> str:
        return ""


class _Mathematica(_Writer):
    brackets, rule = "{}", " -> "

    def __init__(self, translate: Translate) -> None:
        super().__init__(translate)
        self.rules = False  # whether a list is open that gathers rules which stood alone
        self.assigned = False

    def comment(self, text: str) -> str:
        return f"(*{text.replace('(*', '( *').replace('*)', '* )').rstrip('(')} *)\n"

    def start(self, is_list: bool) -> str:
        left, text = self.take_left(), ""
        if len(self.counts) > 1:
            text = (",\n" if is_list or left else ", ") if self.counts[-1] else ""
        elif left and left[1]:
            text, self.rules = ",\n" if self.rules else self.brackets[0], True
        else:
            text, self.assigned = self.end(), bool(left)
        self.counts[-1] += 1
        return text + (left[0] + (self.rule if left[1] else " = ") if left else "") + self.brackets[0] * is_list

    def finish(self, is_list: bool) -> str:
        ending = (";\n" if self.assigned else "\n") if len(self.counts) == 1 and not self.rules else ""
        return self.brackets[1] * is_list + ending

    def end(self) -> str:
        text, self.rules = f"{self.brackets[1]}\n" * self.rules, False
        return text


class _Plain(_Mathematica):
    brackets, rule = "[]", " = "

    def comment(self, text: str) -> str:
        return "".join(f"#{line.rstrip()}\n" for line in text.splitlines())


class _Json(_Writer):
    """Lists become arrays. What has a left side becomes an object, and statements are gathered in one array."""

    def __init__(self, translate: Translate) -> None:
        super().__init__(translate)
        self.closers: list[str] = []
        self.wrapped = False

    def key(self, text: str) -> str:
        return text

    def start(self, is_list: bool) -> str:
        left, text = self.take_left(), ", " if self.counts[-1] else ""
        if len(self.counts) == 1:
            if not self.counts[0]:
                self.wrapped = not is_list or bool(left)
            text = (",\n" if self.wrapped else "\n") if self.counts[0] else "[" * self.wrapped
        self.counts[-1] += 1
        self.closers.append(("]" if is_list else '"') + "}" * bool(left))
        if left:
            text += f'{{"left": {json.dumps(left[0])}, "{"items" if is_list else "expr"}": '
        return text + ("[" if is_list else '"')

    def finish(self, is_list: bool) -> str:
        return self.closers.pop()

    def end(self) -> str:
        return "]" * self.wrapped + "\n" * bool(self.counts[0])


class _Flat(_Writer):
    """For formats without lists: each cell stands alone, under the nearest left side and its position."""

    def __init__(self, translate: Translate) -> None:
        super().__init__(translate)
        self.lefts: list[tuple[str, bool] | None] = []
        self.cells = 0

    def key(self, text: str) -> str:
        return text

    def start(self, is_list: bool) -> str:
        self.counts[-1] += 1
        self.lefts.append(self.take_left())
        return ""

    def finish(self, is_list: bool) -> str:
        self.lefts.pop()
        return ""

    def cell(self, cell: Cell) -> tuple[str, str]:
        self.start(is_list=False)
        self.cells += 1
        texts = self.statement(cell, next((left[0] for left in reversed(self.lefts) if left), None))
        self.finish(is_list=False)
        return texts

    def statement(self, cell: Cell, left: str | None) -> tuple[str, str]:
        raise NotImplementedError


class _Form(_Flat):
    def comment(self, text: str) -> str:
        return "".join(f"* {line.strip()}\n" for line in text.splitlines())

    def statement(self, cell: Cell, left: str | None) -> tuple[str, str]:
        own, outer = self.lefts[-1], self.lefts[0]
        if own and cell.dialect.name == "form" and cell.left and not cell.left.rule:
            return f"{'Local ' * ('$' not in own[0])}{own[0]} = ", ";\n"
        if own and cell.left and (own[1] or not own[0].isalnum()):
            if re.match(r"[0-9(]", own[0]) or re.search(r"[-+/]", outermost(own[0])):
                raise Unconvertible(f"FORM cannot have {own[0]} on the left of an id; leave out --to", cell.line)
            return f"id {own[0]} = ", ";\n"
        named = outer and not outer[1] and outer[0].isalnum()
        name = outer[0] if outer and named else f"expr{self.counts[0]}"
        position = "".join(f"x{count}" for count in self.counts[1:])
        note = self.comment(left) if left and left != name else ""
        return f"{note}Local {name}{position} = ", ";\n"


class _Latex(_Flat):
    def comment(self, text: str) -> str:
        return "".join(f"%{line}\n" for line in text.splitlines())

    def key(self, text: str) -> str:
        return json.dumps(text)

    def statement(self, cell: Cell, left: str | None) -> tuple[str, str]:
        from ..printing.latex import typeset

        position = ",".join(map(str, self.counts[1:])) if not self.lefts[-1] else ""
        name = typeset(left) if left else "M" if position else ""
        label = f"{{{name}}}_{{{position}}}" if position else name
        return f"\\[ {label} = " if label else "\\[ ", " \\]\n"


class _Terms(_Flat):
    def statement(self, cell: Cell, left: str | None) -> tuple[str, str]:
        return terms.record_start(self.cells, cell, left), "}\n"


WRITERS = {"mathematica": _Mathematica, "plain": _Plain, "json": _Json, "form": _Form, "latex": _Latex, "terms": _Terms}
