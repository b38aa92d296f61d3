"""Insert the tables and then the substitutions into a cell, and keep each step for the verification."""

from ..errors import ParseError, Refused
from ..formats.detect.document import dialect_of
from ..limits import Limits
from ..methods.budget import Budget, OverBudget
from ..syntax.dialects import MATHEMATICA, PLAIN, Dialect
from ..syntax.names import stripped
from ..syntax.nodes import ARITHMETIC, ATOMS, DOT, Kind
from ..syntax.parsed import Parsed
from ..syntax.walks import reachable, substituted
from .fractions import MultipliedOut
from .importing import Importer
from .keys import Indexed, has_dimension, in_one_notation, indexed, key_of, labelled, parts_of, symbols_in, value_of
from .masters import Sorted, are_alike, by_masters, masters_of, put_together
from .order_terms import OrderTerms
from .replacing import Replacing
from .rules import Insertion, Rule, head_of

# For collecting the coefficient of an integral, in the units of `algebra/work`: for each node and for any. A heuristic.
COLLECTING_WORK, LEAST_COLLECTING = 2000, 200_000
SHORT_COEFFICIENT = 30  # nodes, which are not worth collecting


def collected(cell: Parsed, root: int, integrals: list[int]) -> int:
    """Sorted by integrals, with like terms added. That is far shorter, and so is done before rules multiply it."""
    program, terms = cell.program, dict[tuple[int, ...], int]()
    for product, node in by_masters(program, root, integrals).items():
        size = len(reachable(program, [node]))
        try:
            budget = Budget(COLLECTING_WORK * size + LEAST_COLLECTING)
            tidy = MultipliedOut(cell, node, budget).node() if size > SHORT_COEFFICIENT else node
        except (OverBudget, Refused):  # it is left to the step that has to multiply it out, if there is one
            tidy = node
        if tidy != program.integer(0):
            terms[product] = tidy if len(reachable(program, [tidy])) < size else node
    return put_together(program, terms)


def typed(text: str, dialect: Dialect, limits: Limits) -> Parsed:
    """An expression of the command line: in its own language if it shows one, and else in that of the cell."""
    own = dialect_of(text)
    is_foreign = own.certain and own.name != dialect.name and not own.obstacle
    for choice in ([own] if is_foreign else []) + [dialect, PLAIN]:
        try:
            parsed = Parsed(text, choice, choice, limits)
        except (ParseError, Refused):
            continue
        if choice.juxtaposition and not (own.juxtaposition and own.certain) and "call" in parsed.parser.doubts:
            name = parsed.parser.doubts["call"]
            raise Refused(f"{text} has two readings; write {name}*(...) for a product, or {name}[...] for a call")
        return parsed
    return Parsed(text, MATHEMATICA, MATHEMATICA, limits)


