"""A script must still do what it did. Python and Singular run it before and after."""

import subprocess
from pathlib import Path

import pytest
import sympy
from support import needs_singular, run

SYMPY = "from sympy import *\nx, y = symbols('x y')\n"
SPLIT = "1/x - 1/(x+1)"


def rewritten(text, *flags, command="decompose", name="a.py", code=0):
    Path(name).write_text(text + "\n")
    done = run(command, name, *flags, code=code)
    Path("result").write_text(done.stdout)
    run("check", name, "result")
    return done


def value_of(script, name="f"):
    names = {}
    exec(script, names)  # a script of this file, or our result for it
    return names[name]


@pytest.mark.parametrize("command", ["decompose", "shrink"])
@pytest.mark.parametrize(
    "binding",
    [
        "A = Matrix([[1, x], [2, 1]])\nT = Matrix([[0, 1], [y, 1]])",
        "A, T = symbols('A T', commutative=False)",
        "(A, T) = symbols('A T', commutative=False)",
        "var('A T', commutative=False)",
        "A = T = eye(2)",
        "B = ones(2)\nA = 2*B\nT = A**2",
        "A = MatrixSymbol('A', 2, 2); T = Symbol('T')",
        "for A in [eye(2)]:\n    T = x",
        "if x:\n    T = x\nelse: A = eye(2)",
        "try: A = eye(2)\nexcept TypeError: T = x",
        "with open('m') as A: T = x",
        "def g():\n    global A\n    A = eye(2)\nA = x\ng()",
        "from matrices import A, T",
        "import operators as A",
        "A = x, y",
        "A = (x, y)",
        "A = x if y else [x]",
        "A = symbols('a b')",
        "A = x\nA *= eye(2)",
        "A: Matrix = eye(2)",
        "A = solve(x**2 - 1)",
        "A = x\nA = A.args",
    ],
)
def test_a_name_that_is_no_known_scalar_makes_code(binding, command):
    cells = "f = T**-1*A*T/(x*(x+1))\ng = T*A - A*T + x*A - A*x"
    done = rewritten(f"{SYMPY}{binding}\n{cells}\nh = x*y/(x*(x+1)*x*y)", command=command, code=3)
    assert cells in done.stdout and "x*y/(" not in done.stdout and " A " in done.stderr.replace(" T ", " A ")


@pytest.mark.parametrize(
    "script",
    [
        "f = 1/(x*(x+1))",
        "from sympy.abc import x\nf = 1/(x*(x+1))",
        "import sympy as sp\nx = sp.Symbol('x', positive=True); y = 2\nf = 1/(x*(x+1))",
        SYMPY + "x = y**2 + log(y)\nf = 1/(x*(x+1))",
        SYMPY + "x = [1]\nx = symbols('x')\nf = 1/(x*(x+1))",
        SYMPY + "def g(z):\n    x = [z]\n    return x\nf = 1/(x*(x+1))",
        SYMPY + "rows = [x for x in range(3)]\nf = 1/(x*(x+1))",
        SYMPY + "M = zeros(2)\nM[0, x] = 1/(x*(x+1))",
        SYMPY + "G = Function('G')\nf = G(1)/(x*(x+1))",
        SYMPY + "c = symbols('c:3')\nf = c[0]/(x*(x+1))",
    ],
)
def test_scalars_are_rewritten(script):
    assert SPLIT in rewritten(script).stdout


def test_sage():
    script = "R.<x,y> = PolynomialRing(QQ)\nF.<a,b> = FreeAlgebra(QQ)\nf = (x+1)/(3*x)\ng = b*a - a*b"
    assert rewritten(script, name="a.sage", command="shrink").stdout.endswith("g = b*a - a*b\n")
    assert "f = 1/3 + 1/(3*x)" in rewritten(script, name="a.sage").stdout
    imported = "from sage.rings.integer import Integer\nf = (x + Integer(1))/Integer(3)/x"
    assert "f = Integer(1)/3 + 1/(3*x)" in rewritten(imported).stdout


def test_decompose_leaves_a_polynomial_of_a_script_alone():
    script = SYMPY + "f = (y+1)*x - x*y\ng = x*(y+1)/y"
    assert rewritten(script, "-v", "x").stdout == script + "\n"
    assert "f = x\n" in rewritten(script, command="shrink").stdout


def test_lists_of_text_that_no_program_owns():
    text = "top = [1/(x*(x+1))];\nrows = top + a + b - a;"
    assert rewritten(text, name="a.txt").stdout == f"top = [{SPLIT}];\nrows = top + a + b - a;\n"


