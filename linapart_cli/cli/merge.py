"""`linapart merge`."""

import click

from . import options as shared
from .console import EXIT_CELLS_COPIED, Console, counted
from .help import GroupedCommand


@click.command(cls=GroupedCommand, short_help="Join the parts that --shard wrote.")
@click.argument("parts", nargs=-1, type=shared.PATH, required=True)
@click.option("-o", "--output", metavar="OUT", type=shared.PATH, help="The output.  [default: stdout]")
@shared.quiet
def merge(parts: tuple[str, ...], output: str | None, quiet: bool) -> int:
    """Join all PARTS of a sharded run, in any order, into the output of an undivided one.

    \b
    linapart merge part.* -o small.m
    """
    from ..jobs import paths
    from ..store.output import write_whole
    from ..store.parts import merged
    from ..store.report import size_text

    console, failures = Console(quiet), []  # type: Console, list[str]
    paths.distinct(list(parts), {"-o": output})
    size = write_whole(None if output == "-" else output, merged(list(parts), failures.append, console.warn))
    for failure in failures:
        console.error(failure)
    console.summary(f"merged {counted(len(parts), 'part')} in {console.seconds()}, {size_text(size)} out")
    return EXIT_CELLS_COPIED if failures else 0
