"""Roots, decimals and other things that real expressions hold: right, or refused by name."""

import pytest
from support import METHODS, decompose, through

from linapart_cli import LinapartError, check


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("1/((Sqrt[2] x+Sqrt[3]) (2 x+Sqrt[6]))", {}, "Sqrt[2]/(2*x+Sqrt[2]*Sqrt[3])^2"),
        ("1/((x+I y) (I x-y))", {"variables": "x,y"}, "-I/(x+y*I)^2"),
        ("1/((x-Sqrt[a]) (Sqrt[a] x-a))", {}, "Sqrt[a]/(a*(x-Sqrt[a])^2)"),
        ("1/((x^2-2) (x-Sqrt[2]))", {}, "Sqrt[2]/(4*(x-Sqrt[2])^2) - 1/(8*(x-Sqrt[2])) + 1/(8*(x+Sqrt[2]))"),
        ("1/(x^2+1)", {"gaussian": True}, "-I/(2*(x-I)) + I/(2*(x+I))"),
        (
            "1/(x^2-3)",
            {"extension": "Sqrt[3]", "syntax": "mathematica"},
            "Sqrt[3]/(6*(x-Sqrt[3])) - Sqrt[3]/(6*(x+Sqrt[3]))",
        ),
        ("Sqrt[8]/x - 2 Sqrt[2]/x", {}, "0"),
        ("1/((x-0.7) (x+2.5*^-3)) - 4000/((10 x-7) (400 x+1)) + 1*^-9", {}, "1/1000000000"),
        ("1/(x (x+1) (x+2)^(3/2))", {}, "(2+x)^(-3/2)*(1/x - 1/(x+1))"),
        ("x^p 2^(-n)/(x (x+1))", {}, "2^(-n)*x^p*(1/x - 1/(x+1))"),
        ("1/(x (x+1) (x+Log[x]))", {}, "1/(x*(x+Log[x])) - 1/((x+1)*(x+Log[x]))"),
        ("1/((x-Pi) (x-E))", {"variables": None}, "1/((E-Pi)*(x-E)) - 1/((E-Pi)*(x-Pi))"),
        ("1/(s[1,2] (s[1,2]+m[1]))", {"variables": "s[1,2]"}, "1/(m[1]*s[1,2]) - 1/(m[1]*(s[1,2]+m[1]))"),
        ("mt/(mt^2 (mt^2-1))", {"variables": "mt^2"}, "-mt/(mt^2) + mt/(mt^2-1)"),
    ],
)
def test_results(text, options, expected):
    options = {"variables": "x"} | options
    result = decompose(text, **options)
    assert str(result) == expected
    assert check(text, result, options["variables"])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x/((x+I y) (x-I y) ((1+2 I) x+y-3) y)", {}),
        ("1/((Sqrt[2] x+y) (Sqrt[3] y+1) (Sqrt[6] x-1))", {}),
        ("1/((x^2+y^2) x (y+1))", {"gaussian": True}),
        ("1/((x^3-2) y (x+y))", {"extension": "2^(1/3)"}),
    ],
)
def test_every_method_takes_roots(method, text, options):
    result = decompose(text, "x,y", method=method, engine="embedded", **options)
    assert check(text, result, "x,y")
    assert max(len(poles) for _, poles in result.terms) == 2 or "extension" in options


def test_a_null_relation_through_roots_is_found():
    result = decompose("1/((Sqrt[2] x+y) (Sqrt[3] y+1) (Sqrt[6] x-1))", "x,y")
    assert len(result.terms) == 2


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("1/((x-Sqrt[1+Sqrt[2]]) (x+1))", r"Sqrt\[1\+Sqrt\[2\]\]"),
        ("1/((x-Sqrt[a^2]) (x-a))", r"Sqrt\[a\^2\]"),
        ("1/((x-(-1)^(1/3)) (x+1))", r"\(-1\)\^\(1/3\)"),
        ("1/(x (Sqrt[2] Sqrt[3]-Sqrt[6]))", "division by zero"),
        ("Infinity/x", "Infinity"),
    ],
)
def test_refusals_name_the_cause(text, name):
    with pytest.raises(LinapartError, match=name):
        decompose(text, "x")


def test_a_denominator_that_splits_over_one_of_three_roots():
    plus, minus = (f"(x+y{sign}x*y*Sqrt[a^2+1])" for sign in "+-")
    other = "(x*y+Sqrt[3]*I)"
    texts = f"{plus}/((x+y)^2-(a^2+1)*x^2*y^2)/{other}+1/{plus}", f"1/{minus}/{other}+1/{plus}"
    first, second = (through(text, "-v", "x,y") for text in texts)
    assert first == second
