"""The same file comes out, with each expression replaced."""

import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SAMPLES, arrangement, decompose, fraction, needs_samples, run, through

from linapart_cli.formats import source
from linapart_cli.formats.detect.document import Document, Reading
from linapart_cli.formats.pieces import Cell

IN, OUT = "1/(x*(x+1))", "1/x - 1/(x+1)"
DEN_IN, DEN_OUT = "den(x)*den(x+1)", "den(x) - den(x+1)"
LOG = """FORM 4.3.1 (Apr 11 2023) 64-bits  Run: Tue Jan  2 10:00:00 2024
    Symbols x;
    Local F = den(x)*den(x + 1);
    .end

Time =       0.00 sec    Generated terms =          1
               F         Terms in output =          1

   F =
      %;

  0.00 sec out of 0.00 sec
"""
# % stands for an expression.
FILES = {
    "matrix": ("mathematica", "(* {a, 1/(y*(y+1))} (* nested *) *)\nm = {{%, 0},\n  {1, %}};\nn = %\n"),
    "rules": ("mathematica", '{G[1, {0, -1}] -> %, G["a,]", 2] :> {%, 0}, a \\[Rule] %}\n'),
    "association": ("mathematica", '<|"a" -> %, "b" -> SeriesData[e, 0, {%}, 0, 1, 1]|>\n'),
    "package": ("mathematica", '(* ::Package:: *)\nBeginPackage["A`"]\nf::usage = "1/(a*(a+1))";\nf[x_] := %\nEnd[]\n'),
    "fire": ("fire", '{\n {{12,{{34,"%"},{56,"-1"}}}},\n {{12,{1,{0,1}}}}\n}\n'),
    "maple": ("plain", "# made by Maple\nrestart;\nc[1] := %:\nd := [%, [0, %]];\n"),
    "singular": ("plain", "ring r = 0,(x,y),dp;\npoly f = %; // 1/(y*(y+1))\n_[1]=%\n"),
    "sympy": ("plain", "m = Matrix([[%, 0], [1, %]])\n"),
    "lines": ("plain", "%\n\n%\n"),
    "prose": ("plain", "These are the results\nfirst = %\nsee the notes and/or the paper\n"),
    "json": ("json", '{"title": "a/b", "m": [["%", "0", 3]], "one": {"note": "1/(y*(y+1))", "expr": "%"}}\n'),
    "json lines": ("json", '{"id": 1e400, "expr": "%"}\n{"expr": "%", "path": "runs/x/1"}\n'),
    "form": (
        "form",
        "#-\nSymbols x;\n* a comment; with a semicolon\nLocal F = %;\n"
        "id f(1,[]) =\n %\n;\nid g(x?) = den(x)*den(x+1);\n.end\n",
    ),
    "fill": ("form", "Fill t(1,2) = %;\n"),
    "bare form": ("form", "   %\n"),
    "form log": ("form", LOG),
}


def filled(name, plain, den):
    kind, template = FILES[name]
    return template.replace("%", den if kind == "form" else plain)


@pytest.mark.parametrize("name", FILES)
def test_only_the_expressions_change(name, tmp_path):
    (tmp_path / "in").write_text(filled(name, IN, DEN_IN))
    run("decompose", "in", "-o", "out", "--check")
    assert (tmp_path / "out").read_text() == filled(name, OUT, DEN_OUT)
    run("check", "in", "out", "-v", "x")
    assert json.loads(run("inspect", "in", "--json").stdout)["format"] == FILES[name][0]


def read(path):
    items = Document(str(path), Reading(), lambda *_: None).items
    return [(item.raw, item.line, item.column, item.path) if isinstance(item, Cell) else item.text for item in items]


