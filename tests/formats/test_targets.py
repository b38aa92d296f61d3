"""The target loads what we write, with the same value; or the conversion is refused."""

import subprocess
from pathlib import Path

import pytest
import sympy
from support import BIN, needs_singular, run, through, value


@pytest.mark.parametrize(
    ("name", "text", "flags", "expected"),
    [
        ("a.txt", 'f("a^")/(x**2*(x+1))', [], 'f("a^")*(1/x**2 - 1/x + 1/(x+1))'),
        ("a.txt", "Matrix([[1/(x*x)]])", [], "Matrix([[1/x**2]])"),
        ("a.json", '["x**2/x", "1/(x*x)"]', [], '["x", "1/x**2"]'),
        ("a.py", "import sympy as sp\nb = (x+2)/(3*x)", [], "import sympy as sp\nb = sp.Rational(1,3) + 2/(3*x)"),
        ("a.m", "{x^2/3}", ["--to", "plain"], "[1/3*x^2]"),
        ("a.m", "{ArcTan[a,b] Log[2,y] Pi pi/x}", ["--to", "plain"], "[atan2(b,a)*log(y,2)*(pi*pisym/x)]"),
        ("a.txt", "[log(y,2)*pi/x]", ["--to", "mathematica"], "{Log[2,y]*(Pi/x)}"),
        ("a.mpl", "c := gamma*E*Zeta[2]/x:", ["--to", "mathematica"], "c = Zetasym[2]*(Esym*EulerGamma/x);"),
        ("a.mac", "c: %e^y*I*%i/x$", ["--to", "mathematica"], "c = E^y*(Isym*I/x);"),
        ("a.mpl", "M := Matrix(1, 2, [[1/x, 0]]);", ["--to", "mathematica"], "M = {{1/x, 0}};"),
        ("a.m", '{INT["F",2] -> INT["F",1]/x}', ["--to", "form"], "id INT(F,2) = INT(F,1)*(den(x));"),
        ("a.h", "L F = 1/x;\n.sort\nMultiply 2;", ["--to", "form"], "Local F = den(x);\n.sort\nMultiply 2;"),
        ("a.h", "PolyRatFun,acc;\nL F = g*acc(x+a,x);", ["-v", "x"], "PolyRatFun,acc;\nL F = g*(1 + acc(a,x));"),
        ("a.h", "L F = d_(m,n)*d_(m,n)*den(x);", [], "L F = (d_(m,n)*d_(m,n))*(den(x));"),
        ("a.mpl", "a := zeta[2]/x;", ["--to", "plain"], "a = zetasym[2]*(1/x);"),
        ("a.txt", "1 2 1/x\n2 1 3", ["--to", "mathematica"], "{{1,2} -> 1/x,\n{2,1} -> 3}"),
        ("a.m", "{q1/(2 x)}", ["-v", "x", "--abbreviate", "q.m", "--prefix", "i"], "{q1*i1/2}"),
    ],
)
def test_what_is_written(name, text, flags, expected):
    Path(name).write_text(text + "\n")
    assert run("decompose", name, *flags).stdout == expected + "\n"


@pytest.mark.parametrize(
    ("name", "text", "flags", "said"),
    [
        ("a.m", "m = {{1/x, 1}}/eps;", ["--to", "json"], "/eps"),
        ("a.m", "a = b = 1/x", ["--to", "plain"], "b ="),
        ("a.m", 'Get["x.m"];\nb = 1/x', ["--to", "json"], "Get"),
        ("a.m", "c = Function[{x}, 1/x]", ["--to", "plain"], "Function"),
        ("a.m", "a = 1/x\n- 1/y", ["--to", "plain"], "--from notebook"),
        ("a.h", "L F = den(x);\nMultiply 2;", ["--to", "mathematica"], "a.h:2:1: 'Multiply 2;'"),
        ("a.mpl", "M := Matrix(3, 3, [[1/x]]);", ["--to", "mathematica"], "Matrix(3, 3,"),
        ("a.kira", "t[1]*(1/x)", ["--to", "form"], "equations"),
        ("a.m", '{f["a"] a/x}', ["--to", "form"], "would both become a"),
        ("a.h", "Local F = q1.q2*den(x);", ["--abbreviate", "q.h"], "--prefix"),
        ("a.m", "{q2 -> 1/x}", ["--abbreviate", "q.m"], "--prefix"),
    ],
)
def test_what_cannot_be_carried_is_refused(name, text, flags, said):
    Path(name).write_text(text + "\n")
    assert said in run("decompose", name, "-o", "out", *flags, code=2).stderr
    assert not Path("out").exists()


def test_python_loads_a_sum_of_thousands_of_terms():
    text = "f(1)/(" + "*".join(f"(x+{i}*y+{i * i})" for i in range(1, 90)) + "*x**2)"
    result = through(text)
    assert result.count("/") > 3500
    point = {"x": sympy.Rational(3, 7), "y": sympy.Rational(5, 11), "f": lambda _: 1}
    assert eval(result, point) == eval(text, point)


@needs_singular
def test_singular_loads_powers_over_numbers():
    fraction = "(x^2*y^2+x*y^2+3)/(3*x^2+3*x)"
    result = through(f"ring r=(0,x,y),z,dp;\nnumber n = {fraction};\n", "-v", "x")
    said = subprocess.run(["Singular", "-q"], input=f"{result}n-{fraction}; quit;", capture_output=True, text=True)
    assert said.stdout == "0\n"


@pytest.mark.skipif(not (BIN / "form").exists(), reason="form-bin is not installed")
@pytest.mark.parametrize(
    ("expression", "declared", "flags"),
    [
        ("den(x)^110*den(x+1)*den(y)*den(x+y)", "id den(n?) = rat(1,n);", ["--compact"]),
        ("rat(x^3+y,y^2*(x+1))", "", []),
        ("g^2*rat(x^3+y,y^2*(x+1))", "", ["-v", "x", "--compact"]),
    ],
)
def test_form_adds_the_result_up_again(expression, declared, flags):
    result = through(f"L F = {expression};\n", *flags)
    head = f"S x,y,g,n; CF den,rat;\n{result}L Z = F - {expression};\n{declared}\n.sort\n"
    Path("a.frm").write_text(f"{head}PolyRatFun rat;\nPrint Z;\n.end\n")
    assert "Z = 0;" in subprocess.run([BIN / "form", "-q", "a.frm"], capture_output=True, text=True).stdout


def test_abbreviations_keep_numbers():
    text = "1/(2*y^3*x^2*(2*x+y))"
    result = through(text, "--abbreviate", "q", "--no-check")
    for line in Path("q").read_text().splitlines():
        name, definition = line.rstrip(";").split(" = ")
        result = result.replace(name, f"({definition})")
    assert value(result) == value(text)


def test_terms_and_abbreviations_follow_the_order():
    assert '"letters": ["s+t", "t", "s"]' in through("1/(s t (s+t))", "--order", "s+t,t", "--to", "terms")
    text = through("{1/(d-4), 1/(s t (s+t))}", "--order", "s+t,4-d,t", "--abbreviate", "q.m")
    assert text == "{-q2, q1^2*q3 + q1^2*q4}\n"
    assert Path("q.m").read_text() == "{q1 -> 1/(s+t),\n q2 -> 1/(4-d),\n q3 -> 1/(t),\n q4 -> 1/(s)}\n"
