"""Integral families, with Python's own fractions as the oracle."""

import random
import re
from itertools import product
from pathlib import Path

import pytest
import sympy
from support import SCALE, arrangement, decompose, run, through, value

from linapart_cli import LinapartError, check

BUBBLE = "-v", "kk,kp", "--family", "G[kk, m^2-kk, kk+2 kp+s, kk-2 kp+s]"
INTEGRAL = re.compile(r"G\(([-\d,]+)\)")


def opened(text, letters):
    def integrand(match):
        powers = zip(letters, map(int, match[1].split(",")), strict=True)
        return "(1" + "".join(f"{'/' if a > 0 else '*'}{letter}^{abs(a)}" for letter, a in powers) + ")"

    return INTEGRAL.sub(integrand, str(text))


def integral(indices):
    return f"G({','.join(map(str, indices))})"


def random_family(rng):
    variables, letters = arrangement(rng, spectators=["a", "b"])
    letters = [letter for letter in letters if sympy.expand(letter).has(*sympy.symbols(variables))]
    letters += rng.sample([f"({x}+1)" for x in variables], len(variables))
    return variables, letters, {"family": f"G({','.join(letters)})", "syntax": "plain"}


@pytest.mark.parametrize("seed", range(40 * SCALE))
def test_value_form_and_uniqueness(seed):
    rng = random.Random(seed)
    variables, letters, options = random_family(rng)
    terms = [
        f"{rng.choice(['1', 'a', variables[0], f'1/{rng.choice(letters)}'])}*"
        + integral(rng.choice([-1, 0, 0, 1, 1, 2]) for _ in letters)
        for _ in range(rng.randint(1, 2))
    ]
    text = " + ".join(terms)
    result = str(decompose(text, variables, **options))
    assert value(opened(result, letters)) == value(opened(text, letters)), text
    assert not re.search("[xyz]", result)
    for indices in INTEGRAL.findall(result):
        used = [letter for letter, index in zip(letters, indices.split(",")) if index != "0"]
        assert not used or sympy.Matrix(used).jacobian(sympy.symbols(variables)).rank() == len(used)
    assert check(text, result, variables, **options)
    assert str(decompose(result, variables, **options)) == result
    # The same function without integrals, and with a pole that cancels.
    detour = f"{opened(text, letters)} + 1/{letters[-1]} - {integral([0] * (len(letters) - 1) + [1])}"
    assert str(decompose(detour, variables, **options)) == result


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("1/(kk (kk-m^2))", "G[0,1,0,0]*(-1/m^2) + G[1,0,0,0]*(-1/m^2)"),
        ("G[0,0,1,1]", "G[0,0,1,1]"),
        ("kp G[1,0,1,0]", "G[0,0,1,0]*(-1/2) + G[1,0,0,0]*(1/2) + G[1,0,1,0]*(-s/2)"),
        ("G[0,-1,1,0]", "-G[-1,0,1,0] + G[0,0,1,0]*(m^2)"),
        ("G[1,0,0,0] G[0,0,1,0]^2", "G[1,0,2,0]"),
        ("G[1,0,0,0] kk - 1", "0"),
        ("a H[1,1]", "H[1,1]*(a)"),
        ("Log[s] G[1,0,0,0]", "G[1,0,0,0]*Log[s]"),
    ],
)
def test_examples(text, result):
    assert through(text, *BUBBLE).strip() == result


def test_earlier_propagators_are_preferred_but_no_pole_is_new():
    flags = "-v", "x,y", "--family", "G[x+y, x, y]"
    assert through("{G[1,1,1], G[0,1,1]}", *flags).strip() == "{G[2,0,1] + G[2,1,0], G[0,1,1]}"


@pytest.mark.parametrize(
    ("text", "named", "result"),
    [
        ("y G[1,1]", "y", "G[0,1]*(-y) + G[1,0]*(y)"),
        ("1/(x (x+2))", "x+2", "G[0,0]*(-1/(2*(x+2))) + G[1,0]*(1/2)"),
        ("G[1,0]/(x^2+y)", "x^2+y", "G[1,0]*(1/(x^2+y))"),
        ("Log[x] G[1,0]", "Log[x]", "G[1,0]*Log[x]"),
    ],
)
def test_what_a_family_cannot_express_stays_with_a_warning(text, named, result):
    done = run("decompose", "-v", "x,y", "--family", "G[x, x+1]", "--check", stdin=text)
    assert done.stdout.strip() == result
    assert f"{named}, which stays in the coefficients" in done.stderr


@pytest.mark.parametrize("text", ["G[1,1]", "G[1,n,0,0]", "1/(1+G[1,1,0,0])", "G[1,1,0,0] H[1]"])
def test_a_doubtful_integral_is_copied(text):
    assert through(text, *BUBBLE, "--family", "H[kk+1]", code=3).strip() == text


def test_explicit_denominators_go_to_the_family_that_has_them():
    flags = "-v", "x", "--family", "A[x, x+1]", "--family", "B[x+2, x+3]"
    assert through("{1/(x+3), 1/x + 1/(x+2)}", *flags).strip() == "{B[0,1], A[1,0] + B[1,0]}"


def test_indices_in_a_list_as_fire_has_them():
    result = through("G[1,{1,1}] + G[2,{1,1}]", "-v", "x", "--family", "G[1,{x, x+1}]")
    assert result.strip() == "-G[1,{0,1}] + G[1,{1,0}] + G[2,{1,1}]"


def test_a_scalar_product_of_a_family_is_symmetric():
    assert through("p.k G[1,0]", "-v", "k.k,k.p", "--family", "G[k.k, k.p]").strip() == "G[1,-1]"


@pytest.mark.parametrize("target", ["form", "plain", "json", "terms"])
def test_a_converted_result_passes_the_check(target):
    Path("a.m").write_text("{G[2,1,1,-1], kp^2 G[1,1,1,1]}")
    run("decompose", "a.m", *BUBBLE, "--to", target, "-o", "b")
    assert "2 cells passed" in run("check", "a.m", "b", *BUBBLE).stderr


@pytest.mark.parametrize(
    ("original", "result", "fault"),
    [
        ("G[1,1,0,0]", "(G[1,0,0,0] - G[0,1,0,0])/m^2", "values differ"),
        ("G[1,1,0,0]", "G[1,1,0,0]", "dependent propagators"),
        ("G[1,-1,0,0]", "G[1,-1,0,0]", "dependent propagators"),
        ("kp G[1,0,0,0]", "kp G[1,0,0,0]", "kp stands outside"),
    ],
)
def test_the_check_can_fail(original, result, fault):
    Path("a.m").write_text(original)
    Path("b.m").write_text(result)
    assert fault in run("check", "a.m", "b.m", *BUBBLE, code=1).stderr


@pytest.mark.parametrize(
    ("family", "said"),
    [("G[x^2, x]", "not linear"), ("G[x, m]", "not linear"), ("x, x+1", "cannot read"), ("G[x,,1]", "cannot read")],
)
def test_a_bad_family_is_refused(family, said):
    with pytest.raises(LinapartError, match=said):
        decompose("1/x", "x", family=family)


def test_high_powers():
    letters = ["(x)", "(y)", "(x+y-s)"]
    for indices in product([1, 12], repeat=3):
        result = decompose(integral(indices), "x,y", family="G(x, y, x+y-s)", syntax="plain")
        assert value(opened(result, letters)) == value(opened(integral(indices), letters))
