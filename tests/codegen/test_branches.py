"""Generated code against ball arithmetic: on the cuts, near them, and at scales from 1e-30 to 1e30.

The balls come from the formulas by which Mathematica defines each function, in logarithms and roots.
"""

import platform
import random
import subprocess
import sys

import numpy
import pytest
from compiling import LANGUAGES, at_points, compiled, evaluated, imported
from flint import acb, ctx, fmpq
from support import SCALE, run

I = acb(0, 1)  # noqa: E741
ARCS = {
    "ArcSin": lambda z: -I * (I * z + (1 - z * z).sqrt()).log(),
    "ArcCos": lambda z: acb.pi() / 2 + I * (I * z + (1 - z * z).sqrt()).log(),
    "ArcTan": lambda z: I * ((1 - I * z).log() - (1 + I * z).log()) / 2,
    "ArcSinh": lambda z: (z + (1 + z * z).sqrt()).log(),
    "ArcCosh": lambda z: (z + (z + 1).sqrt() * (z - 1).sqrt()).log(),
    "ArcTanh": lambda z: ((1 + z).log() - (1 - z).log()) / 2,
}
OF_INVERSES = dict(zip("ArcCsc ArcSec ArcCot ArcCsch ArcSech ArcCoth".split(), ARCS.values()))
FUNCTIONS = {
    "Log[%s]": acb.log,
    "Sqrt[%s]": acb.sqrt,
    "(%s)^(-3/2)": lambda z: z.sqrt() ** -3,
    "(%s)^(2/3)": lambda z: z.root(3) ** 2,
    "(%s)^0.99995": lambda z: z ** acb(fmpq(19999, 20000)),
    **{f"{name}[%s]": function for name, function in ARCS.items()},
    **{f"{name}[%s]": lambda z, function=function: function(1 / z) for name, function in OF_INVERSES.items()},
}
ARGUMENTS = {"z": lambda z: z, "-z": lambda z: -z, "I z": lambda z: I * z, "1/z": lambda z: 1 / z}


def points(seed):
    """On both axes, with a zero of either sign or a tiny other part, and in the open plane."""
    rng = random.Random(seed)
    for size in (1e-30, 1e-9, 0.4, 1.6, 1e9, 1e30):
        for sign in (1, -1):
            long = sign * size * rng.uniform(0.8, 1.2)
            for short in (0.0, -0.0, long * 1e-25, -long * 1e-25, long * 1e-10, long * rng.uniform(-2, 2)):
                yield from (complex(long, short), complex(short, long))


def wrong(cells, values, exact):
    pairs = zip(cells, values, map(complex, exact))
    return {cell: (got, wanted) for cell, got, wanted in pairs if not abs(got - wanted) <= 1e-13 * abs(wanted)}


@pytest.mark.parametrize("seed", range(SCALE))
@pytest.mark.parametrize("language", LANGUAGES)
def test_functions_with_cuts(language, seed):
    cells = {f % a: (function, argument) for f, function in FUNCTIONS.items() for a, argument in ARGUMENTS.items()}
    where = list(points(seed))
    for z, values in zip(where, at_points(language, cells, [[z] for z in where], is_complex=True), strict=True):
        with ctx.workprec(1000):
            assert not wrong(cells, values, [function(argument(acb(z))) for function, argument in cells.values()]), z


@pytest.mark.parametrize("language", LANGUAGES)
def test_what_is_real_lands_on_a_cut_exactly(language):
    """Each angle is positive, so its negative has the logarithm with +i pi."""
    angles = {f"{name}[x]": ARCS[name] for name in ("ArcSin", "ArcCos", "ArcTan", "ArcSinh", "ArcTanh")}
    angles |= {"ArcTan[x, 1]": lambda x: ARCS["ArcTan"](1 / x), "ArcTan[-1, 0 x]": lambda x: acb.pi()}
    angles |= {"ArcTan[1, x]": ARCS["ArcTan"], "Exp[2 I Pi] x": lambda x: x}
    cells, where = [f"Log[-{angle}]" for angle in angles], [1e-30, *(n / 10 + 0.01 for n in range(9))]
    for x, values in zip(where, at_points(language, cells, [[x] for x in where], is_complex=True), strict=True):
        with ctx.workprec(1000):
            exact = [angle(acb(x)).real.log() + I * acb.pi() for angle in angles.values()]
            assert not wrong(cells, values, exact), x


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_whole_power_of_a_number_on_an_axis_stays_on_one(language):
    cells, where = ["Sqrt[(-x)^y]", "Sqrt[(I x)^(2 y)]"], [[4.0, y] for y in (-3.0, -1.0, 1.0, 3.0, 5.0)]
    for (_, y), values in zip(where, at_points(language, cells, where, is_complex=True), strict=True):
        assert values == pytest.approx([1j * 2**y, 1j * 4**y], rel=1e-14)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("language", LANGUAGES)
def test_values_at_zero(language, is_complex):
    cells = {"ArcCot[-x]": numpy.pi / 2, "ArcTan[-1, -x]": numpy.pi}
    cells |= {"ArcCoth[x]": 0.5j * numpy.pi} if is_complex else {}
    flags = ["--complex"] if is_complex else []
    assert evaluated(language, cells, [0.0], *flags, is_complex=is_complex) == pytest.approx(list(cells.values()))


def test_python_has_the_same_branches_for_arrays_and_without_numpy():
    cells, where = ["ArcSin[z]", "ArcCot[I z]", "Log[(-2)^z]", "Log[-ArcTan[z, 1]]"], [-3.0, 0.5, 3.0]
    wanted = numpy.array(at_points("python", cells, [[z] for z in where]))
    assert pytest.approx(wanted) == numpy.array(imported(f"{{{','.join(cells)}}}").evaluate(numpy.array(where))).T
    program = f"import sys; sys.modules['numpy'] = None; import f; print([f.evaluate(z) for z in {where}])"
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert numpy.array(eval(printed)) == pytest.approx(wanted)


@pytest.mark.skipif("x86" not in platform.machine(), reason="there is no __float128")
def test_complex_quadruple_precision():
    cells = {f % "z": function for f, function in FUNCTIONS.items()}
    cells |= {"z^z Abs[z] Conjugate[z] + Re[z] - Im[z] + Sin[z]": lambda z: z**z * 9 * -1 - 3 + z.sin()}
    run("codegen", "-o", "f.hpp", "--complex", stdin=f"{{{','.join(cells)}}}")
    main = f"""#include "f.hpp"
#include <cstdio>
int main() {{ std::complex<__float128> in(-3), out[{len(cells)}]; char text[60]; evaluate(&in, out);
for (auto z : out) for (auto x : {{z.real(), z.imag()}})
{{ quadmath_snprintf(text, 60, "%.36Qg", x); std::puts(text); }} }}"""
    parts = compiled("cpp", main, "-lquadmath").split()
    with ctx.workprec(1000):
        for real, imaginary, (cell, function) in zip(parts[::2], parts[1::2], cells.items(), strict=True):
            assert abs(acb(real, imaginary) - function(acb(-3))) < 1e-31, cell
