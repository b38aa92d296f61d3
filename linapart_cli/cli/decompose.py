"""`linapart decompose`."""

import re
from typing import Any

import click

from ..methods import ENGINES, METHODS, NONLINEAR, ORDER_RULES
from . import options as shared
from . import rewriting
from .help import GroupedCommand


def _prefix(context: click.Context, parameter: click.Parameter, text: str) -> str:
    if not re.fullmatch(r"[A-Za-z]+", text):
        raise click.BadParameter("give one or more letters, such as inv")
    return text


@click.command(cls=GroupedCommand, short_help="Replace each expression of a file by its partial fractions.")
@rewriting.inputs
@shared.variables("The variables, such as eps,s,t.  [default: all symbols in each cell's denominators]")
@rewriting.output
@click.option(
    "--check/--no-check",
    default=None,
    help="Verify the form of every result too; or verify nothing.  [default: the value of every result]",
)
@shared.report
@click.option("--compact", is_flag=True, help="Factor and nest the result, for the fewest bytes.")
@shared.choice("--method", choices=METHODS, default="residue", help="The algorithm")
@shared.choice(
    "--nonlinear", choices=NONLINEAR, shown="carry; with --table, split", help="What to do with non-linear denominators"
)
@shared.largest_basis
@click.option("--order", metavar="LETTERS", multiple=True, help="Denominators to put first, and to print as given.")
@shared.choice("--order-by", choices=ORDER_RULES, default=ORDER_RULES[0], help="The order of the others")
@click.option(
    "--iterative/--no-iterative", default=True, show_default=True, help="Groebner: reduce one denominator at a time."
)
@shared.choice("--engine", choices=ENGINES, default=ENGINES[0], help="What computes Groebner bases")
@click.option("--gaussian", is_flag=True, help="Factor denominators over the Gaussian rationals.")
@click.option("--extension", metavar="NUMBER", multiple=True, help="Factor them over this root too, such as Sqrt[3].")
@click.option("--no-factor", is_flag=True, help="Take denominators as written, only making them coprime.")
@shared.families
@shared.tables
@shared.reading
@rewriting.target
@click.option(
    "--abbreviate",
    metavar="FILE",
    type=shared.PATH,
    help="Write q1, q2, ... for inverse letters, and define them in FILE.",
)
@click.option("--prefix", default="q", callback=_prefix, show_default=True, help="The start of those abbreviations.")
@rewriting.resuming
@shared.running
def decompose(**options: Any) -> int:
    """Write INPUT again, with each expression replaced by its partial fractions. Without INPUT, read stdin.

    \b
    linapart decompose table.m -v eps,s,t -o small.m
    linapart decompose integrals.m --families config
    echo '1/(x y (x+y-1))' | linapart decompose
    """
    return rewriting.rewrite(
        options,
        **{name: options[name] for name in ("order", "order_by", "method", "nonlinear", "iterative", "engine")},
        **{name: options[name] for name in ("gaussian", "extension", "compact", "prefix", "family")},
        check=options["check"] is True,
        verify=options["check"] is not False,
        factor=not options["no_factor"],
        abbreviate=bool(options["abbreviate"]),
    )
