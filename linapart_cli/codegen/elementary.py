"""Elementary functions and constants, through the few functions that every language has."""

from flint import arb, ctx, fmpq

from .graph import Op
from .nesting import Nesting, Scaled, power_of, product_of, single

CONSTANT_BITS = 400  # more than any language gets
EXPONENT_BITS = 16  # a longer exponent is left to pow
CONSTANTS = {
    "Pi": arb.pi,
    "E": arb.const_e,
    "EulerGamma": arb.const_euler,
    "Catalan": arb.const_catalan,
    "GoldenRatio": lambda: (1 + arb(5).sqrt()) / 2,
}
DIRECT = "Exp Log Sin Cos Tan Sinh Cosh Tanh Abs".split()
INVERSES = {"Cot": "tan", "Sec": "cos", "Csc": "sin", "Coth": "tanh"}
ARCS = "ArcSin ArcCos ArcTan ArcSinh ArcCosh ArcTanh".split()
PARTS = {"Re": "real", "Im": "imag", "Conjugate": "conj"}
ELEMENTARY = {(name, 1) for name in (*DIRECT, *INVERSES, *ARCS, *PARTS)} | {("Log", 2), ("ArcTan", 2)}
ONE, MINUS, HALF = Scaled(fmpq(1)), Scaled(fmpq(-1)), Scaled(fmpq(1, 2))


class NeedsComplex(Exception):
    """The file holds I, or a root or logarithm of a negative number."""


def constant(name: str) -> Scaled:
    """As a long fraction, so that Pi^2/6 too is rounded only once."""
    with ctx.workprec(CONSTANT_BITS):
        mantissa, exponent = CONSTANTS[name]().mid().man_exp()
    return Scaled(fmpq(mantissa) * fmpq(2) ** int(exponent))


class Elementary:
    """Functions have Mathematica's names, order of arguments and branches."""

    def __init__(self, nesting: Nesting, is_complex: bool) -> None:
        self.nesting, self.is_complex = nesting, is_complex

    def imaginary(self) -> Scaled:
        if not self.is_complex:
            raise NeedsComplex
        return single(self.nesting.graph.add(Op.IMAGINARY))

    def raised(self, base: Scaled, exponent: Scaled) -> Scaled:
        """All rational powers of one base are powers of its roots."""
        if exponent.factors or exponent.number.height_bits() > EXPONENT_BITS:
            return self._call("exp", exponent) if base == constant("E") else self._call("pow", base, exponent)
        p, q = int(exponent.number.p), int(exponent.number.q)
        if q == 1:
            return power_of(base, p)
        root = self._call("sqrt", base) if q == 2 else self._call("pow", base, Scaled(fmpq(1, q)))
        return power_of(root, p)

    def function(self, name: str, args: list[Scaled]) -> Scaled:
        if len(args) == 2 and name == "Log":
            return self._over(self._call("log", args[1]), self._call("log", args[0]))
        if len(args) == 2:
            return self._angle(*args)
        (z,) = args
        if name in INVERSES:
            return power_of(self._call(INVERSES[name], z), -1)
        if name in PARTS and self.is_complex:
            return self._call(PARTS[name], z)
        if name in PARTS:
            return Scaled(fmpq(0)) if name == "Im" else z
        if name in ARCS:
            return self._by_logarithms(name, z) if self.is_complex else self._call("a" + name[3:].lower(), z)
        return self._call(name.lower(), z)

    def _angle(self, x: Scaled, y: Scaled) -> Scaled:
        if not self.is_complex:
            return self._call("atan2", y, x)
        length = self._call("sqrt", self._plus(power_of(x, 2), power_of(y, 2)))
        direction = self._over(self._plus(x, product_of([self.imaginary(), y])), length)
        return product_of([MINUS, self.imaginary(), self._call("log", direction)])

    def _by_logarithms(self, name: str, z: Scaled) -> Scaled:
        """The languages choose a side of each cut by the sign of a zero. These formulas choose as Mathematica does."""
        i = self.imaginary()
        if name in ("ArcSin", "ArcTan"):
            return product_of([MINUS, i, self._by_logarithms(name + "h", product_of([i, z]))])
        if name == "ArcCos":
            return self._plus(product_of([HALF, constant("Pi")]), product_of([MINUS, self._by_logarithms("ArcSin", z)]))
        if name == "ArcTanh":
            above, below = (self._call("log", self._plus(ONE, product_of([sign, z]))) for sign in (ONE, MINUS))
            return product_of([HALF, self._plus(above, product_of([MINUS, below]))])
        radicands = (
            [self._plus(power_of(z, 2), ONE)] if name == "ArcSinh" else [self._plus(z, ONE), self._plus(z, MINUS)]
        )
        return self._call("log", self._plus(z, product_of(self._call("sqrt", radicand) for radicand in radicands)))

    def _plus(self, left: Scaled, right: Scaled) -> Scaled:
        return self.nesting.sum_of([left, right])

    def _over(self, top: Scaled, bottom: Scaled) -> Scaled:
        return product_of([top, power_of(bottom, -1)])

    def _call(self, name: str, *args: Scaled) -> Scaled:
        if name in ("sqrt", "pow", "log") and not args[0].factors and args[0].number < 0 and not self.is_complex:
            raise NeedsComplex
        return single(self.nesting.graph.add(Op.CALL, tuple(map(self.nesting.operand, args)), name))
