"""What a cell means beside its value: the functions of FORM, numbers with a precision, and text that is no cell."""

import json
import re
import subprocess
from pathlib import Path

import pytest
from support import ENVIRONMENT, run, through

import linapart_cli

HEAD = "Symbols ep, m, z3, x, y;\nCFunctions f, rat, RAT, den;\nPolyRatFun rat, RAT;\n"


def form(program):
    Path("run.frm").write_text(f"#-\nOff statistics;\n{program}\nPrint;\n.end\n")
    done = subprocess.run(["form", "-q", "run.frm"], capture_output=True, text=True, env=ENVIRONMENT)
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.mark.parametrize("command", ["decompose", "shrink"])
@pytest.mark.parametrize(
    "cell",
    [
        "m^4*z3*rat(1,ep^2)*rat(4,(2-2*ep)^2)",
        "m^-2*rat(ep+1,ep^2-1) + z3*m^-2*rat(ep+1,ep^2-1) + z3*m*rat(ep^2+2*ep+1,ep+1)",
        "f(1)*(m^-1*rat(ep^2-1,ep-1) + m^-1*z3*rat(ep^2-4,ep-2) + f(2)*rat(ep*ep,ep))",
        "RAT(ep^2-1,ep+1)*m*rat(2*ep,2*ep+6)",
        "RAT(2*ep^2-2,2*ep+2)",
    ],
)
def test_each_symbol_stays_on_its_side_of_rat(cell, command):
    program, later = f"{HEAD}Local F = {cell};\n", ".sort\nid z3 = 6/5;\nid m^x? = 3^x;"
    result = run(command, stdin=program).stdout
    assert result != program and form(result + later) == form(program + later)


def test_a_polynomial_of_symbols_from_both_sides():
    program = f"{HEAD}Local F = (m*rat(ep,1) + rat(y,1))*den(x)*den(x+1)*(x+m);\n"
    later = ".sort\nid m = 3;\nid x = 2;\nid den(x) = 1/2;\nid den(x+1) = 1/3;"
    assert form(through(program) + later) == form(program + later)


def test_a_cell_gets_no_function_that_it_had_not():
    cells = "id f(1) = rat(2,2*ep^2-2*ep);\nid f(2) = x^-1*(x+1)*y;\nid f(3) = den(m+1)*den(x)*den(x+m);\n"
    shrunk = run("shrink", stdin=HEAD + cells).stdout.splitlines()
    assert "den" not in shrunk[3] + shrunk[4] and "rat" not in shrunk[4] + shrunk[5]
    done = run("decompose", "-v", "x,ep", stdin=HEAD + cells)
    assert done.stdout.splitlines()[3:5] == ["id f(1) = -den(ep) + den(ep-1);", "id f(2) = y + y/x;"]
    assert "rat" not in done.stdout.splitlines()[5] and ":4:11: this cell had no den" in done.stderr
    assert done.stderr.count("had no den") == 1


def test_shrink_puts_back_into_rat_what_stood_there():
    result = run("shrink", stdin=f"{HEAD}Local F = den(m+1)*rat(2,2*ep-2)*rat(ep,ep);").stdout
    assert result.endswith("Local F = den(m+1)*rat(1,ep-1);\n")


@pytest.mark.parametrize("name", ["inv", "Rat", "rat"])
def test_the_second_function_of_polyratfun(name):
    result = through(f"PolyRatFun prf {name};\nLocal F = {name}(y^2-y,1);")
    assert result.endswith("Local F = -prf(1,y) + prf(1,y-1);\n")


def test_a_polyratfun_in_a_comment_declares_nothing():
    assert "f(y,2)" in through("* PolyRatFun f;\nLocal F = f(y,2)*den(y)*den(y+1);")


def test_fill_with_several_values():
    text = "Fill t(0) = den(y)*den(y-1), f(1,2) ,\n* a comment, with a comma\n den(y)*den(y+1);\n"
    Path("a.h").write_text(text)
    run("decompose", "a.h", "-o", "b.h")
    expected = "Fill t(0) = -den(y) + den(y-1), f(1,2) ,\n* a comment, with a comma\n den(y) - den(y+1);\n"
    assert Path("b.h").read_text() == expected
    run("check", "a.h", "b.h")
    for target in ("form", "mathematica"):
        assert "no counterpart" in run("decompose", "a.h", "--to", target, code=2).stderr


def test_a_second_pair_of_names():
    Path("a.h").write_text("Local F = numep(num(s+t)*ep+s+t)*den(s+t)*den(s)*denep(ep^2+ep)*Inverse(s);")
    said = run("shrink", "a.h").stderr
    assert "--num-name numep" in said and "--den-name denep" in said
    flags = "--num-name numep --den-name den --den-name denep,Inverse".split()
    assert run("decompose", "a.h", *flags).stdout == "Local F = den(ep)*den(s)^2;\n"
    linapart_cli.decompose_file("a.h", "b.h", num_name="numep", den_name=["den", "denep", "Inverse"])
    assert Path("b.h").read_text() == "Local F = den(ep)*den(s)^2;\n"
    assert "two things" in run("decompose", "a.h", "--den-name", "g", "--num-name", "g", code=2).stderr


