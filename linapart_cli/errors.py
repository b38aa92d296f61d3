"""Every error that the package raises on purpose. Each message gives a cause and, where there is one, a remedy."""

from typing import Any


class LinapartError(ValueError):
    """Base class of all of them."""


class UsageError(LinapartError):
    """The options, or the files that they name, cannot be used. Exit code 2."""


class InputError(LinapartError):
    """The input cannot be read; the message starts with the file, line and column. Exit code 2."""


class ParseError(LinapartError):
    """An expression is malformed at `offset` characters from its start."""

    def __init__(self, message: str, offset: int = 0) -> None:
        super().__init__(message)
        self.offset = offset


class ForeignSyntax(ParseError):
    """The text may be valid code of its own language, but it is not an arithmetic expression."""


class MissingOperator(ParseError):
    """Two operands stand side by side, in a dialect where that is no product."""


class Refused(LinapartError):
    """A well-formed expression cannot be decomposed. Its cell is copied unchanged. Exit code 3."""


class DivisionByZero(Refused):
    def __init__(self) -> None:
        super().__init__("division by zero; a denominator vanishes identically, so correct the input")


class CheckFailed(Refused):
    """A result is not what its input is, and so is not written. Exit code 1."""

    def __init__(self, fault: str, notes: tuple[Any, ...] = ()) -> None:
        super().__init__(f"the check of its result failed ({fault}); please report this as a bug")
        self.notes = notes  # those of the result, which may tell the cause: two names that became one


class SumFailsCheck(LinapartError):
    """The same for the one result of --sum, which ends the run. Exit code 1."""


class LimitExceeded(Refused):
    """A `Refused` that a higher limit may cure."""
