"""SymEngine and SymPy expressions, as one more dialect. SymEngine is given objects, and never text to parse."""

import re
from typing import Any

import symengine
from flint import fmpz

from ..algebra.program import Kind, fold
from ..algebra.symbolic import Expr, to_number
from ..errors import LinapartError
from .builder import Builder
from .names import FUNCTIONS, UNDEFINED, folded
from .spelling import OPENED

__all__ = ["Expr", "Objects"]

KNOWN = {name: getattr(symengine, name.lower()) for name in ("Log", "Exp", "Sin", "Cos", "Tan")}
STAND_IN = "Object{}Z"


class Objects:
    """Remembers the atoms that came in, so that the same objects go out."""

    def __init__(self) -> None:
        self.names: dict[str, Expr] = {}
        self.stand_ins: dict[Expr, str] = {}  # for atoms whose own text would be read as something else
        self.heads: dict[str, Any] = {}

    def text(self, value: Any) -> str:
        """In plain syntax."""
        try:
            return self._text(symengine.sympify(value))
        except (symengine.SympifyError, RecursionError):
            raise LinapartError(f"cannot read this {type(value).__name__}; give a string or an expression") from None

    def readable(self, text: str) -> str:
        shown = {name: str(atom) for atom, name in self.stand_ins.items()}
        return re.sub(STAND_IN.format(r"\d+"), lambda match: shown.get(match[0], match[0]), text) if shown else text

    def _text(self, value: Expr) -> str:
        if value.is_Add or value.is_Mul:
            return "(" + ("+" if value.is_Add else "*").join(map(self._text, value.args)) + ")"
        if value.is_Pow:
            base, exponent = map(self._text, value.args)
            return f"exp({exponent})" if value.args[0] == symengine.E else f"({base}^{exponent})"
        if value.is_Rational:
            return f"({fmpz(int(value.p))}/{fmpz(int(value.q))})"
        if value.is_Number:
            if not re.fullmatch(r"[-+*/ \d.eI]+", str(value)):
                raise LinapartError(f"{value} is not a finite number")
            return f"({repr(float(value)) if isinstance(value, symengine.RealDouble) else value})"
        name = value.get_name() if isinstance(value, symengine.FunctionSymbol) else str(value).partition("(")[0]
        plain = (
            re.fullmatch(r"[A-Za-z]\w*", name) and name not in UNDEFINED and name not in ("I", "sqrt", "Sqrt", "pow")
        )
        if plain and value.args and value.is_Function:
            self.heads[name] = symengine.Function(name) if type(value) is symengine.FunctionSymbol else _head(value)
            return f"{name}({','.join(map(self._text, value.args))})"
        if not plain or value.args or self.names.setdefault(name, value) != value:
            name = self.stand_ins.setdefault(value, STAND_IN.format(len(self.stand_ins)))
            self.names[name] = value
        return name

    def expression(self, builder: Builder, root: int) -> Expr:
        def step(index: int, values: dict[int, Expr]) -> Expr:
            kind, args, data = builder.nodes[index]
            if kind == Kind.RUN:
                return self.expression(builder, builder.unrolled(data))
            parts = [values[arg] for arg in args]
            if kind in (Kind.SUM, Kind.PRODUCT):
                return symengine.Add(*parts) if kind == Kind.SUM else symengine.Mul(*parts)
            if kind in (Kind.POWER, Kind.RAISE):
                return parts[0] ** (data if kind == Kind.POWER else parts[1])
            if kind in (Kind.NUMBER, Kind.IMAGINARY):
                return to_number(data) if kind == Kind.NUMBER else symengine.I
            if kind in (Kind.NAME, Kind.STRING):
                constant = {"Pi": symengine.pi, "E": symengine.E}.get(folded(data), symengine.Symbol(data))
                return self.names.get(data, constant)
            return self._function("List" if kind == Kind.LIST else data[0] or "Apply", len(parts))(*parts)

        return fold(builder.nodes, root, step, OPENED)

    def _function(self, name: str, count: int) -> Any:
        if name in self.heads:
            return self.heads[name]
        # zeta(2) would be evaluated, so only logarithms and the like become SymEngine's own functions.
        known = FUNCTIONS.get(name, name)
        return KNOWN[known] if known in KNOWN and count == 1 else symengine.Function(name)


def _head(call: Expr) -> Any:
    """A function that makes calls like `call`. Those of SymPy are wrapped, and can be made only through SymPy."""
    if type(call).__name__ != "PyFunction":
        return call.func
    function = call._sympy_().func
    return lambda *args: symengine.sympify(function(*(arg._sympy_() for arg in args)))
