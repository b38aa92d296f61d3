"""The check must fail on every kind of damage."""

import json

import pytest
from support import run, through

from linapart_cli import check

ORIGINAL = "{G[1,1] -> G[0,1]/(x (x+1)) + G[1,0] 123456/(y (x+y) x),\n G[2,1] -> 1/(x^2-1), G[3,1] -> 5}\n"


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("123456/(x^2*y)", "123457/(x^2*y)", "cell 1"),
        ("1/(2*(x-1))", "(1+10^-60)/(2*(x-1))", "cell 2"),
        (" - 1/(2*(x+1))", "", "cell 2"),
        ("G[0,1]", "G[0,2]", "cell 1"),
        ("G[2,1]", "G[2,2]", "cell 2"),
        (", G[3,1] -> 5", "", "cell 3"),
        ("-> 5", "-> 5, G[4,1] -> 0", "cell 4"),
        ("-> 5", "-> 6", "cell 3"),
    ],
)
def test_damage_is_found_and_named(old, new, named, tmp_path):
    result = through(ORIGINAL)
    assert old in result
    (tmp_path / "a.m").write_text(ORIGINAL)
    (tmp_path / "b.m").write_text(result.replace(old, new))
    assert named in run("check", "a.m", "b.m", "--report", "r.jsonl", code=1).stderr
    assert [json.loads(line)["check"] for line in (tmp_path / "r.jsonl").read_text().splitlines()].count(False) == 1


@pytest.mark.parametrize(
    ("left", "right", "equal"),
    [
        ("Sqrt[6]/x", "Sqrt[2] Sqrt[3]/x", True),
        ("Sqrt[6]/x", "Sqrt[2] Sqrt[3] (1+10^-60)/x", False),
        ("Sqrt[6]/x + 10^900", "Sqrt[2] Sqrt[3]/x + 10^900 + 10^-900", False),
        ("Sqrt[2]/x", "-Sqrt[2]/x", False),
        ("1/(x^2+1)", "I/(2 (x+I)) - I/(2 (x-I))", True),
        ("f[x,y]", "f[y,x]", False),
        ("f[x+1] Sqrt[4 a]", "2 f[1+x] Sqrt[a]", True),
        ("f[x] Sqrt[4 a]", "2 g[x] Sqrt[a]", False),
        ("1/x", f"{2**61}/x", False),
        ("Sqrt[(x-4)^2]", "4-x", False),
        ("Sqrt[(x-10^9)^2]", "10^9-x", False),
        ("Sqrt[(x-10^-9)^2]", "Sqrt[x^2] (1-10^-9/x)", False),
        ("Log[a b]", "Log[a] + Log[b]", False),
        ("Log[4] x^n", "2 Log[2] x x^(n-1)", True),
        ("Exp[a]", "E^a", True),
        ("pi", "Pi", False),
        ("1/(x-1)", "1/(x-1) + 1/x - 1/x", True),
    ],
)
def test_values(left, right, equal):
    assert all(check(left, right, seed=seed, syntax="mathematica") is equal for seed in range(5))


def test_a_long_result_with_one_wrong_digit():
    text = "1/(x^4*y^3*(x+y)^3*(x+y-1)^4*(2*x-y+3)^2)"
    result = through(text)
    assert len(result) > 2300
    assert check(text, result, "x,y")
    assert not check(text, result[:2000] + result[2000:].replace("^2", "^3", 1))


def test_the_form_is_checked_only_with_variables():
    assert check("1/(x*(x+1))", "1/(x^2+x)")
    assert not check("1/(x*(x+1))", "1/(x^2+x)", "x")
    assert not check("1/(y*(x+y))", "1/(x*y) - 1/(x*(x+y))", "x,y")
    assert check("1/(x*(x+a))", "1/(a*x) - 1/(a*(x+a))", "x")


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("1/(y (x+y))", ["-v", "x,y", "--method", "groebner", "--order", "x,y,x+y"]),
        ("1/(x (x+Log[x]-Log[1-x]))", ["-v", "x"]),
        ("1/(x (Log[x/y]-Log[x]))", ["-v", "x,y"]),
        ("(1+1/Sqrt[x])^2/(x+1)", ["-v", "x"]),
        ("1/((m-a) m^2) + 1/((m-b) (m+b) m^2)", ["-v", "m^2"]),
    ],
)
def test_right_results_pass(text, flags):
    assert "1 verified and checked" in run("decompose", "--check", *flags, stdin=f"{{{text}}}").stderr


