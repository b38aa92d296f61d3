"""Follow the atoms of an input through the tables, and keep the rules that they need."""

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from typing import NamedTuple

from ..errors import DivisionByZero, InputError, ParseError, Refused, UsageError
from ..formats.pieces import quoted
from ..formats.source import position
from ..limits import Limits
from ..syntax.definitions import WORD
from ..syntax.nodes import SYMBOLS, Kind
from ..syntax.parsed import Parsed
from ..verify import value
from .importing import Importer
from .keys import in_one_notation, indexed, key_of, labelled, symbols_in
from .masters import free_calls, masters_of
from .read.table_file import TableFile
from .read.wanted import Wanted
from .replacing import Replacing
from .rules import DIMENSIONS, Rule, RulesInUse, head_of

MOST_NAMED = 10  # integrals in one warning
SHORT_FILE = 20 * 10**6  # bytes; a heuristic
ONCE = "each table is applied once, so name this one again after the others"
LEAST_INDICES = 2  # from which on a call with as many indices as an integral of the tables is taken for one


class Sighting(NamedTuple):
    """Where a name or a call was met first."""

    label: str
    file: str
    indices: int = 0  # how many it has, if it has nothing else and stands in no denominator
    has_family: bool = False  # whether its head says that it is an integral
    has_symbols: bool = False  # whether it is a call with more than whole numbers as arguments


def sightings(parsed: Parsed, root: int, file: str) -> dict[str, Sighting]:
    program, speller, found = parsed.program, parsed.speller, {}
    free = set(free_calls(speller, root))
    for index in symbols_in(program, [root]):
        integral, label = indexed(program, index), speller.label(index)
        if call := labelled(program, index):
            found[key_of(speller, index)] = Sighting(label, file, 1 + len(call.indices or ()) if index in free else 0)
        elif integral is None:
            found[key_of(speller, index)] = Sighting(label, file, has_symbols=program.kind(index) == Kind.CALL)
        else:
            indices = len(integral.numbers) if index in free else 0
            found[integral.key] = Sighting(label, file, indices, bool(integral.spelling.family))
    return found


