"""The quick way of reading gives the bytes of the parser, and leaves to it whatever is doubtful."""

import random
from contextlib import contextmanager

import pytest
from hypothesis import given
from hypothesis import strategies as st
from linapart_cli.pipeline.decomposing import Decompose
from linapart_cli.syntax.condensed import Unsuitable, condensed
from support import counting

from linapart_cli.formats.pieces import Cell
from linapart_cli.limits import Limits
from linapart_cli.pipeline import decomposing, quick
from linapart_cli.pipeline.comparing import Compare
from linapart_cli.pipeline.outcome import DONE, FAILED
from linapart_cli.pipeline.settings import Settings
from linapart_cli.syntax import runs
from linapart_cli.syntax.dialects import FORM, MATHEMATICA, PLAIN
from linapart_cli.verify import textual

DIALECTS = [MATHEMATICA, PLAIN, FORM._replace(den="den")]


def cell_of(text, dialect):
    return Cell(text, text, dialect, 1, 1)


def outcome(text, dialect, settings):
    decomposing._problem.cache_clear()
    decomposing._outcomes.cache_clear()
    found = Decompose(cell_of(text, dialect)).run(settings)
    return found.status, found.data, found.checked, set(found.notes)


@contextmanager
def parser_only():
    def refuse(*_):
        raise Unsuitable

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(quick, "source_of", refuse)
        yield


def table_entry(rng, dialect):
    def times():
        return rng.choice(["*", " * ", " ", "\n "] if dialect.juxtaposition else ["*", " * "])

    def factor(depth):
        base = rng.choice(["x", "y", "m", "3", "12", "(x+y)", "(2*x - m^2)", "(1-y)", "(-x)", "(m^2-1)"])
        base = f"({expression(depth - 1, integrals=False)})" if depth and rng.random() < 0.15 else base
        return base + rng.choice(["", "", "", "^2", "^(-1)", "^-2"] if len(base) < 12 else [""])

    def term(depth, integrals):
        text = times().join(factor(depth) for _ in range(rng.randint(1, 3)))
        if integrals and rng.random() < 0.7:
            arguments = f"{rng.choice(['top', '1'])}, {rng.randint(-1, 2)}"
            text += times() + (f"G[{arguments}]" if dialect.call == "[" else f"G({arguments})")
        inverse = "*den(x+1)" if dialect.den else "/(x+1)"
        return text + rng.choice(["", "/7", "/y", "/(3*x^2*(y-1))", "/(x*y)*3", inverse])

    def expression(depth, integrals):
        terms = [rng.choice([" + ", "-", "+"]) + term(depth, integrals) for _ in range(rng.randint(1, 4))]
        return "".join(terms).lstrip(" +")

    return expression(1, integrals=True)


@pytest.mark.parametrize("dialect", DIALECTS, ids=lambda dialect: dialect.name)
@given(seed=st.integers(0, 2**32), variables=st.sampled_from([(), ("x",), ("x", "y"), ("x", "m^2")]))
def test_both_ways_give_one_outcome(dialect, seed, variables):
    text, settings = table_entry(random.Random(seed), dialect), Settings(variables)
    with counting(decomposing, "quick_problem") as taken, counting(textual, "agree") as verified:
        found = outcome(text, dialect, settings)
    assert (taken.returned, verified.returned) == (1, 1), text
    with parser_only(), counting(decomposing, "quick_problem") as taken:
        assert outcome(text, dialect, settings) == found, text
    assert not taken.returned


@pytest.mark.parametrize("dialect", DIALECTS, ids=lambda dialect: dialect.name)
@pytest.mark.parametrize(
    "text",
    "2^3^2/x  1/0  x/(y-y)  x^0/y  1/2x  x--y  x++y  1/x/  (x+1  x+1)  1/(x)(y)  010/x  x^010  2x/y  1e3/x  x^2y  "
    "1/-x^2  -x^-2  x/2^2  x/2/3  2/3^2*x  I/x  x*_0  G[1]^-1  G[1]G[2]/x  G(1)G(2)/x  x^(1/2)  x^(2)  ()  *x".split(),
)
def test_doubtful_texts_mean_what_the_parser_says(text, dialect):
    found = outcome(text, dialect, Settings())
    with parser_only():
        assert outcome(text, dialect, Settings()) == found


@pytest.mark.parametrize("stretch", [textual.STRETCH, 64])
@given(seed=st.integers(0, 2**32))
def test_a_changed_result_fails_the_quick_check(stretch, seed):
    text = "+".join(f"({table_entry(random.Random(seed + i), MATHEMATICA)})" for i in range(3))
    result = outcome(text, MATHEMATICA, Settings())[1].decode()
    with pytest.MonkeyPatch.context() as patch, counting(textual, "agree") as taken:
        patch.setattr(textual, "STRETCH", stretch)
        for changed, status in ((result, DONE), (f"{result} + 1/(7*x)", FAILED), (f"{result} + G[9]", FAILED)):
            task = Compare(cell_of(text, MATHEMATICA), cell_of(changed, MATHEMATICA), lefts=False)
            assert task.run(Settings(seed=seed)).status == status, text
    assert taken.returned == 3


def test_a_long_polynomial_is_verified_in_halves(monkeypatch):
    top = "+".join(f"{i + j + 1}*x^{i}*y^{j}" for i in range(1, 50) for j in range(1, 50))
    monkeypatch.setattr(textual, "MOST_TERMS", 100)
    with counting(textual.TextEvaluator, "_in_halves") as taken, counting(runs, "parse") as parsed:
        status, _, checked, _ = outcome(f"({top})/(x^3*y)", PLAIN, Settings())
    assert (status, checked, bool(taken.returned), parsed.returned) == (DONE, True, True, 0)


def test_a_polynomial_of_high_degree_has_the_value_of_its_factors():
    top = "+".join(f"{i * j}/3*x^{i}*y^{j}" for i in range(1, 20) for j in range(1, 20))
    factors = "*".join("(" + "+".join(f"{i}*{name}^{i}" for i in range(1, 20)) + ")" for name in "xy")
    left, right, wrong = (condensed(text, PLAIN) for text in (top, f"{factors}/(4-1)", f"{top}+x*y^19"))
    with counting(textual.TextEvaluator, "_of_long") as taken:
        assert textual.agree(left, right, PLAIN, (1, 1)) and not textual.agree(wrong, right, PLAIN, (1, 1))
    assert taken.returned == 2


def test_a_product_of_long_sums_is_never_multiplied_out_for_its_value():
    """Multiplied out it has 40^12 terms."""
    sums = ["(" + "+".join(f"x{i}y{j}" for j in range(40)) + ")" for i in range(12)]
    left, right, wrong = (condensed(f"1/({'*'.join(order)})", PLAIN) for order in (sums, sums[::-1], sums[1:]))
    assert textual.agree(left, right, PLAIN, (1, 1)) and not textual.agree(left, wrong, PLAIN, (1, 1))
    assert (
        outcome(
            "*".join(sums) + "/z", PLAIN, Settings(tuple(f"x{i}y0" for i in range(12)), limits=Limits(terms=10**4))
        )[0]
        == FAILED
    )
