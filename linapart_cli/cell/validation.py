"""Turn what a user asked for into Settings, refusing before any work what could never succeed."""

from collections.abc import Iterable
from typing import Any

from ..errors import ParseError, Refused, UsageError
from ..methods import ENGINES, METHODS, NONLINEAR, ORDER_RULES
from ..syntax.dialects import PLAIN
from .parsed import Parsed
from .problem import problem_of
from .settings import Settings, listed
from .variables import variables_from


def settings_from(
    variables: Iterable[str] = (),
    order: Iterable[str] = (),
    extension: Iterable[str] = (),
    gaussian: bool = False,
    engine: str = "auto",
    **others: Any,
) -> Settings:
    settings = Settings(
        listed(variables, "-v", spaces_separate=True),
        listed(order, "--order"),
        extension=listed([*extension, *["Sqrt[-1]"] * gaussian], "--extension"),
        **others,
    )
    for value, choices in (
        (settings.method, METHODS),
        (settings.order_by, ORDER_RULES),
        (engine, ENGINES),
        (settings.nonlinear, NONLINEAR),
    ):
        if value not in choices:
            raise UsageError(f"{value!r} is not one of {', '.join(choices)}")
    if settings.order_by != "default" and not settings.algorithm.sorts_letters:
        raise UsageError("--order-by applies to the residue and elimination methods; use --order with the others")
    if settings.nonlinear != "carry" and not settings.algorithm.splits_on_request:
        raise UsageError(f"--nonlinear applies to the default method; leave it out with --method {settings.method}")
    if settings.extension and not settings.factor:
        raise UsageError("--no-factor contradicts --gaussian and --extension; drop one of them")
    given = {"--compact": settings.compact, "--abbreviate": settings.abbreviate, "--check": settings.check}
    if any(given[flag] for flag in settings.to.refused):
        flags = " nor ".join(settings.to.refused)
        raise UsageError(f"--to {settings.target} {settings.to.why_refused}, and takes neither {flags}")
    if settings.shrink and "--compact" in settings.to.refused:
        raise UsageError(f"--to {settings.target} {settings.to.why_refused}; use linapart decompose for it")
    variables_from(settings.variables)
    for flag, texts in (("--order", settings.order), ("--extension", settings.extension)):
        for text in texts:
            only = Settings(settings.variables, (text,)) if flag == "--order" else Settings(extension=(text,))
            try:
                problem_of(Parsed("1", PLAIN, PLAIN, settings.limits), only)
            except (ParseError, Refused) as error:
                raise UsageError(f"{flag}: cannot use {text!r}: {error}") from None
    return settings._replace(engine=_engine(engine) if settings.algorithm.needs_engine else "embedded")


def _engine(wanted: str) -> str:
    import shutil

    installed = shutil.which("Singular") is not None
    if wanted == "singular" and not installed:
        raise UsageError("Singular is not on PATH; install it (apt-get install singular), or use --engine embedded")
    return "singular" if installed and wanted != "embedded" else "embedded"