@pytest.mark.parametrize("name", FILES)
def test_reading_loses_nothing_wherever_the_blocks_end(name, tmp_path, monkeypatch):
    text = filled(name, f"{IN}{'+x' * 300}", f"{DEN_IN}{'+x' * 300}") * (1 if name in ("fire", "bare form") else 3)
    (tmp_path / "in").write_text(text)
    whole = read(tmp_path / "in")
    assert "".join(item if isinstance(item, str) else item[0] for item in whole) == text
    monkeypatch.setattr(source, "HEAD", 100)
    for block in (7, 16, 61):
        monkeypatch.setattr(source, "BLOCK", block)
        assert read(tmp_path / "in") == whole


@pytest.mark.parametrize("name", FILES)
@given(seed=st.integers(0, 2**32))
def test_printing_and_reading_back_keeps_the_value(name, seed, tmp_path):
    rng = random.Random(seed)
    variables, letters = arrangement(rng, ("a",), most=3)
    tops, bottom = fraction(rng, variables, letters)
    text = f"({'+'.join(tops)})/({bottom})"
    syntax = "form" if FILES[name][0] == "form" else "plain"
    printed = str(decompose(text, variables, syntax=syntax))
    (tmp_path / "in").write_text(filled(name, printed, printed))
    document = Document(str(tmp_path / "in"), Reading("lines" if name == "lines" else FILES[name][0]), lambda *_: None)
    cells = [item.text for item in document.items if isinstance(item, Cell)]
    assert cells.count(printed) >= FILES[name][1].count("%")
    assert str(decompose(f"{printed}-{text}", variables, syntax=syntax)) == "0"


def test_comments_inside_an_expression_are_kept():
    assert through("a = 1/(x (* why *) (x+1));\n") == f"a = (* why *) {OUT};\n"
    assert through("Local F = den(x)\n* why\n *den(x+1);\n") == f"Local F = \n* why\n{DEN_OUT};\n"


def test_preprocessor_lines_inside_an_expression():
    assert through("Local F = den(x)\n#message a;b\n *den(x+1);\n") == f"Local F = \n#message a;b\n{DEN_OUT};\n"
    unknown = "Local F = den(x)\n#include more.h\n *den(x+1);\n"
    assert through(unknown, code=3) == unknown


def test_the_key_of_json():
    text = f'{{"expr": "{IN}", "c": "{IN}"}}\n'
    assert json.loads(through(text, "--key", "c")) == {"expr": IN, "c": OUT}
    assert json.loads(through(f'["{IN}", "1/(y*(y+1))"]', "-v", "x")) == [OUT, "1/(y*(y+1))"]


def test_powers_are_written_as_in_the_input():
    assert through("sqrt(2)/(x**2*(x+1))\n") == "sqrt(2)/x**2 - sqrt(2)/x + sqrt(2)/(x+1)\n"


@pytest.mark.parametrize(
    ("text", "default", "flag", "other"),
    [
        ("f(x)/x^2", "f(x)*(1/x^2)\n", "mathematica", "f/x\n"),
        ("x(x+1)/x", "x+1\n", "plain", "x(1+x)*(1/x)\n"),
        ("c = 1/x\n-1/x\n", "c = 0\n", "lines", "c = 1/x\n-1/x\n"),
        ("a = 1/x y\n+ 1/x\n", "a = (y+1)/x\n", "mathematica", "a = y/x\n+1/x\n"),
    ],
)
def test_a_doubt_names_the_flag(text, default, flag, other):
    done = run("decompose", "-v", "x", stdin=text)
    assert done.stdout == default
    assert f"--from {flag}" in done.stderr
    done = run("decompose", "-v", "x", "--from", flag, stdin=text)
    assert done.stdout == other
    assert "warning" not in done.stderr


@needs_samples
@pytest.mark.parametrize(
    "name",
    [
        "tables/fire_pentabox.tables.gz",
        "tables/kira_box.m.gz",
        "amplitudes/ggtt_rat.h",
        "double_pentagon/degree5_cells.m",
    ],
)
def test_real_files(name):
    run("decompose", SAMPLES / name, "-o", "out")
    assert "passed" in run("check", SAMPLES / name, "out").stderr