class Lookup:
    def __init__(self, atoms: dict[str, Sighting], limits: Limits, warn: Callable[[str, str], None]) -> None:
        self.atoms, self.limits, self.warn = dict(atoms), limits, warn  # those that are there after the tables so far
        self.tables: list[dict[str, Rule]] = []
        self.files: list[TableFile] = []
        self.masters: set[str] = set()
        self.symbols = {key for key in atoms if "[" not in key}  # names that occur otherwise than as a whole right side
        self.on_the_right: set[str] = set()
        self.in_values: set[str] = set()  # what stands in the values of masters
        self.changed: set[str] = set()  # the heads of calls in whose arguments something has been replaced

    def through_files(self, path: str, files: list[TableFile]) -> None:
        """Those of one table."""
        wanted = self._wanted()
        self._through(rule for file in files for rule in file.rules(wanted))
        self.files += files
        if not any(file.has_rules for file in files):
            raise UsageError(f"--table: {path} holds no rules; give a table with left sides, such as G[2,1] -> ...")
        for place, pattern in (pattern for file in files for pattern in file.patterns):
            if key := next((key for key in wanted.keys if key not in self.tables[-1] and pattern.fullmatch(key)), None):
                raise InputError(
                    f"{place} may apply to {key}, but has patterns, conditions or code; write a plain rule for it"
                )

    def through_rules(self, rules: Iterable[Rule]) -> None:
        wanted, keyed = self._wanted(), []
        for rule in rules:
            left = self._parsed(rule._replace(dialect=rule.left_dialect or rule.dialect), rule.left)
            if not left.program.kind(left.root) & SYMBOLS:
                raise UsageError(f"the left side {quoted(rule.left)} of a rule must be one name or call")
            keyed.append((key_of(left.speller, left.root), rule))
        self._through((key, rule) for key, rule in keyed if wanted.has(key))

    def finish(self, substituted: Collection[str], variable: str | None) -> RulesInUse:
        """`variable` is that of the series, if there is one."""
        self._refuse_own_names(substituted, is_expanded=bool(variable))
        self._look_for_chains()
        integrals = self._integrals_left()
        masters = (self.masters - self.symbols | integrals) & self.atoms.keys()
        certain = {key for key in masters if head_of(key) not in self.changed}
        unknown = (certain & integrals) - self.on_the_right
        for file in self.files:
            unknown -= file.mentioned(unknown) if unknown else set()
        if unknown:
            self.warn("unknown", f"no table has {self._listed(unknown)} on either side; each counts as a master")
        # A table that gave nothing may have been meant to give values.
        has_values = self.in_values & {variable, *substituted} or (not self.tables[-1] and (unknown or self.tables[1:]))
        if variable and has_values and (calls := [key for key in certain if "[" in key]):
            remark = "--series takes each for finite, and so drops what its poles would add"
            self.warn("finite", f"no table gives a value for {self._listed(calls)}; {remark}")
        self._compare_dimensions(substituted)
        return RulesInUse(self.tables, masters | {f"{head_of(key)}[" for key in masters - certain})

    def _listed(self, keys: Collection[str]) -> str:
        labels = [self.atoms[key].label for key in sorted(keys)]
        more = f" and {len(labels) - MOST_NAMED:,} more" if len(labels) > MOST_NAMED else ""
        return ", ".join(labels[:MOST_NAMED]) + more

    def _refuse_own_names(self, substituted: Collection[str], is_expanded: bool) -> None:
        """A series would take an abbreviation of the table for a constant. Without one, the result is still right."""
        defined = {name: place for file in self.files for name, place in file.defined.items()}
        for name in sorted(self.on_the_right.intersection(self.atoms, defined).difference(substituted)):
            message = f"{defined[name]}: a rule uses {name}, which is defined here; {ONCE}"
            if is_expanded:
                raise InputError(message)
            self.warn("again", message)

    def _look_for_chains(self) -> None:
        """Warn of an integral on a right side that has a rule too. That takes another pass, so only in short files."""
        left = Wanted({key for key in self.on_the_right if "[" in key and key in self.atoms})
        for file in (file for file in self.files if left.keys and file.size < SHORT_FILE):
            with suppress(InputError):
                for key, rule in file.rules(left):
                    parsed = self._parsed(rule, rule.right)
                    if key not in sightings(parsed, parsed.root, ""):
                        self.warn("again", f"{rule.place}: {self.atoms[key].label} stays, but has this rule; {ONCE}")
                        return

    def _wanted(self) -> Wanted:
        heads = {head_of(key) for key, atom in self.atoms.items() if atom.has_symbols}
        return Wanted(frozenset(self.atoms), heads, self.changed)

    def _through(self, rules: Iterable[tuple[str, Rule]]) -> None:
        table: dict[str, Rule] = {}
        for key, rule in rules:
            if not self._agree(table.setdefault(key, rule), rule):
                raise InputError(
                    f"{rule.place}: this rule for {quoted(rule.left)} disagrees with the one at {table[key].place}; "
                    "remove one, or give each file a --table of its own"
                )
        self.atoms = {key: atom for key, atom in self.atoms.items() if key not in table}
        replaced = set(map(head_of, table))
        for key, atom in self.atoms.items():
            if "[" in key and not atom.has_family and not replaced.isdisjoint(WORD.findall(atom.label)[1:]):
                self.changed.add(head_of(key))
        for key, rule in table.items():
            parsed = self._parsed(rule, rule.right)
            found = sightings(parsed, parsed.root, rule.file)
            masters = masters_of(parsed.speller, rule.left_in(parsed.program), parsed.root)
            self.masters.update(key_of(parsed.speller, master) for master in masters)
            self.on_the_right.update(found)
            self.in_values.update(() if masters or "[" not in key else found)
            self.symbols.update(own for own in found if "[" not in own and masters != [parsed.root])
            self.atoms |= {own: atom for own, atom in found.items() if own not in self.atoms}
        self.tables.append(table)

    def _parsed(self, rule: Rule, text: str) -> Parsed:
        try:
            parsed = Parsed(text, rule.dialect, rule.dialect, self.limits)
            parsed.require_scalars()
            if parsed.program.kind(parsed.root) & (Kind.LIST | Kind.STRING):
                raise Refused("a list or a string is no value of an integral; write it as an expression")
            return parsed
        except (ParseError, Refused) as error:
            line, column = position(text[: getattr(error, "offset", 0)], rule.line, rule.column)
            raise InputError(
                f"{rule.file}:{line}:{column}: the rule for {quoted(rule.left)} is needed, but cannot be read: {error}"
            ) from None

    def _agree(self, first: Rule, second: Rule) -> bool:
        if (first.right, first.dialect) == (second.right, second.dialect):
            return True
        ours, theirs = self._parsed(first, first.right), self._parsed(second, second.right)
        roots = ours.root, Importer(ours).copy(theirs, theirs.root)
        plain = in_one_notation(ours.program, symbols_in(ours.program, roots), ours.dialect.call)
        left, right = (ours.expression()._replace(root=Replacing(ours.speller, plain.get).of(root)) for root in roots)
        try:
            return value.equal(left, right, points=1, seed=0)
        except DivisionByZero:
            return False

    def _integrals_left(self) -> set[str]:
        """A call such as s[1,2] is none, unless a table has its name or its number of indices."""
        known = [key for table in self.tables for key in table if "[" in key] + sorted(self.masters)
        names, counts = {head_of(key) for key in known}, {key.count(",") + 1 for key in known}
        ruled = {head for file in self.files for head in file.heads}

        def is_integral(key: str, atom: Sighting) -> bool:
            is_alike = head_of(key) in names or (atom.indices >= LEAST_INDICES and atom.indices in counts)
            return head_of(key) in ruled or bool(atom.indices and (atom.has_family or is_alike or not known))

        return {key for key, atom in self.atoms.items() if "[" in key and is_integral(key, atom)}

    def _compare_dimensions(self, substituted: Collection[str]) -> None:
        found = [self.atoms[name] for name in DIMENSIONS if name in self.atoms and name not in substituted]
        for first, second in zip(found, found[1:]):
            if first.file != second.file:
                self.warn(
                    "dimension",
                    f"{first.file} has {first.label}, and {second.file} has {second.label}; they are two symbols, "
                    "unless --set writes one through the other, as in --set D=d or --set 'd=4-2*eps'",
                )
