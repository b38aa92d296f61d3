"""What a name, a call or a dot product stands for in a dialect, given what its file has declared."""

import re

from flint import fmpq

from ..algebra.ring import natural_key
from ..errors import Refused
from . import vocabulary
from .builder import Builder
from .dialects import DEN_NAMES, GAMMA_MATRICES, NUM_NAMES, PREFACTOR, RAT_NAMES, SQUARE_ROOTS, Dialect
from .program import DOT, Kind

POWERS = {"mathematica": "Power", "form": "exp_", "plain": "pow"}
RATIOS = {"mathematica": ("Rational", "Divide"), "form": RAT_NAMES, "plain": ("Rational",)}


def symbol(builder: Builder, dialect: Dialect, name: str) -> int:
    if name == dialect.imaginary or (dialect.name == "form" and name == "I_"):
        return builder.add(Kind.IMAGINARY)
    _must_commute(dialect, name)
    if len(name) > 1 and dialect.short_names and set(re.findall(r"\D", name)) <= dialect.short_names:
        raise Refused(f"Singular reads {name} as a product; print the expression with short = 0")
    return builder.name(name)


def call(builder: Builder, dialect: Dialect, head: str, bracket: str, args: list[int]) -> int:
    if (node := _arithmetic(builder, dialect, head, args)) is not None:
        return node
    _must_commute(dialect, head)
    word = vocabulary.word(head, len(args), dialect.language)
    ordered = reversed(args) if word and word.reversed else args
    return builder.add(Kind.CALL, tuple(ordered), (builder.spelling(head), bracket))


def dot_product(builder: Builder, dialect: Dialect, operands: list[int]) -> int:
    nodes = builder.nodes
    if len(operands) == 2 and all(nodes[i].kind == Kind.NAME for i in operands):
        if dialect.symmetric_dot:
            operands = sorted(operands, key=lambda i: natural_key(nodes[i].data))
        if (name := ".".join(nodes[i].data for i in operands)) in builder.defined:
            return builder.defined[name]
    return builder.add(Kind.CALL, tuple(operands), DOT)


def is_arithmetic(dialect: Dialect, head: str) -> bool:
    """Whether the name is one that we were told about, or that of a square root."""
    return head in (dialect.den, dialect.num, dialect.rat) or (head in SQUARE_ROOTS and not dialect.juxtaposition)


def _arithmetic(builder: Builder, dialect: Dialect, head: str, args: list[int]) -> int | None:
    """The node of a call that only spells a quotient, a power, a sum or a product; None for any other."""
    form, mathematica = dialect.name == "form", dialect.name == "mathematica"
    if len(args) == 1:
        if head == dialect.den or (form and head in DEN_NAMES):
            return builder.power(args[0], -1)
        if head in (dialect.num, PREFACTOR) or (form and head in NUM_NAMES):
            return args[0]
        if head == "Sqrt" or (head in SQUARE_ROOTS and not mathematica):
            return builder.raised(args[0], builder.number(fmpq(1, 2)))
        if dialect.rational is not None and head in ("S", "Integer") and builder.nodes[args[0]].kind == Kind.NUMBER:
            return args[0]
    if len(args) == 2:
        if head == dialect.rat or head in RATIOS[dialect.name]:
            builder.ratio_arguments += args
            return builder.product([args[0], builder.power(args[1], -1)])
        if head == POWERS[dialect.name]:
            return builder.raised(*args)
        if mathematica and head == "Complex":
            return builder.sum([args[0], builder.product([args[1], builder.add(Kind.IMAGINARY)])])
    if mathematica and args and head in ("Plus", "Times"):
        return builder.sum(args) if head == "Plus" else builder.product(args)
    return None


def _must_commute(dialect: Dialect, name: str) -> None:
    if dialect.name == "form" and (name.lower() in GAMMA_MATRICES or dialect.noncommuting.has(name)):
        raise Refused(f"{name} does not commute, and the order of factors would be lost; take the traces first")