@pytest.mark.parametrize("command", ["decompose", "shrink"])
@pytest.mark.parametrize(
    "head",
    [
        "from sympy import *",
        "from sympy import symbols, log, polylog, Rational, Function",
        "from sympy import symbols, log, polylog, Rational, Function\nfrom math import sqrt",
    ],
)
@pytest.mark.parametrize(
    "factor",
    [
        "log(2/(3*y))",
        "polylog(2, Rational(1,3))",
        "y**(Rational(1,3) + y)",
        "y**Rational(1,2)",
        "Rational(2,3)**y",
        "log(Rational(-1,3) + y)",
        "(-3)**Rational(1,2)",
        "8**Rational(1,2)",
        "x*(x+1)",
        "x*(x+1)/3",
    ],
)
def test_numbers_stay_exact_and_no_name_is_new(head, factor, command):
    script = f"{head}\nx, y = symbols('x y')\nf = {factor}*(x+2)/(x*(x+1)*(x+2))"
    before, after = value_of(script), value_of(rewritten(script, command=command).stdout)
    assert not after.atoms(sympy.Float) and sympy.simplify(before - after) == 0


@pytest.mark.parametrize(
    ("head", "number"),
    [
        ("import sympy as sp\nx = sp.Symbol('x')", "sp.Rational(1,3)"),
        ("from sympy import S, Symbol\nx = Symbol('x')", "S(1)/3"),
        ("from sympy import *\nx, Rational, Integer = symbols('x r i')", "S(1)/3"),
        ("g = 1/2*x", "1/3"),
    ],
)
def test_a_lone_fraction(head, number):
    assert f"f = {number} + 1/(3*x)" in rewritten(f"{head}\nf = (x+1)/(3*x)").stdout


@pytest.mark.parametrize(
    "script",
    [
        "f = (x+1)/(3*x)",
        "from sympy import symbols\nx = symbols('x')\nf = (x+1)/(x+1)",
        SYMPY + "n = 2\nf = n*(x+1)/(3*x)",
    ],
)
def test_what_python_would_round_is_refused(script):
    done = rewritten(script, code=3)
    assert done.stdout == script + "\n" and "Python would" in done.stderr


def test_an_int_that_is_not_divided():
    assert "f = n/x - n/(x+1)" in rewritten(SYMPY + "n = 2\nf = n/(x*(x+1))").stdout


@pytest.mark.parametrize("cell", ["I**2/(x*(x+1))", "(E**y - exp(y))/(x*(x+1))"])
def test_a_symbol_with_the_name_of_a_constant(cell):
    assert cell in rewritten(f"{SYMPY}I, E = symbols('I E')\nf = {cell}", code=3).stdout


def singular(script):
    return subprocess.run(["Singular", "-q"], input=script + "\nf; quit;", capture_output=True, text=True).stdout


@needs_singular
@pytest.mark.parametrize("command", ["decompose", "shrink"])
@pytest.mark.parametrize(
    "statements",
    [
        "matrix A[2][2] = 1, x, 2, 1;\nmatrix B[2][2];\nB[1,2] = 1/(x*(x+1));\nmatrix f = (B*A - A*B)/(x*(x+1));",
        "list b = x;\nlist a = 1/(x*(x+1));\nlist f = b + a + b;",
        "int n = 3;\nnumber f = n*(x+1)/(2*x);",
        "def n = 3;\nnumber f = n*(x+1)/(2*x);",
        "poly p = z^3;\nnumber f = deg(p)*(x+1)/(2*x);",
        "ring s = 0,(t,D),dp;\ndef W = nc_algebra(1,1);\nsetring W;\npoly f = D*t - t*D;",
    ],
)
def test_singular(statements, command):
    script = f"ring r = (0,x),z,dp;\nnumber g = 1/(x*(x+1));\n{statements}"
    Path("a.sing").write_text(script + "\n")
    result = subprocess.run([*run("--version").args[:-1], command, "a.sing"], capture_output=True, text=True)
    assert result.returncode in (0, 3) and singular(result.stdout) == singular(script) and "?" not in singular(script)


@needs_singular
@pytest.mark.parametrize("cell", ["(x+1)^2/3", "x^2/3/(x+1)", "-2 x^3/(5 (x+1)^2)"])
def test_plain_text_for_singular(cell):
    result = run("shrink", "--to", "plain", stdin=f"f = {cell};").stdout
    exact = sympy.factor(sympy.sympify(cell.replace("2 x", "2*x").replace("5 (", "5*(")).subs("x", 7))
    assert singular(f"ring r = 0,z,dp; number x = 7; number {result}").strip() == str(exact)
