"""Generated code is compiled and run. Exact values come from Python's fractions, and the others from mpmath."""

import random
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import inputs
import mpmath
import numpy
import pytest
from compiling import COMPILERS, LANGUAGES, compiled, evaluated, imported
from support import SCALE, patched, run


def exact(text, **point):
    code = re.sub(r"(?<![\w^])(\d+)", r"F(\1)", text).replace("^", "**")
    return eval(code, {"F": Fraction} | {name: Fraction(x) for name, x in point.items()})


def operations(text):
    return int(re.search(r"with (\d+) operation", run("codegen", "--to", "c", stdin=text).stderr)[1])


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_table_that_needs_several_functions(language):
    rng, point = random.Random(1), {"a": 0.75, "b": 2.5, "c": -1.25, "d": 0.125, "eps": 3.0}
    cells = [inputs.coefficient(rng, inputs.FIVE_POINT, "a,b,c,d,eps", 2) for _ in range(12)]
    cells += ["0", "1/3", "-a", cells[0], "(b-a)^7/(a-b)^2"]
    values = evaluated(language, cells, point.values())
    assert values == pytest.approx([float(exact(cell, **point)) for cell in cells], rel=1e-9)
    code = Path(COMPILERS[language][0] if language in COMPILERS else "f.py").read_text()
    assert "part2" in code and max(map(len, code.splitlines())) <= 132


def random_expression(rng, depth):
    if not depth:
        return rng.choice(["x", "y", "z", "(x-y)", "(y-x)", "(2*x-2*y)", "2", "(-3/7)"])
    parts = [random_expression(rng, rng.randrange(depth)) for _ in range(rng.randint(2, 4))]
    if rng.random() < 0.5:
        return "(" + "".join(rng.choice("+-") + part for part in parts) + ")"
    return "(" + "*".join(f"{part}^({rng.choice([-2, -1, 1, 1, 3])})" for part in parts) + ")"


@pytest.mark.parametrize("seed", range(3 * SCALE))
def test_random_arithmetic_is_exact_with_fractions(seed):
    rng, point, cells = random.Random(seed), {"x": 0.37, "y": 1.93, "z": -0.61}, {}
    while len(cells) < 150:
        cell = random_expression(rng, 3)
        try:
            cells[cell] = exact(cell, **point)
        except ZeroDivisionError:
            continue
    values = evaluated("python", list(cells), point.values())
    assert values == pytest.approx(list(map(float, cells.values())), rel=1e-9, abs=1e-9)


ONE_ARGUMENT = {
    **{name: name.lower() for name in "Exp Log Sqrt Sin Cos Tan Cot Sec Csc Sinh Cosh Tanh Coth Re Im".split()},
    **{f"Arc{name}": f"a{name.lower()}" for name in "Sin Cos Tan Sinh Cosh Tanh".split()},
    **{"Abs": "fabs", "Conjugate": "conj"},
}


@pytest.mark.parametrize("language", LANGUAGES)
def test_elementary_functions(language):
    x, y = 0.25, 1.5
    cells = {
        f"{a}[{'y' if a == 'ArcCosh' else 'x'}]": getattr(mpmath, b)(y if a == "ArcCosh" else x)
        for a, b in ONE_ARGUMENT.items()
    }
    cells |= {"Log[2, y]": mpmath.log(y, 2), "ArcTan[-x, y]": mpmath.atan2(y, -x), "y^x/E^y": y**x / mpmath.e**y}
    cells |= {"y^(-3/2) + y^(2/3)": y**-1.5 + y ** (2 / 3), "Pi^2/6 - EulerGamma": mpmath.zeta(2) - mpmath.euler}
    assert evaluated(language, cells, [x, y]) == pytest.approx(list(map(complex, cells.values())), rel=1e-14)


@pytest.mark.parametrize("language", LANGUAGES)
def test_complex_numbers_with_the_branches_of_mathematica(language):
    x, cells = 2.5, {}
    for text, z in (
        ("-x", -x),
        ("x", x),
        ("1/(1-x)", 1 / (1 - x)),
        ("x-I", x - 1j),
        ("I x", 1j * x),
        ("-I x", -1j * x),
    ):
        cells |= {f"{name}[{text}]": getattr(mpmath, theirs)(z) for name, theirs in ONE_ARGUMENT.items()}
    cells |= {"(-x)^(1/3)": mpmath.cbrt(-x), "Sqrt[-3]": 3**0.5 * 1j, "I^2": -1, "ArcTan[-x, 1]": mpmath.atan2(1, -x)}
    values = dict(zip(cells, evaluated(language, cells, [x], is_complex=True)))
    assert values == pytest.approx({cell: complex(z) for cell, z in cells.items()}, rel=1e-13)


def test_the_flag_or_a_negative_radicand_makes_it_complex():
    assert imported("Sqrt[x]", "--complex").evaluate(-4) == (2j,)
    assert imported("{x, Sqrt[-4]}").evaluate(1) == (1, 2j)


@pytest.mark.parametrize("language", LANGUAGES)
def test_numbers_are_rounded_once(language):
    tie = 1 + Fraction(1, 2**53)
    numbers = [
        tie,
        tie + Fraction(1, 3**200),
        tie - Fraction(1, 2**300),
        Fraction(7**500, 11**400),
        Fraction(-1, 10**300),
    ]
    numbers += [Fraction(2**53 + 1), Fraction(10**23), Fraction(1, 10)]
    assert evaluated(language, [f"{n} x" for n in numbers], [1.0]) == list(map(float, numbers))


