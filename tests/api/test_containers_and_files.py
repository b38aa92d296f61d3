import pickle
import warnings
from pathlib import Path

import pytest
import symengine
import sympy
from support import SLOW, run

from linapart_cli import LinapartError, check, check_files, decompose, decompose_file, shrink, shrink_file

x, y = sympy.symbols("x y", positive=True)
FRACTION = 1 / (x * y * (x + y))


@pytest.mark.parametrize("function", [decompose, shrink])
def test_containers_keep_their_shape(function):
    one = function(FRACTION, [x, y])
    given = [FRACTION, (FRACTION, {"key": FRACTION})]
    assert function(given, [x, y]) == [one, (one, {"key": one})]
    assert check(given, function(given, [x, y]))
    assert not check([FRACTION, 1], [one, 2]) and not check([FRACTION, FRACTION], [one])


@pytest.mark.parametrize("kind", [sympy.Matrix, sympy.ImmutableMatrix, sympy.SparseMatrix, symengine.DenseMatrix])
def test_a_matrix_gives_one_of_its_kind(kind):
    matrix = kind([[FRACTION, 0, x], [1, FRACTION * x, y]])
    result = decompose(matrix, [x, y])
    assert type(result) is type(matrix) and result.shape == (2, 3)
    assert check(matrix, result, [x, y]) and not check(matrix, matrix, [x, y]) and not check(matrix, 2 * result)
    assert check(matrix, shrink(matrix))


def test_results_of_separate_calls_are_checked_together():
    functions = [sympy.besselj(1, y) * sympy.Symbol("a b"), sympy.Symbol("c d")]
    assert check([f * FRACTION for f in functions], [decompose(f * FRACTION) for f in functions])
    assert not check([f * FRACTION for f in functions], [decompose(f * FRACTION) for f in reversed(functions)])


@pytest.mark.parametrize("function", [decompose, shrink])
@pytest.mark.parametrize(
    "given", [sympy.Function("f")(x) * FRACTION, symengine.Function("g")(x) / (x * x + x), "a/(x (x+1))"]
)
def test_results_pickle(function, given):
    result = function(given, "x")
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, copy.terms, copy.to_sympy()) == (result, result.terms, result.to_sympy())
    assert check(given, copy)


def test_sympy_and_notebooks():
    assert sympy.cancel(decompose(FRACTION).to_sympy() - FRACTION) == 0
    assert decompose("\\[Epsilon]/x")._repr_latex_() == r"$\displaystyle \frac{{\epsilon}}{x}$"
    assert r"\frac{1}{x^{2} y}" in decompose(FRACTION)._repr_latex_()
    assert str(shrink("(x^2+2*x*y+y^2)/(x^2-y^2)")) == "(x+y)/(x-y)"


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: decompose(FRACTION, "x,z"), "variable z occurs nowhere"),
        (lambda: shrink(FRACTION, "x,z"), "variable z occurs nowhere"),
        (lambda: check(FRACTION, decompose(FRACTION), "x,y,z"), "variable z occurs nowhere"),
        (lambda: decompose(["1/(x^2+y^2)"] * 2), 'linear with variables="x\\^2,y\\^2"; nonlinear="split"'),
        (lambda: decompose("1/x", order="x+1"), "no denominator of the input"),
    ],
)
def test_the_warnings_of_the_command(call, said):
    with pytest.warns(UserWarning, match=said) as caught:
        call()
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: decompose("(x+y+1)^9/x", max_terms=5), "raise `max_terms`"),
        (lambda: shrink("x^9", max_exponent=5), "raise `max_exponent`"),
        (lambda: check("x", "x", max_depth="deep"), "whole number"),
        (lambda: decompose(["x", ["1/(x-x)"]]), r"entry \[1, 0\]: division by zero"),
        (lambda: shrink("1/(x+"), "line 1, column"),
        (lambda: decompose_file("absent.m", "b.m"), "no such file"),
        (lambda: decompose_file(3, "b.m"), "must be a path"),
        (lambda: shrink_file("a.m", "b.m", job=2), "did you mean jobs"),
        (lambda: check_files("a.m", "b.m", format="excel"), "is not one of"),
    ],
)
def test_every_error_is_ours(call, said):
    with pytest.raises(LinapartError, match=said):
        call()


def test_files_get_the_bytes_of_the_commands():
    Path("a.m").write_text("{G[2] -> G[1] (x^2-1)/(x (x+1) (x+y)), 1/(x y (x+y))}")
    summary = decompose_file(Path("a.m"), "b.h", [x, y], jobs=2, to="form", order="y", check=True, report="run.jsonl")
    assert Path("b.h").read_text() == run("decompose", "a.m", "-v", "x,y", "--to", "form", "--order", "y").stdout
    assert summary and (summary.cells, summary.verified, summary.bytes_out) == (2, 2, Path("b.h").stat().st_size)
    assert check_files("a.m", "b.h", "x,y").verified == 2
    assert shrink_file(["a.m", "b.h"], "small").cells == 4
    assert Path("small/a.m").read_text() == run("shrink", "a.m").stdout
    Path("b.h").write_text(Path("b.h").read_text().replace("G(1)", "G(3)"))
    with pytest.warns(UserWarning, match="fails the check"):
        failed = check_files("a.m", "b.h")
    assert not failed and (failed.cells, failed.failed, len(failed.errors)) == (2, 1, 1)


def test_a_failed_cell_is_counted_and_resumed():
    Path("a.m").write_text("{1/(x (x+1)), 1/(x^9 (x+1))}")
    with pytest.warns(UserWarning, match="a.m:1:15: cell 2 .* is copied unchanged"):
        assert decompose_file("a.m", "b.m", max_exponent=5).failed == 1
    with warnings.catch_warnings(action="error"):
        again = decompose_file("a.m", "b.m", resume=True)
    assert again and again.resumed == 1 and Path("b.m").read_text() == run("decompose", "a.m").stdout


def test_a_timeout_is_enforced_in_the_pool():
    Path("a.m").write_text(SLOW)
    with pytest.warns(UserWarning, match="more than 0.2 s"):
        assert not decompose_file("a.m", "b.m", method="groebner", engine="embedded", cell_timeout="200ms")
