"""A statement is understood whole, or copied whole. In each text, % stands for the one thing that must change."""

from pathlib import Path

import pytest
from support import run

FRACTION = "1/(x*(x+1))", "1/x - 1/(x+1)"
TIGHT = "1/(x*(x+1))", "1/x-1/(x+1)"
DEN = "den(x)*den(x+1)", "den(x) - den(x+1)"
# (file name, text, what % is before and after, exit code)
FILES = {
    "list under a replacement": ("a.m", "m = {1/(y (y+1)), 2} /. y -> z\nn = %", FRACTION, 3),
    "part of a list": ("a.m", "m = {1/(y (y+1))}[[1]]; n = %", FRACTION, 3),
    "list times a factor": ("a.m", "m = {{%, 1}}/eps;", FRACTION, 0),
    "list as a left side": ("a.m", "SparseArray[{{1,2} -> %}, {2,2}]", FRACTION, 0),
    "conditions": (
        "a.m",
        "f[y_] := 1/(y*(y+1)) /; y > 0\nm = 2^^101;\nc = %",
        FRACTION,
        3,
    ),
    "prefix at the end of a line": ("a.m", "r = Simplify @\n(1/(y*(y+1)))\nc = %", FRACTION, 3),
    "slot at the start of a line": ("a.m", "{j[1]/(s*(s+t)) -\n   #2*j[2]/s +\n   j[3]/t} &\nc = %", FRACTION, 3),
    "product that does not commute": ("a.m", "{A[1] ** A[2]/(y^2*(y+1)), %}", FRACTION, 3),
    "named brackets": ("a.m", "{m\\[LeftDoubleBracket]1\\[RightDoubleBracket]/(y (y+1)), %}", FRACTION, 3),
    "decrement": ("a.m", "{a--b/(y (y+1)), %}", FRACTION, 3),
    "function": ("a.m", "c[1] = Function[{x}, %]\nc[2] = Function[{x}, 1/(x (x+1))][3]", FRACTION, 0),
    "title": ("a.txt", "Results at order eps^2\nThis is the g g -> t t channel\nc = %", FRACTION, 0),
    "c": ("a.txt", "double r = 1/(y*y*(y+1));\ns = %;", FRACTION, 0),
    "maple blocks": (
        "a.mpl",
        "f := proc(y) local a; a := 1/y/(y+1); if a > 0 then a := 1/y/(y+2) fi; end proc;\n"
        "for i from 1 to 2 do b := 1/y/(y+1) end do:\ng := y -> y;\nc := %:",
        FRACTION,
        0,
    ),
    "maple matrices": ("a.mpl", "d := A . B/y/(y+1);\nM := Matrix(1, 2, [[%, 0]]);", FRACTION, 3),
    "maxima": ("a.mac", "/* c */ f(x) := %$\nfor i:1 thru 2 do c: 1/(y*(y+1))$\nm: matrix([%, 0]);", FRACTION, 0),
    "python": ("a.py", "def f(y):\n    a = 1/(y*(y+1))\ne = y // 2\nd = {'k': %}  # c", FRACTION, 0),
    "singular": (
        "a.sing",
        "ring r=(0,x,y),z,dp;\nproc f(number a) { number b = 1/(y*(y+1)); return(b); }\nint k = 7/2;\n"
        "poly p = z^2/(z+1);\nnumber m = 1/(y2+y);\nnumber n = %;",
        FRACTION,
        3,
    ),
    "form statements": (
        "a.frm",
        "S x;\nL F = %; * gg -> tt\nMultiply -den(y)*den(y+1);\nif (count(y,1)) id y =\n den(y)*den(y+1);\n"
        "Print +s;\nPrint +f F;\n.end",
        DEN,
        0,
    ),
    "form without declarations": (
        "a.h",
        "Print +s;\nLocal diag`N' = %;\n#$a =\n %;\nL G = `X'*den(y)*den(y+1);",
        DEN,
        3,
    ),
    "form vectors": ("a.h", "V k,p;\nL F = den(k+p)*den(k);\nL G = %;", DEN, 3),
    "form order": (
        "a.h",
        "Auto N A;\nL F = A2*A1;\nL G = F*F*den(y)*den(y+1);\nL H = G_(1,b)*G_(1,a);\nL K = %;",
        DEN,
        3,
    ),
    "form fragment": ("a.h", " +%", DEN, 0),
    "form factor": ("a.h", "(%)", DEN, 0),
    "form bracket counts": ("a.log", "FORM 4.3\n   F =\n       + f(1) * ( 1 term );\n\n   G =\n      %;", DEN, 0),
    "tabs": ("a.txt", "%\t0\n-1\t%", TIGHT, 0),
    "tabs under a title": ("a.txt", "Matrix: first try\n%\t-1\n\t-1\t\t%", TIGHT, 0),
    "commas": ("a.csv", 'name,value,date\nfirst,%,2024-01-05\nsecond,"%",0.5', TIGHT, 0),
    "entries": ("a.txt", "# a matrix\n1 2 %\n2 3 -3/4\n3 1 5", TIGHT, 0),
    "reduze": ("a.red", "  famA 3 7  4 0  2 1 1 0\n   1\n    famA 2 3  2 0  1 1 0 0\n     %\n;", TIGHT, 0),
    "kira": ("a.txt", "tri[2,1,1]*(-1)\ntri[1,1,1]*(%)\n\ntri[0,1,1]*(1)", TIGHT, 0),
}