class Inserting:
    """Its `steps` say what each atom has become: first by each table, then by the substitutions."""

    def __init__(self, cell: Parsed, insertion: Insertion) -> None:
        self.cell, self.program, self.insertion = cell, cell.program, insertion
        self.importer, self.order_terms = Importer(cell), OrderTerms(cell)
        self.variable = self._typed(insertion.series.variable) if insertion.series else None
        self.keys = {name: key_of(cell.speller, self._typed(name)) for name, _ in insertion.substitutions}
        self.values = {self.keys[name]: self._typed(text) for name, text in insertion.substitutions}
        self.original = cell.root
        if insertion.series:
            self.original = self.order_terms.made_explicit(cell.root, "a series in the cell", None, cell.dialect)
        self.steps: list[dict[int, int]] = []
        self.tables = [self._replacing(table) for table in insertion.rules.tables]
        self.setting = Replacing(cell.speller, lambda index: self.values.get(key_of(cell.speller, index)))
        self.masters: list[int] = []
        self._follow_atoms()
        self._refuse_components()

    @property
    def changes_anything(self) -> bool:
        is_expanded = self.variable in self.symbols_left
        is_replaced = any(replacing.matched for replacing in [*self.tables, self.setting])
        return is_replaced or is_expanded or bool(self.masters) or self.original != self.cell.root

    def by_masters(self) -> Sorted:
        program, root = self.program, self.original
        for number, table in enumerate(self.tables):
            integrals = [atom for atom in table.matched if program.kind(atom) == Kind.CALL]
            if number == 0 and integrals:
                root = collected(self.cell, root, integrals)
            else:
                root = put_together(program, by_masters(program, root, integrals))
            root = table.of(root)
        masters = self._masters_among(reachable(program, [root], ARITHMETIC, ATOMS))
        root = self.setting.of(root) if self.values else root
        masters = [new for new in map(self.setting.of, masters) if program.kind(new) == Kind.CALL or new in masters]
        # One master may have come in two notations, or with its arguments spelled in two ways.
        speller, plain = self.cell.speller, in_one_notation(program, masters, self.cell.dialect.call)
        spellings: dict[int, int] = {}
        shortest_first = sorted(masters, key=lambda atom: (len(speller.key(atom)), speller.key(atom)))
        same = {atom: spellings.setdefault(value_of(speller, plain.get(atom, atom)), atom) for atom in shortest_first}
        return by_masters(program, substituted(program, root, same), masters)

    def _follow_atoms(self) -> None:
        program = self.program
        atoms = reachable(program, [self.original], ARITHMETIC, ATOMS)
        for table in self.tables:
            self.steps.append({atom: table.of(atom) for atom in atoms})
            atoms = reachable(program, self.steps[-1].values(), ARITHMETIC, ATOMS)
        self.masters = self._masters_among(atoms)
        results = [self.setting.of(atom) for atom in atoms]
        # What is done inside functions is not recorded, so that the verification does that by itself.
        with_labels = {
            old: new
            for old, new in self.setting.results.items()
            if indexed(program, new) or has_dimension(program, new)
        }
        self.steps.append(with_labels | self.setting.matched)
        self.symbols_left = symbols_in(program, results)
        self.steps.append(in_one_notation(program, self.symbols_left, self.cell.dialect.call))

    def _refuse_components(self) -> None:
        """In p(mu), the name of a vector is the head of a call, and would stay."""
        program = self.program
        heads = {program.datum(index)[0] for index in self.symbols_left if program.kind(index) == Kind.CALL}
        dots = [index for index in program.of_kinds(Kind.CALL) if program.datum(index) == DOT]
        dotted = {arg for index in dots for arg in program.arguments(index)}
        for name, key in self.keys.items():
            if key in heads and (program.name(key) in dotted or self.cell.dialect.vectors.has(key)):
                raise Refused(f"the vector {name} has components here, which --set does not reach; contract them first")

    def _masters_among(self, atoms: list[int]) -> list[int]:
        known = self.insertion.rules.masters
        keys = {atom: key_of(self.cell.speller, atom) for atom in atoms if known and atom != self.variable}
        return [atom for atom, key in keys.items() if key in known or f"{head_of(key)}[" in known]

    def _replacing(self, table: dict[str, Rule]) -> Replacing:
        values: dict[str, int] = {}

        def inserted(atom: int) -> int | None:
            key = key_of(self.cell.speller, atom)
            if key in table and key not in values:
                values[key] = self._value(atom, table[key])
            return values.get(key)

        return Replacing(self.cell.speller, inserted)

    def _value(self, atom: int, rule: Rule) -> int:
        """The integrals in it are written as the cell writes the one that it replaces."""
        source = Parsed(rule.right, rule.dialect, rule.dialect, self.program.limits)
        left = rule.left_in(source.program)
        ours, theirs = indexed(self.program, atom), indexed(source.program, left)
        model = labelled(self.program, atom)

        def respelled(index: int) -> int | None:
            if ours and theirs and (integral := indexed(source.program, index)) and self._is_integral(integral, theirs):
                return self.importer.integral(integral, source.dialect, ours)
            if model and (call := labelled(source.program, index)) and stripped(call.head) == stripped(model.head):
                return self.importer.labelled(call, source, model)
            return None

        owner = self.cell.speller.label(atom)
        value = self.importer.copy(source, source.root, respelled)
        value = self.order_terms.made_explicit(value, owner, (owner, rule.place), source.dialect)
        is_reduction = bool(masters_of(source.speller, left, source.root))
        if self.variable is None or is_reduction or not self._may_be_cut_off(atom, value):
            return value
        return self.order_terms.with_supposed_tail(value, self.variable, owner)

    def _is_integral(self, call: Indexed, left: Indexed) -> bool:
        """Whether a call on a right side surely is one. Neither s[1,2] is, nor the G[0,1] of a polylogarithm."""
        has_rules = head_of(call.key) in self.insertion.rules.heads
        same_shape = len(call.numbers) == len(left.numbers) and call.spelling.holder == left.spelling.holder
        return are_alike(left, call) and (bool(call.spelling.family) or (has_rules and same_shape))

    def _may_be_cut_off(self, atom: int, value: int) -> bool:
        """Not so zero, a kinematic rule such as m2 -> m^2, or a value that gets the variable only by --set."""
        program, speller = self.program, self.cell.speller
        symbols = symbols_in(program, [value])
        later = [self.values[key] for symbol in symbols if (key := key_of(speller, symbol)) in self.values]
        if value == program.integer(0) or self.variable in parts_of(program, later):
            return False
        return self.variable in symbols or program.kind(atom) == Kind.CALL

    def _typed(self, text: str) -> int:
        parsed = typed(text, self.cell.dialect, self.program.limits)
        return self.importer.copy(parsed, parsed.root)
