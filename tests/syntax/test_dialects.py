"""Spellings that mean something special in one language. Where its program is at hand, that is the judge."""

import re
import subprocess
from pathlib import Path

import pytest
from support import BIN, needs_singular, patched, run, value


def rewritten(name, text, *flags, command="decompose", code=0):
    Path(name).write_text(text)
    return run(command, name, *flags, code=code)


@pytest.mark.parametrize("command", ["decompose", "shrink"])
@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("F[a]1/(x*(x+1)) + F[b]/(x*(x+2))", "Fa/(x*(x+1)) + Fb/(x*(x+2))"),
        ("F[b]30/(y^3-y) - 4F[a]F[b]5/(y^2+y)", "Fb*30/(y^3-y) - 20*Fa*Fb/(y^2+y)"),
        ("7/F[a]2/(y^2-1)", "14/Fa/(y^2-1)"),
    ],
)
def test_a_number_right_after_a_call_is_a_factor(text, meaning, command):
    result = rewritten("a.m", f"{{{text}}}", command=command).stdout.strip()[1:-1]
    result = re.sub(r"F\[(\w)\]", r"F\1", re.sub(r"(?<=\])(?=\w)|(?<=\d)(?=F)", "*", result))
    assert value(result) == value(meaning)


def test_check_sees_a_call_before_a_number():
    Path("a.m").write_text("{F[a]1/(x*(x+1)) + F[b]/(x*(x+2))}")
    Path("b.m").write_text("{1/(x*(x+1)) + F[b]/(x*(x+2))}")
    run("check", "a.m", "b.m", code=1)


@pytest.mark.parametrize("command", ["decompose", "shrink"])
@pytest.mark.parametrize("text", ["1/(x/0/y)", "1/(x/(y/0))", "(x/0)^0", "1/(x/(y-y)/y)"])
def test_a_zero_below_a_denominator_is_refused(text, command):
    done = rewritten("a.m", f"{{{text}, 2/4}}", command=command, code=3)
    assert done.stdout == f"{{{text}, 1/2}}\n" or (command == "shrink" and done.stdout == f"{{{text}, 2/4}}\n")
    assert "division by zero" in done.stderr


@pytest.mark.parametrize(
    "text", ["1/((w-2j)*(w+1.5J))", "w**3/(w+1j)**2", "(2e1j)**2/(w*(w-3))+1/2j", "2**-1*1j/(w**2-1)"]
)
def test_imaginary_numbers_of_python(text):
    done = rewritten("a.py", f"g = {text}\n")
    names = {"w": 0.375}
    exec(done.stdout, names)
    assert names["g"] == pytest.approx(eval(text, names), rel=1e-12)
    assert text not in done.stdout and "(1 verified)" in done.stderr


SINGULAR = "ring r=(0,u,v),w,dp;\n" + "".join(
    f"number c{i} = {text};\n"
    for i, text in enumerate(["1/2/3", "3/4/5/(u*(u-1))", "v/4/5/(u*(u-1))", "1/2/3/4/v", "u/2/3/4/v", "2/3^2/(u^2-1)"])
)


def test_singular_takes_a_fraction_for_one_number():
    results = re.findall(r"number c\d = (.*);", rewritten("a.sing", SINGULAR).stdout)
    meanings = ["1/6", "3/(20*u*(u-1))", "5*v/(4*u*(u-1))", "2/(3*v)", "3*u/(8*v)", "4/(9*(u^2-1))"]
    assert list(map(value, results)) == list(map(value, meanings))


@pytest.mark.parametrize("field", ["", "?", "\u00b2,u"])
def test_a_ring_without_a_field_is_no_internal_error(field):
    Path("a.sing").write_text(f"ring r=({field}),w,dp;\nnumber c = 1/(u*(u+1));\n")
    done = patched("", "decompose", "a.sing")
    assert done.returncode in (0, 2, 3) and "Traceback" not in done.stderr and "internal error" not in done.stderr


@needs_singular
def test_singular_itself_agrees():
    before, after = (
        subprocess.run(
            ["Singular", "-q"], input=f"{text}c0;c1;c2;c3;c4;c5;quit;", capture_output=True, text=True
        ).stdout
        for text in (SINGULAR, rewritten("a.sing", SINGULAR).stdout)
    )
    assert before == after and len(before.split()) == 6