@pytest.mark.parametrize(
    ("text", "variables"),
    [("1/(mt^2 (mt^2+1))", "mt^2"), ("1/((x+I y) (I x-y+1))", "x,y"), ("1/((x+Sqrt[2] y) (Sqrt[2] x+2 y+1))", "x,y")],
)
def test_dependent_letters_are_found_through_squares_and_roots(text, variables):
    assert check(text, text, syntax="mathematica")
    assert not check(text, text, variables, syntax="mathematica")


@pytest.mark.parametrize(
    ("name", "text", "old", "new"),
    [
        ("a.m", "m = {1/x, 2}/eps;", "/eps", ""),
        ("a.m", "c = Function[{x}, 1/x]", "{x}", "{y}"),
        ("a.m", "{a -> {b -> 1/x}}", "a ->", "c ->"),
        ("a.m", "a == 1/x", "==", "="),
        ("a.h", "L F = den(x);\nMultiply 2;\nL G = den(y);", "2", "3"),
        ("a.h", "S x;\nL F = den(x);\nPrint +s;", "Print +s;", ""),
        ("a.json", '{"factor": 2, "expr": "1/x"}', "2", "3"),
    ],
)
def test_what_lies_between_the_cells_is_compared(name, text, old, new, tmp_path):
    (tmp_path / name).write_text(text + "\n")
    (tmp_path / f"b{name}").write_text(text.replace(old, new) + "\n")
    run("check", name, name)
    assert "has become" in run("check", name, f"b{name}", code=1).stderr


def test_the_summary_counts_what_was_verified():
    text = "{1/(x (x+1)), 0, 1/(x^30 y^30 (x+y+1)^30 (x-y+2)^9)}"
    for flags, said in (
        ([], "(3 verified)"),
        (["--no-check"], "(0 verified)"),
        (["--check"], "(3 verified and checked)"),
    ):
        assert said in run("decompose", *flags, stdin=text).stderr


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("f[a,f[b]]", "f[b,f[a]]"),
        ("G[{a,{b}}]", "G[{b,{a}}]"),
        ("Sqrt[s[1]^2]", "s[1]"),
        ("Sqrt[(s[1,2]-40)^2]", "40-s[1,2]"),
        ("Log[s[1] s[2]]", "Log[s[1]]+Log[s[2]]"),
        ("Sqrt[s t]", "Sqrt[s] Sqrt[t]"),
        ("x_1_2/y", "x_12/y"),
        ("\u0436/x", "\u044e/x"),
        ("[a+b]*den(x)", "[a-b]*den(x)"),
    ],
)
def test_what_looks_alike_never_passes(left, right):
    assert not any(check(left, right, seed=seed) for seed in range(40))


def test_functions_with_nested_arguments_swapped_stay_apart():
    calls = [f"f[{i},f[{j}]]" for i in range(1, 9) for j in range(1, 9)]
    result = through(f"({' + '.join(calls)} + Log[y])/x", "--no-check")
    assert all(call in result for call in calls)


@pytest.mark.parametrize(("left", "right"), [("{1/x}*2 3", "{1/x}*23"), ("{G[a b] -> 1/x}", "{G[ab] -> 1/x}")])
def test_a_space_that_means_a_product_counts(left, right, tmp_path):
    (tmp_path / "a.m").write_text(left)
    (tmp_path / "b.m").write_text(right)
    run("check", "a.m", "b.m", code=1)