@pytest.mark.parametrize("command", ["shrink", "inspect"])
def test_a_file_of_nothing_but_code(command):
    said = run(command, stdin="Symbol n;\nid Z(n?) = Z(n-1)*rat(n-2*ep,n^2-n);", code=2).stderr
    assert ":2:1:" in said and "wildcards" in said and "--from" not in said


def test_the_prose_of_a_log_becomes_comments():
    log = "FORM 4.3.1 (Apr 11 2023)\n    Symbol x;\n\n   F =\n      den(x)*den(1 + x);\n\n  0.00 sec out of 0.00 sec\n"
    statements = [line for line in through(log, "--to", "form").splitlines() if not line.startswith("*")]
    assert statements == ["Local F = den(x) - den(x+1);"]


@pytest.mark.parametrize(
    "text",
    [
        "two-loop/box",
        "input/output files",
        "W+jets/nlo",
        "runs/(two-loop)",
        "events/(10 GeV)",
        "cross section/GeV^2",
        "b-a/c (old-style run)",
        "n/a (none)",
        "s/(s+t) channel",
        "results/x*y/amp.m",
        "out/eps^2/x",
        "order 1/eps^2 pole",
    ],
)
def test_paths_and_prose_stay(text):
    document = {"note": text, "cells": [text, "1/(x*(x+1))", "1/(eps (eps+alpha))"]}
    result = json.loads(through(json.dumps(document)))
    assert result["note"] == result["cells"][0] == text and result["cells"][1] == "1/x - 1/(x+1)"
    assert result["cells"][2] != document["cells"][2]
    row = f"{text}\t007\t1/(x*(x+1))\n"
    assert through(2 * row, "--from", "matrix") == 2 * f"{text}\t007\t1/x-1/(x+1)\n"


@pytest.mark.parametrize("left", ["c[x_, n_] /; n > 0 :=", "c[x_, n_] /; n == 0 && x != 1 :=", "c[x_] /; OddQ@x ="])
def test_a_definition_with_a_condition(left):
    assert through(f"{left} 1/(x^2 + x)", "--from", "mathematica") == f"{left} 1/x - 1/(x+1)\n"


def test_a_condition_on_the_right_is_code():
    text = "c[x_] := 1/(x^2 + x) /; x == 1/(y^2 + y)\n"
    assert through(text, "--from", "mathematica", code=3) == text


@pytest.mark.parametrize("command", ["decompose", "shrink"])
def test_numbers_with_a_precision_stay(command):
    text = "{1.25`20.5*^-6 + 0``25.1*I, 2.`20/eps^2 + (1.5`20 + 0``9 I)/eps + 3.`20 Log[x], x 1.`}\n"
    done = run(command, stdin=text)
    assert done.stdout == text and "warning" not in done.stderr


def test_a_precision_that_is_lost_is_named():
    done = run("decompose", stdin="{1.5`20/(x (x+1))}")
    assert done.stdout == "{3/(2*x) - 3/(2*(x+1))}\n" and re.search("1.5`20.*exact", done.stderr)


@pytest.mark.parametrize(
    "name", ["m\u00b2", "x\u0663", "a\u00b5", "a b", "I", "E", "sqrt", "S", "1j", "\\eps", "x_", "a.b"]
)
def test_symbols_of_sympy_come_back(name):
    import sympy

    x, symbol = sympy.Symbol("x"), sympy.Symbol(name, positive=True)
    function = sympy.Function(name)(x + 1)
    expression = function / (x * (x + symbol))
    for result in (linapart_cli.decompose(expression, [x]), linapart_cli.shrink(expression)):
        assert sympy.cancel(result.to_sympy() - expression) == 0


def test_a_number_of_singular_does_not_become_an_int():
    ring = "ring r=(0,x),z,dp;\ndef c=(3*x+3)/(x+1);\nlist l=(x+1)/(x+1);\n"
    assert through(f"{ring}number n=(3*x+3)/(x+1);\n") == f"{ring}number n=3;\n"


def test_an_int_from_a_function_of_python_is_not_divided():
    script = "from sympy import *\nx = symbols('x')\nj = abs(-3)\nq = (j+x)/(j*x)\n"
    assert through(script, code=3) == script


def test_a_polyratfun_that_truncates_is_left_alone():
    program = "S ep;\nCF rat;\nPolyRatFun rat(expand,ep,2);\nL F=rat(1,ep*(ep+1));\n"
    assert through(program, "--from", "form", code=3) == program


def test_a_rule_for_den_itself_is_code():
    rule = "id den(x^2+x) = rat(1,x^2+x);\n"
    assert through(f"{rule}id F = den(x^2+x);\n") == f"{rule}id F = den(x) - den(x+1);\n"


def test_a_spectator_that_is_bound_to_a_number_makes_no_denominator():
    script = "from sympy import *\nx = symbols('x')\nM = 0\nu = 1/(x*(x-M))\n"
    assert through(script, "-v", "x", code=3) == script


def test_a_long_sum_in_a_statement_of_code():
    script = f"from sympy import *\nprint({'+'.join(['x'] * 1500)})\nf = 1/(x*(x+1))\n"
    assert through(script).endswith("f = 1/x - 1/(x+1)\n")
