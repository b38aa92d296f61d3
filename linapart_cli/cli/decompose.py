"""`linapart decompose`."""

import re
import sys
from typing import Any

import click

from ..errors import LinapartError, UsageError
from ..formats.targets import TARGETS
from ..methods import ENGINES, METHODS, NONLINEAR, ORDER_RULES
from . import options as shared
from .console import EXIT_CELLS_COPIED, EXIT_CHECK_FAILED, Console, counted


def _shard(context: click.Context, parameter: click.Parameter, text: str | None) -> tuple[int, int] | None:
    match = re.fullmatch(r"(\d{1,6})/(\d{1,6})", text or "")
    if text is not None and not (match and 1 <= int(match[1]) <= int(match[2])):
        raise click.BadParameter("give i/n with i from 1 to n, such as 2/8")
    return (int(match[1]), int(match[2])) if match else None


def _prefix(context: click.Context, parameter: click.Parameter, text: str) -> str:
    if not re.fullmatch(r"[A-Za-z]+", text):
        raise click.BadParameter("give one or more letters, such as inv")
    return text


@click.command(short_help="Replace each expression of a file by its partial fractions.")
@click.argument("inputs", metavar="[INPUT]...", nargs=-1, type=shared.PATH)
@shared.variables("The variables, such as eps,s,t.  [default: all symbols in each cell's denominators]")
@click.option(
    "-o",
    "--output",
    metavar="OUT",
    type=shared.PATH,
    help="The output; a folder for several inputs.  [default: stdout]",
)
@click.option(
    "--check/--no-check",
    default=None,
    help="Verify every result, with its form; or none.  [default: the value of each that is not far longer]",
)
@shared.report
@click.option("--compact", is_flag=True, help="Factor and nest the result, for the fewest bytes.")
@click.option("--method", type=click.Choice(list(METHODS)), default="residue", show_default=True, help="The algorithm.")
@click.option(
    "--nonlinear",
    type=click.Choice(NONLINEAR),
    default=NONLINEAR[0],
    show_default=True,
    help="Carry non-linear denominators along, or split them too.",
)
@shared.largest_basis
@click.option("--order", metavar="LETTERS", multiple=True, help="Denominators to put first, and to print as given.")
@click.option("--order-by", type=click.Choice(ORDER_RULES), default=ORDER_RULES[0], help="The order of the others.")
@click.option("--iterative/--no-iterative", default=True, help="Groebner: reduce one inverse denominator at a time.")
@click.option("--engine", type=click.Choice(ENGINES), default=ENGINES[0], help="What computes Groebner bases.")
@click.option("--gaussian", is_flag=True, help="Factor denominators over the Gaussian rationals.")
@click.option("--extension", metavar="NUMBER", multiple=True, help="Factor them over this root too, such as Sqrt[3].")
@click.option("--no-factor", is_flag=True, help="Take denominators as written, only making them coprime.")
@shared.reading
@click.option("--to", "target", type=click.Choice(TARGETS), help="The output's format.  [default: the input's]")
@click.option(
    "--abbreviate",
    metavar="FILE",
    type=shared.PATH,
    help="Write q1, q2, ... for inverse letters, and define them in FILE.",
)
@click.option("--prefix", default="q", callback=_prefix, show_default=True, help="The start of those abbreviations.")
@click.option("--resume", is_flag=True, help="Go on from the journal of an earlier run with this -o.")
@click.option("--shard", metavar="I/N", callback=_shard, help="Do the i-th of n shares, and write a part to merge.")
@shared.running
def decompose(**options: Any) -> int:
    """Write INPUT again, with each expression replaced by its partial fractions. Without INPUT, read stdin.

    \b
    linapart decompose table.m -v eps,s,t -o small.m
    echo '1/(x y (x+y-1))' | linapart decompose
    """
    with shared.mpi_ranks(options) as ranks:
        return _run(options, ranks)


def _run(options: dict[str, Any], ranks: Any) -> int:
    console = Console(options["quiet"])
    from ..cell.outcome import DONE, FAILED
    from ..cell.validation import settings_from
    from ..jobs.decompose import Decomposing
    from ..jobs.paths import Plan
    from ..store.report import size_text

    settings = settings_from(
        **{name: options[name] for name in ("variables", "order", "order_by", "method", "iterative", "engine")},
        **{
            name: options[name]
            for name in (
                "gaussian",
                "extension",
                "compact",
                "target",
                "den_name",
                "prefix",
                "nonlinear",
                "largest_basis",
            )
        },
        check=options["check"] is True,
        verify=options["check"] is not False,
        factor=not options["no_factor"],
        abbreviate=bool(options["abbreviate"]),
        limits=shared.limits_from(options),
        seed=shared.random_seed(),
    )
    if not options["inputs"] and sys.stdin.isatty():
        raise UsageError("no input; name a file, pipe an expression in, or give - to type one (see --help)")
    inputs, output = options["inputs"] or ("-",), None if options["output"] == "-" else options["output"]
    reading = shared.reading_from(options)
    plan = Plan(inputs, output, reading, options["resume"], options["shard"], options["report"], options["abbreviate"])
    run = Decomposing(plan, settings, console)
    try:
        with shared.workers(options, settings, ranks) as (executor, resources):
            run.run(executor, resources)
    except BaseException as error:
        if not isinstance(error, LinapartError):
            kept = "finished cells are kept; to go on, repeat the command with --resume"
            error.add_note(kept if run.resumable else "only a run with -o keeps a journal for --resume")
        raise
    finally:
        console.close()
    counts = run.counts
    remarks = [
        f"{counts[key]:,} {text}"
        for key, text in ((FAILED, "copied unchanged"), ("resumed", "from the journal"))
        if counts[key]
    ]
    remarks.append(f"{counts['verified']:,} verified" + " and checked" * settings.check)
    cells = counted(counts[DONE] + counts[FAILED], "cell") + (f" ({', '.join(remarks)})" if remarks else "")
    console.summary(
        f"{cells} in {console.seconds()}, {size_text(counts['bytes in'])} in, {size_text(counts['bytes out'])} out"
        + ("; --resume with higher limits redoes only the copied cells" if run.resumable else "")
    )
    return EXIT_CHECK_FAILED if counts["check failed"] else EXIT_CELLS_COPIED if counts[FAILED] else 0