LONG = "1234567890" * 9  # FORM breaks it over two lines
FORM_PROGRAM = f"""Symbols s,t,m;
CFunctions den,tri;
Format Mathematica;
Local A = i_*tri(1,0)*den(s)*den(s-m)*{LONG} - t^2*den(s+t)^2*den(s)/3 + pi_*s^-1*den(s+1);
Local B = (1+i_)*den(s^2-1);
Local C = i_*den(s+i_)*den(s-i_);
"""


def values_in(log):
    """Of the expressions that FORM has printed, at one point. They must be in FORM's names and Mathematica's syntax."""
    names = {"s": 0.3, "t": 1.7, "m": -2.9, "i_": 1j, "pi_": 3.14, "den": lambda x: 1 / x, "tri": lambda a, b: 1e-89}
    found = {}
    for name, text in re.findall(r"(?ms)^   (\w) =(.*?);", log):
        assert not re.search(r"\w\(", text)
        text = re.sub(r"\\\n|\s", "", text).replace("[", "(").replace("]", ")").replace("^", "**")
        found[name] = eval(text, dict(names))
    return found


@pytest.mark.skipif(not (BIN / "form").exists(), reason="form-bin is not installed")
@pytest.mark.parametrize("printing", ["Print;", "Print +s;", "Bracket tri;\nPrint;", ".sort\nOff statistics;\nPrint;"])
@pytest.mark.parametrize("flags", [[], ["-q"]], ids=["whole log", "without the program"])
def test_what_form_prints_in_the_format_of_mathematica(flags, printing):
    Path("a.frm").write_text(f"{FORM_PROGRAM}{printing}\n.end\n")
    log = subprocess.run([BIN / "form", *flags, "a.frm"], capture_output=True, text=True, check=True).stdout
    done = rewritten("a.log", log, "-v", "s")
    assert "3 cells (3 verified)" in done.stderr
    assert values_in(done.stdout) == pytest.approx(values_in(log)) and len(values_in(log)) == 3
    assert done.stdout.startswith(log[: log.index("\n   A =")])
    Path("b.log").write_text(done.stdout)
    run("check", "a.log", "b.log", "-v", "s")
    run("check", "a.log", "a.log", "-v", "s", code=1)


def test_the_imaginary_unit_of_form_in_the_syntax_of_mathematica():
    result = rewritten("a.m", "{i_*(2*i_ + y)/(y*(y-1))}").stdout.strip()[1:-1]
    point = {"y": 0.25, "i_": 1j}
    assert eval(result.replace("^", "**"), point) == pytest.approx(1j * (2j + 0.25) / (0.25 * -0.75))
    assert "i_^2" not in result and "i_*i_" not in result


FORM_LOG = "FORM 4.3 (Jan  4 2023) 64-bits   Run: Thu Dec 24 16:36:52 2026\n\n   F =\n      %s;\n"


def test_form_raises_a_whole_dot_product_in_the_format_of_mathematica_too():
    result = rewritten("a.log", FORM_LOG % "den[1 + p.q]*p.q^(-1) + p.q^2", "-v", "p.q").stdout
    text = re.search("F =(.*);", result, re.DOTALL)[1].strip().replace("p . q", "z").replace("^", "**")
    value = eval(text.replace("[", "(").replace("]", ")"), {"z": 2, "den": lambda x: 1 / x})
    assert value == pytest.approx(1 / 6 + 4)


def test_a_symbol_named_i_stays_one_in_a_log_of_form():
    result = rewritten("a.log", FORM_LOG % "I*den[x] - i_*den[x]").stdout
    assert "I" in result and "i_" in result


def test_a_number_with_j_alone_shows_no_language():
    assert "two readings" in run("decompose", stdin="1/((x+2j)*(x+3))", code=2).stderr
    result = run("decompose", "--from", "plain", stdin="x^2/(x+2j)").stdout
    assert "1j" in result and run("decompose", stdin=result).stdout == result


def test_a_result_that_is_only_the_imaginary_unit_of_form_is_checked():
    Path("b.m").write_text(rewritten("a.m", "{i_*x/x, 1/x}").stdout)
    assert Path("b.m").read_text() == "{i_, 1/x}\n"
    run("check", "a.m", "b.m")
