"""`linapart check`."""

from typing import Any

import click

from ..errors import UsageError
from . import options as shared
from .console import EXIT_CHECK_FAILED, Console, counted


@click.command(short_help="Verify that two files hold the same functions.")
@click.argument("original", type=shared.PATH)
@click.argument("decomposed", type=shared.PATH)
@shared.variables("Also check the form: in these variables, independent denominators and no new ones.")
@click.option(
    "--points", type=shared.COUNT, default=1, metavar="N", show_default=True, help="Random points for each cell."
)
@click.option("--seed", type=int, metavar="N", help="Repeat the points of an earlier check.  [default: random]")
@shared.report
@click.option(
    "--abbreviations", "--abbreviate", metavar="FILE", type=shared.PATH, help="The definitions that --abbreviate wrote."
)
@shared.reading
@shared.running
def check(**options: Any) -> int:
    """Compare DECOMPOSED with ORIGINAL cell by cell, exactly, at random points. The formats may differ.

    \b
    linapart check table.m small.m -v eps,s,t
    """
    with shared.mpi_ranks(options) as ranks:
        return _run(options, ranks)


def _run(options: dict[str, Any], ranks: Any) -> int:
    console = Console(options["quiet"])
    from ..cell.outcome import DONE, FAILED
    from ..cell.settings import Settings, listed
    from ..cell.variables import variables_from
    from ..jobs import paths
    from ..jobs.check import Checking, read_definitions
    from ..store.report import is_report

    files = options["original"], options["decomposed"]
    if files == ("-", "-"):
        raise UsageError("only one of the two files can be stdin")
    paths.distinct([*files, options["abbreviations"] or "-"], {"--report": options["report"]})
    paths.replaceable("--report", options["report"], is_report)
    reading = shared.reading_from(options)
    settings = Settings(
        listed(options["variables"], "-v", spaces_separate=True),
        limits=shared.limits_from(options),
        points=options["points"],
        seed=shared.random_seed() if options["seed"] is None else options["seed"],
        definitions=read_definitions(options["abbreviations"], reading) if options["abbreviations"] else (),
    )
    variables_from(settings.variables)
    run = Checking(files, reading, settings, console)
    try:
        with shared.workers(options, settings, ranks) as (executor, resources):
            run.run(executor, resources, options["report"])
    finally:
        console.close()
    cells, failed = counted(run.counts[DONE] + run.counts[FAILED], "cell"), run.counts[FAILED]
    verdict = f"{failed:,} of {cells} failed" if failed else f"{cells} passed"
    what = "value and form" if settings.variables else "value"
    console.summary(f"{verdict} the check of {what} in {console.seconds()} (seed {settings.seed})")
    return EXIT_CHECK_FAILED if failed else 0
