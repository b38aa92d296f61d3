"""Options that several commands share, and their values."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import click

from ..formats import FORMATS
from ..limits import Limits
from ..methods import LARGEST_BASIS
from .console import Console

if TYPE_CHECKING:
    from ..cell.settings import Settings
    from ..formats.detect import Reading
    from ..workers.tasks import Executor, Resources

Command = TypeVar("Command", bound=Callable[..., Any])
PATH = click.Path(readable=False)  # it checks nothing, and lets the shell complete the names of files
COUNT = click.IntRange(min=1)
LIMITS = {
    "depth": "Deepest nesting of brackets.",
    "exponent": "Largest exponent.",
    "digits": "Most digits of a computed power of a number.",
    "terms": "Most terms that an expansion is predicted to have.",
}


def together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


def _size(context: click.Context, parameter: click.Parameter, text: str | None) -> int | None:
    if text is None:
        return None
    match = re.fullmatch(r"(?i)\s*(\d+\.?\d*)\s*([kmgt]?)i?b?\s*", text)
    size = int(float(match[1]) * 1024 ** " kmgt".index(match[2].lower() or " ")) if match else 0
    if not 2**20 <= size < 2**62:
        raise click.BadParameter("give a size with its unit, such as 500M or 4G")
    return size


def _name(context: click.Context, parameter: click.Parameter, text: str | None) -> str | None:
    if text is not None and not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*", text):
        raise click.BadParameter("give the name of a function, such as Denom")
    return text


reading = together(
    click.option(
        "--from", "format_", type=click.Choice(list(FORMATS)), help="The input's format, instead of the guess."
    ),
    click.option("--key", metavar="KEY", help="In JSON, the key that holds the expressions.  [default: expr]"),
    click.option("--den-name", metavar="NAME", callback=_name, help="The function that stands for 1/x, as den does."),
    click.option("--num-name", metavar="NAME", callback=_name, help="The function that stands for x, as num does."),
    click.option("--rat-name", metavar="NAME", callback=_name, help="The function that stands for x/y, as rat does."),
)
running = together(
    click.option("-j", "--jobs", type=COUNT, metavar="N", help="Workers.  [default: the cores that the job may use]"),
    click.option("--mpi", is_flag=True, help="Work on the ranks of an MPI job instead."),
    click.option(
        "--cell-timeout",
        type=click.FloatRange(0, 1e8, min_open=True),
        metavar="SECONDS",
        help="Give up a cell after this much work.",
    ),
    click.option("--max-memory", metavar="SIZE", callback=_size, help="Memory for each worker, such as 4G."),
    *(
        click.option(
            f"--max-{name}", type=COUNT, metavar="N", default=getattr(Limits(), name), show_default=True, help=text
        )
        for name, text in LIMITS.items()
    ),
    click.option("-q", "--quiet", is_flag=True, help="Say nothing but errors."),
)
largest_basis = click.option(
    "--max-basis",
    "largest_basis",
    type=COUNT,
    metavar="N",
    default=LARGEST_BASIS,
    show_default=True,
    help="Most counted work for one Groebner basis of a chain.",
)
report = click.option("--report", metavar="FILE", type=PATH, help="Write one JSON line for each cell.")


def variables(text: str) -> Callable[[Command], Command]:
    return click.option("-v", "--vars", "--variables", "variables", metavar="VARS", multiple=True, help=text)


def reading_from(options: dict[str, Any]) -> "Reading":
    from ..formats.detect import Reading

    return Reading(*(options[name] for name in ("format_", "key", "den_name", "num_name", "rat_name")))


def limits_from(options: dict[str, Any]) -> Limits:
    return Limits(*(options[f"max_{name}"] for name in Limits._fields))


def random_seed() -> int:
    return int.from_bytes(os.urandom(6))


@contextmanager
def mpi_ranks(options: dict[str, Any]) -> Iterator[Any]:
    """Entered first of all, so that only rank 0 goes on to read, write and speak."""
    with ExitStack() as stack:
        if options["mpi"]:
            from ..workers.mpi import ranks

            yield stack.enter_context(ranks())
        else:
            yield None


@contextmanager
def workers(options: dict[str, Any], settings: "Settings", ranks: Any) -> Iterator[tuple["Executor", "Resources"]]:
    from ..workers.cores import available_cores
    from ..workers.pool import Pool
    from ..workers.tasks import Resources

    resources = Resources(options["jobs"] or available_cores(), options["cell_timeout"], options["max_memory"])
    if resources.memory and sys.platform == "darwin":
        Console(options["quiet"]).warn("macOS does not enforce --max-memory")
    executor: Executor
    if ranks is None:
        executor = Pool(settings, resources)
    else:
        from ..workers.mpi import RankPool

        executor = RankPool(ranks, settings, resources)
    try:
        yield executor, resources
    finally:
        executor.close()
