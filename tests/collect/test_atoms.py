"""Equal things are one thing, however they are spelled, and no result divides by a hidden zero."""

import pytest
from support import decompose

from linapart_cli import LinapartError


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("Log[1-a]", "Log[-(a-1)]"),
        ("f[(a+b)/2]", "f[a/2+b/2]"),
        ("f[g[1/a+1]]", "f[g[(a+1)/a]]"),
        ("Exp[a]", "E^a"),
        ("a a^n", "a^(n+1)"),
        ("a^n a^m", "a^(m+n)"),
        ("(a^n)^2", "a^(2 n)"),
    ],
)
def test_equal_atoms_make_one_letter(left, right):
    ((_, poles),) = decompose(f"1/((x-{left}) (x-{right}))", "x", syntax="mathematica").terms
    assert [power for _, power in poles] == [2]


@pytest.mark.parametrize(
    "zero",
    [
        "(1+Sqrt[1-4 m/s]) (1-Sqrt[1-4 m/s]) - 4 m/s",
        "Sqrt[x]/Sqrt[x] - 1",
        "(1+Sqrt[x]) (1-Sqrt[x])/((1-x) (1+x)) - 1/(1+x)",
        "x^(3/2) - x Sqrt[x]",
        "x^n x^m - x^(n+m)",
        "E^a E^b - Exp[a+b]",
        "Sqrt[1+Sqrt[2]]^2 - 1 - Sqrt[2]",
        "f[(p+k)^2] - f[p^2+2 p k+k^2]",
    ],
)
def test_powers_of_one_base_multiply(zero):
    assert str(decompose(zero, "x", syntax="mathematica")) == "0"


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("Log[4]", "2 Log[2]"),
        ("Zeta[2]", "Pi^2/6"),
        ("Log[a b]", "(Log[a]+Log[b])"),
        ("4^n", "2^(2 n)"),
        ("Sin[a]^2", "(1-Cos[a]^2)"),
        ("Gamma[n+1]", "n Gamma[n]"),
        ("f[Sqrt[4 a]]", "f[2 Sqrt[a]]"),
        ("Log[1]", "0"),
    ],
)
def test_a_hidden_zero_is_refused(left, right):
    with pytest.raises(LinapartError, match="would divide by"):
        decompose(f"1/((x-{left}) (x-{right}))", "x", syntax="mathematica")


def test_different_atoms_stay_different():
    assert len(decompose("1/((x-Log[a]) (x-Log[b]) (x-Log[2]) (x-f[a,b]) (x-f[b,a]))", "x").terms) == 5
    assert len(decompose("1/((x-s[1]^2)*(x-s(1)^2)*(x-log(2)))", "x", syntax="plain", verify=False).terms) == 3


def test_conjugate_denominators_are_one_letter_in_a_square():
    factored, expanded = (f"1/({text} (mt^2-s))" for text in ("(mt-mw) (mt+mw)", "(mt^2-mw^2)"))
    assert str(decompose(factored, "mt^2")) == str(decompose(expanded, "mt^2"))
    assert str(decompose("1/((mt-mw) mt^2)", "mt^2")) == "1/((mt^2)*(mt-mw))"