@pytest.mark.parametrize("kind", FILES)
def test_only_what_is_understood_changes(kind):
    name, text, (before, after), code = FILES[kind]
    Path(name).write_text(text.replace("%", before) + "\n")
    run("decompose", name, "-o", "out", code=code)
    assert Path("out").read_text() == text.replace("%", after) + "\n"
    run("check", name, "out")


@pytest.mark.parametrize(
    ("name", "text", "flags", "expected"),
    [
        ("a.m", "a = 1/(x (x+1))\n - 1/(x (x-1))", [], "a = 1/x - 1/(x+1)\n +1/x - 1/(x-1)"),
        ("a.m", "amp = GA[m] .\n GA[n]/(x (x+1))", ["-v", "x"], "amp = GA[m] . GA[n]*(1/x - 1/(x+1))"),
        ("a.m", "{(p.q)^2/x, p.q^2/x}", [], "{(p . q)^2*(1/x), p . (q^2)*(1/x)}"),
        ("a.m", "{1/(p.q (q.p+m))}", ["-v", "p.q"], "{1/((m+q . p)*(p . q))}"),
        ("a.m", "{1/((2e-1) x)}", ["-v", "x"], "{1/((2*e-1)*x)}"),
        ("a.m", "{t[2] -> t[1]*(prefactor[1/(x (x+1))])}", [], "{t[2] -> t[1]*(1/x - 1/(x+1))}"),
        ("a.m", "1/(sp[k,p] (sp[k,p]+Log[2]))", [], "1/(Log[2]*sp[k,p]) - 1/(Log[2]*(sp[k,p]+Log[2]))"),
        ("a.txt", "1/(p.q*(p.q+1))", [], "1/p.q - 1/(p.q+1)"),
        ("a.txt", "1/x\n1/(x*(x+1))\n-1/x", [], "1/x\n1/x - 1/(x+1)\n-1/x"),
        ("a.mac", "a: %i*%pi/(x*(x+1))$", [], "a: %pi*%i/x - %pi*%i/(x+1)$"),
        ("a.mpl", "c := Zeta[2]*ln(2)/x;", [], "c := Zeta[2]*ln(2)*(1/x);"),
        ("a.sing", "number n = x/2/3/y;", [], "number n = 3*x/(2*y);"),
        ("a.h", "L F = den(k.k+2*k.p)*den(k.k+2*p.k);", ["-v", "k.k"], "L F = den(k.k+2*k.p)^2;"),
        ("a.h", "id f = D(x)*N(x+1);", ["--den-name", "D", "--num-name", "N"], "id f = 1 + D(x);"),
        ("a.txt", "1/(x*(x+1)) 0\n1 -1/x", ["--from", "matrix"], "1/x-1/(x+1) 0\n1 -1/x"),
    ],
)
def test_what_is_read(name, text, flags, expected):
    Path(name).write_text(text + "\n")
    assert run("decompose", name, *flags).stdout == expected + "\n"


@pytest.mark.parametrize(
    ("text", "flags", "code"),
    [
        ("1/x\n-1/x", ["--from plain", "--from lines"], 2),
        ("1/(a(x+1))", ["--from plain", "--from mathematica"], 2),
        ("1/(x*(x+1)) 0\n1 -1/x", ["--from matrix", "--from mathematica"], 2),
        ("(1234567890 1234567890x + 1) / (x^2 + x)", ["--from matrix", "--from mathematica"], 2),
        ("{1.5e-3/(x (x+1))}", ["--from plain", "--from mathematica"], 3),
    ],
)
def test_two_readings_are_refused_with_both_flags(text, flags, code):
    done = run("decompose", stdin=text + "\n", code=code)
    assert all(flag in done.stderr for flag in flags)
    assert done.stdout == (text + "\n" if code == 3 else "")


@pytest.mark.parametrize(
    ("text", "flags", "said"),
    [
        ("{den[x]*den[x+1]*f[1]}", ["-v", "x"], "--den-name den"),
        ("L F = prop(x+a)*f(1)/x/(x+1);", [], "--den-name prop"),
        ("{c[1/(x (x+1))] f[1]}", [], "--num-name c"),
        ("L F = myrat(1,x+x^2);", [], "--rat-name myrat"),
        ("{x+1, 2}", [], "nothing was decomposed"),
        ("{1/(s t)}", ["-v", "x,y"], "its symbols are s, t"),
    ],
)
def test_doing_nothing_is_said(text, flags, said):
    assert said in run("decompose", *flags, stdin=text).stderr


def test_code_after_a_list_that_is_too_long_to_look_past_is_named():
    text = "{" + "1" * 2_200_000 + ", 1/(x (x+1))} // Denominator\n"
    assert "too long to look past" in run("decompose", stdin=text, code=3).stderr
