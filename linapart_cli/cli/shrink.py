"""`linapart shrink`."""

from typing import Any

import click

from . import options as shared
from . import rewriting
from .help import GroupedCommand


@click.command(cls=GroupedCommand, short_help="Replace each expression of a file by the shortest equal one.")
@rewriting.inputs
@shared.variables("The variables.  [default: chosen for each cell, with squares and indexed symbols]")
@rewriting.output
@shared.report
@shared.largest_basis
@shared.tables
@shared.reading
@rewriting.target
@click.option(
    "--abbreviate",
    metavar="FILE",
    type=shared.PATH,
    help="Name what recurs anywhere in the input, and define the names in FILE.",
)
@rewriting.resuming
@shared.running
def shrink(**options: Any) -> int:
    """Write INPUT again, with each coefficient in the shortest form that can be found. Without INPUT, read stdin.

    Every result is verified, and no cell grows. A result need not be a partial fraction.

    \b
    linapart shrink table.m -o small.m
    linapart shrink amplitude.m --abbreviate names.m -o small.m
    """
    return rewriting.rewrite(options, shrink=True, abbreviate=bool(options["abbreviate"]))