def test_a_number_beyond_double_precision_is_refused():
    assert "beyond the range" in run("codegen", "--to", "c", stdin="10^400 x", code=2).stderr


def test_quadruple_precision_keeps_its_digits():
    if "x86" not in subprocess.run(["uname", "-m"], capture_output=True, text=True).stdout:
        pytest.skip("there is no __float128")
    run("codegen", "--to", "cpp", "-o", "f.hpp", stdin="Pi Log[x]/(7 x + 1/3) + 10^400 Abs[x]/(10^400 + 1)")
    main = """#include "f.hpp"
#include <cstdio>
int main() { __float128 x = 2, y; long double u = 2, v; char text[60]; evaluate(&x, &y); evaluate(&u, &v);
quadmath_snprintf(text, 60, "%.36Qg", y); std::printf("%s %.22Lg", text, v); }"""
    quadruple, extended = compiled("cpp", main, "-lquadmath").split()
    with mpmath.workdps(50):
        wanted = mpmath.pi * mpmath.log(2) / (14 + mpmath.mpf(1) / 3) + 2
        assert abs(mpmath.mpf(quadruple) - wanted) < 1e-32 and abs(mpmath.mpf(extended) - wanted) < 1e-18


def test_python_takes_arrays_and_does_without_numpy():
    module = imported("{x^40 Log[y], 1/3}")
    first, second = module.evaluate(numpy.array([[2], [3]]), y=[1.5, 2.5, 3.5])
    assert first == pytest.approx(numpy.array([[2.0], [3.0]]) ** 40 * numpy.log([1.5, 2.5, 3.5]))
    assert second.shape == (2, 3) and (second == 1 / 3).all()
    program = "import sys; sys.modules['numpy'] = None; import f; print(f.evaluate(2, 1))"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == f"(0.0, {1 / 3})\n"


@pytest.mark.parametrize("language", LANGUAGES)
def test_names_stay_names(language):
    names = [
        "lambda",
        "int",
        "t1",
        "T1",
        "in",
        "w",
        "x1",
        "float",
        "\\[Epsilon]",
        "x[1]",
        'f["*/ ??/ \\\\"]',
        "evaluate",
    ]
    cells = [f"{i} {name}" for i, name in enumerate(names, 1)] + [f'g["{"long " * 60}"] -> 1']
    values = evaluated(language, cells, [float(i) for i in range(len(names))], "--inputs", ",".join(names))
    assert values == [i * (i + 1) for i in range(len(names))] + [1]


def test_the_comment_lists_inputs_and_outputs():
    code = run("codegen", "--to", "fortran", stdin="{F[1] -> G[2,1] x10/x2, F[2] -> PolyLog[2, x2]}").stdout
    listed = re.findall(r"(?m)^! +(\S+)  (.*)", code)
    assert listed[:4] == [("in(1)", "x2"), ("in(2)", "x10"), ("in(3)", "G[2,1]"), ("in(4)", "PolyLog[2,x2]")]
    assert listed[4:] == [("out(1)", "line 1: [1] F[1]"), ("out(2)", "line 1: [2] F[2]")]


def test_letters_and_powers_are_computed_once():
    code = run("codegen", "--to", "c", stdin="{1/(x-y)^3, z/(y-x), 1/(2 x-2 y)^2, 1/(x z-y z)}").stdout
    assert code.count("1.0/") == 2 and code.count("in[0] - in[1]") == 1
    assert operations("{x^2, x^4, x^8, x^12}") == 4
    assert operations("1 + 2 x + 3 x^2 + 4 x^3 + 5 x^4") == 8
    assert operations("{a b c, a b d, (a+b+c) e, a+b+d}") == 7


def test_assignments_and_abbreviations_are_followed():
    assert imported("a = 1/x;\nb = a + 1;\n").evaluate(2) == (0.5, 1.5)
    Path("short.m").write_text(run("decompose", "--abbreviate", "letters.m", stdin="1/(x (x+1))").stdout)
    assert imported("", "short.m", "--abbreviations", "letters.m").evaluate(1) == (0.5,)


def test_code_that_is_left_out_is_an_error():
    assert "'/2' is no arithmetic" in run("codegen", "--to", "c", stdin="{x, y}/2", code=3).stderr


@pytest.mark.parametrize(
    ("text", "flags", "said"),
    [
        ("x y", ["--to", "c", "--inputs", "x"], "--inputs lacks y"),
        ("x", ["--to", "c", "--name", "y0"], "means something else in C"),
        ("x", ["--to", "fortran", "--name", "OUT"], "means something else in Fortran"),
        ("x", ["--to", "python", "--name", "f(): pass"], "is no name"),
        ("x", [], "name the language"),
        ("{x,\n 1/(y-y)}", ["--to", "c"], "<stdin>:2:2: cell 2"),
        ("{x, 1/(y+}", ["--to", "c"], "<stdin>:1:"),
    ],
)
def test_refusals(text, flags, said):
    done = run("codegen", *flags, stdin=text, code=2)
    assert said in done.stderr and not done.stdout


def test_a_wrong_rearrangement_is_caught():
    Path("a.m").write_text("x^3 + y")
    sabotage = "from linapart_cli.codegen import sharing\nsharing._powers = lambda graph, base, _: {3: base}"
    done = patched(sabotage, "codegen", "a.m", "-o", "f.c")
    assert done.returncode == 2 and "check of the generated arithmetic failed" in done.stderr
    assert not Path("f.c").exists()
