"""The shortest form: equal, never longer, repeatable, and through the same code as `decompose`."""

import json
import random
from pathlib import Path

import inputs
import pytest
import sympy
from support import HEAVY, IN_SHARES, ROOT, arrangement, fraction, patched, run, value

MATRIX = ROOT / "data" / "matrix.m"


def size(text):
    return len("".join(text.split()))


def forms(text, *flags):
    output = run("shrink", "--report", "r", *flags, stdin=text).stdout
    return output, [json.loads(line)["form"] for line in Path("r").read_text().splitlines()]


def test_random_cells_keep_their_value_and_never_grow():
    rng, cells = random.Random(1), []
    for _ in range(60):
        variables, letters = arrangement(rng, ("a",), nonlinear=True, most=4)
        parts = [fraction(rng, variables, letters) for _ in range(rng.randint(1, 3))]
        cells.append("+".join(f"({'+'.join(tops)})/({bottom})" for tops, bottom in parts))
    cells += [inputs.coefficient(rng, inputs.BOX, "eps,s,t", 3) for _ in range(10)]
    output, chosen = forms("\n".join(cells), "--from", "lines")
    for before, after in zip(cells, output.splitlines(), strict=True):
        assert value(after) == value(before) and size(after) <= size(before) and len(after) <= len(before), before
    assert {"factored", "term by term"} <= set(chosen) and any(form.startswith("split in") for form in chosen)


@pytest.mark.parametrize(
    "text",
    [
        HEAVY,
        "{J[1]*(v[1]+v[2]+v[3])^2/(x*(x+1))}",
        "(a+b+c+d+e+f+1)^90/(a*b)+1/c",
        "{(a b c)/(x (x+1))}".replace("(a b c)", "a b c"),
    ],
)
def test_what_is_short_stays_short(text):
    assert size(forms(text)[0]) <= size(text)


def test_it_finds_squares_and_indexed_symbols():
    text = "{1/((m^2+s[1]) (m^2+t) m^2), 1/((m-t) (m+t))}"
    assert json.loads(run("inspect", "--json", stdin=text).stdout)["command"] == "linapart shrink - -v 'm^2,s[1],t'"
    apart = sympy.sympify("1/(m^2+s)^3 + 2/((m^2-t)^2*(m^2+s)) + 3/(m^2+s+t)^2")
    big = str(sympy.cancel(apart)).replace("**", "^")
    output, (form,) = forms(big)
    assert "m^2" in form
    assert value(output) == value(big) and "(m^2)" not in output


def test_functions_with_one_coefficient_stay_together():
    coefficient = inputs.coefficient(random.Random(2), inputs.BOX, "eps,s,t", 4)
    alone, together = (forms(f"{functions}*{coefficient}")[0] for functions in ("f(1)", "(f(1)+2*f(2)+f(3))"))
    assert size(together) < size(alone) + 20 < size(coefficient)


def test_a_table_is_smaller_than_with_compact_and_passes_the_check():
    run("shrink", MATRIX, "-o", "small.m")
    assert size(Path("small.m").read_text()) < size(run("decompose", MATRIX, "--compact").stdout)
    run("check", MATRIX, "small.m")


@pytest.mark.parametrize("target", ["form", "plain", "json"])
def test_conversions(target):
    Path("in.m").write_text(MATRIX.read_text() + "short = {Log[y] (a+b+c+d+e+f)^90/x, f[1]};\n")
    run("shrink", "in.m", "--to", target, "-o", "out")
    run("check", "in.m", "out")


def test_workers_shards_and_journals_give_the_same_bytes():
    rng = random.Random(3)
    cell = "+".join(f"f[{i}]*{inputs.coefficient(rng, inputs.BOX, 'eps,s,t', 3)}" for i in range(5))
    Path("in.m").write_text(f"{{{cell}, 1/(x^70 (x+1)) + 1/(x+1), (x^2-1)/(x-1)}}\n")
    whole = run("shrink", "in.m", "-j", 1).stdout
    assert patched(IN_SHARES, "shrink", "in.m", "-j", "2", "--report", "r").stdout == whole
    assert json.loads(Path("r").read_text().splitlines()[0])["shares"] > 1
    for i in (1, 2):
        run("shrink", "in.m", "--shard", f"{i}/2", "-o", f"{i}.part")
    assert run("merge", "1.part", "2.part").stdout == whole
    run("decompose", "in.m", "-o", "out", "--max-exponent", 60, code=3)
    assert "shrink" in run("shrink", "in.m", "-o", "out", "--resume", code=2).stderr


def test_the_shortest_form_is_passed_over_if_it_divides_by_a_hidden_zero():
    """Split, it is far shorter, but divides by a - b."""
    text = str(sympy.cancel(sympy.sympify("1/((x+a)*(x+b)) + 7/(x+1)^4 + 5/(x-2)^3"))).replace("**", "^")

    def shrunk(a, b):
        cell = text.replace("a", a).replace("b", b)
        return run("shrink", "-v", "x", "--from", "mathematica", stdin=cell).stdout

    def with_equal_logarithms(result):
        return value(result.replace("Log[4]", "(2*L)").replace("Log[9]", "(2*L)").replace("Log[2]", "L"))

    with pytest.raises(ZeroDivisionError):
        with_equal_logarithms(shrunk("Log[9]", "(2*Log[2])"))
    expected = value(text.replace("a", "(2*L)").replace("b", "(2*L)"))
    assert with_equal_logarithms(shrunk("Log[4]", "(2*Log[2])")) == expected
