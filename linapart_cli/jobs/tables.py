"""What a run with tables, a series or a sum does before it starts: look through the inputs, and find their rules."""

import re
from collections import Counter
from contextlib import ExitStack

from ..errors import InputError, UsageError
from ..formats.compression import split_suffix
from ..formats.detect.document import Reading
from ..formats.pieces import Cell
from ..formats.pipes import readable_twice
from ..pipeline.amplitude import after_families
from ..pipeline.settings import Settings
from ..pipeline.summing import dialect_of_sum
from ..syntax.dialects import PLAIN
from ..tables.lookup import Lookup, Sighting
from ..tables.read.table_file import TableFile
from ..workers.schedule import Scheduler
from ..workers.tasks import Executor, Resources
from .gathering import GatherBlock, Gathered, gathered
from .notices import Notices
from .paths import existing, in_folder, warn_of_subfolders


def prepared(
    inputs: list[str], reading: Reading, executor: Executor, resources: Resources, notices: Notices
) -> tuple[Settings, Gathered]:
    """The settings with the rules in use, which the workers have from now on."""
    settings = notices.settings
    insertion = settings.insertion
    assert insertion is not None
    if not (insertion.sources or insertion.series or insertion.total):
        return settings, Gathered()
    found = gathered(inputs, reading, Scheduler(executor, settings, resources), notices)
    remedy = "move such definitions into a file for --table"
    if (insertion.series or insertion.total) and (used := sorted(found.assigned.keys() & found.atoms.keys())):
        name, flag = found.atoms[used[0]].label, "--series" if insertion.series else "--sum"
        raise InputError(
            f"{found.assigned[used[0]]}: a cell uses {name}, which is defined here, and {flag} would take it for a "
            f"mere symbol; {remedy}"
        )
    if insertion.total in found.atoms:
        raise UsageError(f"--sum: {insertion.total} is a symbol of the input; choose another name")
    if insertion.total and found.assigned and found.first_rule:
        raise InputError(f"{found.first_rule}: --sum would add this rule to the expressions beside it; {remedy}")
    if insertion.total:
        _warn_of_repeats(inputs, found, notices)
    settings = _with_rules(settings, found.atoms, reading, notices)
    executor.use(settings)
    return settings, found


def prepared_in_place(cells: list[Cell], notices: Notices) -> tuple[Settings, Gathered]:
    """The same for the expressions of a call from Python."""
    settings = notices.settings
    dialect = dialect_of_sum(cells[0].dialect if cells else PLAIN)
    ledger = GatherBlock("the expression", 0, dialect if settings.total else None).ledger(settings)
    for number, cell in enumerate(cells, 1):
        ledger.add(cell._replace(line=number))
    found = ledger.closed()
    notices.hear(found.heard)
    if found.heard.error:
        raise found.heard.error
    found.dialect = dialect
    return _with_rules(settings, found.atoms, Reading(), notices), found


def _warn_of_repeats(inputs: list[str], found: Gathered, notices: Notices) -> None:
    """FORM may print an expression twice, and a folder may hold a backup."""
    names: set[tuple[str, str]] = set()
    for file, name, where in found.names:
        if (file, name) in names:
            notices.once(
                "twice", f"{where}: {name} stands in this file before, and --sum adds both; see that this is meant"
            )
        names.add((file, name))
    stems = Counter(split_suffix(re.sub(r"(~|\.bak|\.orig)$", "", path))[0] for path in inputs)
    for stem in (stem for stem, count in stems.items() if count > 1):
        notices.once("copy", f"{stem} is among the inputs twice, or with a copy, and --sum adds both; remove one")


def _with_rules(settings: Settings, atoms: dict[str, Sighting], reading: Reading, notices: Notices) -> Settings:
    """A sum has had its families already."""
    settings = after_families(settings) if settings.total else settings
    insertion = settings.insertion
    if insertion is None or not insertion.sources:
        return settings
    lookup = Lookup(atoms, settings.limits, notices.once)
    with ExitStack() as copies:
        for source in insertion.sources:
            if isinstance(source, str):
                existing([source])
                warn_of_subfolders([source], notices.console)
                paths = [copies.enter_context(readable_twice(path)) for path in in_folder(source)]
                lookup.through_files(
                    source, [TableFile(path, reading, settings.limits, notices.once) for path in paths]
                )
            else:
                lookup.through_rules(source)
        rules = lookup.finish(dict(insertion.substitutions), insertion.series and insertion.series.variable)
    return settings._replace(insertion=insertion._replace(rules=rules))
