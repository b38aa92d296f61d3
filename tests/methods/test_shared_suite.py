"""What every method guarantees, on random arrangements and on the paper's examples."""

import random
from itertools import combinations

import pytest
import symengine
from hypothesis import given
from hypothesis import strategies as st
from support import METHODS, ROOT, arrangement, counting, decompose, fraction, needs_singular, run, same_terms, value

from linapart_cli import check
from linapart_cli.algebra.ideals import singular

SEEDS = st.integers(0, 2**32)
SPECTATORS = st.sampled_from([(), ("a",), ("a", "b")])


def case(seed, spectators=(), **options):
    rng = random.Random(seed)
    variables, letters = arrangement(rng, spectators, **options)
    tops, bottom = fraction(rng, variables, letters)
    return variables, tops, bottom, f"({'+'.join(tops)})/({bottom})"


def rank(rows):
    """Of numbers, by Gauss's elimination on Python's fractions."""
    rows, count = [list(row) for row in rows], 0
    while rows:
        top = rows.pop()
        if (pivot := next((i for i, entry in enumerate(top) if entry), None)) is not None:
            rows, count = [[a - row[pivot] / top[pivot] * b for a, b in zip(row, top)] for row in rows], count + 1
    return count


def number(expression):
    return value(str(expression).replace("**", "^"))


def row(letter, variables):
    symbols = symengine.symbols(variables)
    return [number(letter.diff(x)) for x in symbols] + [number(letter.subs(dict.fromkeys(symbols, 0)))]


@pytest.mark.parametrize("method", METHODS)
@given(seed=SEEDS, spectators=SPECTATORS)
def test_value_and_form(method, seed, spectators):
    variables, _, _, text = case(seed, spectators, most=4 if spectators else 6)
    result = decompose(text, variables, method=method, engine="embedded")
    assert value(result) == value(text), text
    for coefficient, poles in result.terms:
        assert rank([row(letter, variables)[:-1] for letter, _ in poles]) == len(poles), text
        if method in ("residue", "elimination"):
            above = {str(symbol) for symbol in coefficient.free_symbols} & set(variables)
            assert len(above) + len(poles) <= len(variables), text
    assert check(text, result, variables), text


@given(seed=SEEDS, spectators=SPECTATORS)
def test_no_term_holds_a_broken_circuit(seed, spectators):
    variables, _, _, text = case(seed, spectators)
    letters = sorted({letter for _, poles in decompose(text, variables).terms for letter, _ in poles}, key=str)
    order = [str(letter) for letter in letters]
    rows = [row(letter, variables) for letter in letters]
    for _, poles in decompose(text, variables, order=order or None).terms:
        held = [next(i for i, r in enumerate(rows) if r == row(letter, variables)) for letter, _ in poles]
        for subset in (s for size in range(2, len(held) + 1) for s in combinations(held, size)):
            for earlier in set(range(min(subset))):
                assert rank([rows[i] for i in (earlier, *subset)]) > len(subset), text


@pytest.mark.parametrize("method", ["residue", "groebner"])
@given(seed=SEEDS, spectators=SPECTATORS, compact=st.booleans())
def test_bytes_do_not_depend_on_the_spelling(method, seed, spectators, compact):
    variables, tops, bottom, text = case(seed, spectators, most=4 if spectators else 5)
    options = {"method": method, "engine": "embedded", "compact": compact}
    result = str(decompose(text, variables, **options))
    expanded = str(symengine.sympify(bottom).expand()).replace("**", "^")
    spellings = [
        f"({'+'.join(tops)})/({expanded})",
        "+".join(f"(-3*{top})/(-3*{bottom})" for top in reversed(tops)),
        result,
        str(decompose(text, variables, method="leinartas", engine="embedded")),
        f"{text}+1/(x*(x+7))-1/(7*x)+1/(7*x+49)",
    ]
    for spelling in spellings:
        assert str(decompose(spelling, variables[::-1], **options)) == result, spelling
    assert str(decompose(f"{text}-({result})", variables, **options)) == "0"


@given(seed=SEEDS, spectators=SPECTATORS)
def test_elimination_and_residues_agree_term_by_term_without_null_relations(seed, spectators):
    rng = random.Random(seed)
    variables = ["x", "y", "z"][: rng.randint(1, 3)]
    letters = [
        "(" + "+".join(f"{rng.randint(1, 10**4)}*{x}" for x in [*variables, *spectators[:1], "1"]) + ")"
        for _ in range(len(variables) + 1)
    ]
    tops, bottom = fraction(rng, variables, letters)
    text = f"({'+'.join(tops)})/({bottom})"
    assert str(decompose(text, variables, method="elimination")) == str(decompose(text, variables))


@pytest.mark.parametrize("method", METHODS)
@given(seed=SEEDS, spectators=st.sampled_from([(), ("a",)]))
def test_denominators_of_any_degree(method, seed, spectators):
    variables, _, _, text = case(seed, spectators, nonlinear=True, most=4)
    result = decompose(text, variables, method=method, engine="embedded")
    assert value(result) == value(text), text
    if method == "leinartas":
        for _, poles in result.terms:
            jacobian = [[number(letter.diff(x)) for x in symengine.symbols(variables)] for letter, _ in poles]
            assert rank(jacobian) == len(poles), text


@needs_singular
@pytest.mark.parametrize("method", ["groebner", "leinartas"])
@pytest.mark.parametrize("seed", range(6))
def test_engines_give_the_same_bytes(method, seed):
    rng = random.Random(seed)
    # These meet in one point, so Leinartas's method needs their annihilator, which is where it uses an engine.
    letters = ["x", f"(y+{rng.randint(1, 5)}*x^2)", f"(x*y+{'a' if seed % 2 else 2}*y^2+{rng.randint(2, 9)}*x)"]
    text = f"({rng.randint(1, 9)}+y)/({'*'.join(letters)})"
    results = {}
    for engine in ("embedded", "singular"):
        with counting(singular, "groebner_basis") as taken:
            results[engine] = str(decompose(text, "x,y", method=method, engine=engine, iterative=bool(seed % 3)))
        assert bool(taken.returned) is (engine == "singular")
    assert results["singular"] == results["embedded"]


@pytest.mark.parametrize("method", METHODS)
def test_every_example_of_the_paper(method):
    source = ROOT / "data" / "paper_examples.m"
    run("decompose", source, "-v", "x,y,z", "--method", method, "-o", "out.m", "--check")
    assert "11 cells passed" in run("check", source, "out.m", "-v", "x,y,z").stderr


WORKED = "1/(x^2*y*(x+y)*(x+y-1))"
SEVEN = "-1/(x^3*y) - 1/(x^2*y) - 1/(x*y) + 1/(x^2*(x+y-1)) + 1/(x*(x+y-1)) + 1/(y*(x+y-1)) + 1/(x^3*(x+y))"
EIGHT = (
    "1/(x*(x+y-1)) + 1/(x^2*(x+y-1)) + 1/(y*(x+y-1)) - 1/(x^2*y) - 1/(x^2*y^2) - 1/(x*y) + 1/(x*y^3) - 1/(y^3*(x+y))"
)


@pytest.mark.parametrize("method", ["residue", "elimination"])
@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (WORKED, {}, SEVEN),
        (WORKED, {"order_by": "highest-power"}, SEVEN),
        (WORKED, {"order": "y,x"}, EIGHT),
        (WORKED, {"order_by": "lowest-power"}, EIGHT),
        ("1/(x*y*(x+y-1))", {}, "-1/(x*y) + 1/(x*(x+y-1)) + 1/(y*(x+y-1))"),
        ("1/(x*y*z*(x+y+z-1))", {}, "-1/(x*y*z) + 1/(x*y*(x+y+z-1)) + 1/(x*z*(x+y+z-1)) + 1/(y*z*(x+y+z-1))"),
        ("1/((s-x)*(t-y)*(s+t-x-y-1))", {}, "-1/((s-x)*(t-y)) + 1/((s-x)*(s+t-x-y-1)) + 1/((t-y)*(s+t-x-y-1))"),
        ("(x+2*y)/((x-y)*y*(x+y-1))", {}, "3/((x-y)*(x+y-1)) + 1/(y*(x+y-1))"),
        ("1/((x^2+y^2)*(x+1)*(y-2))", {}, "1/((x^2+y^2)*(x+1)*(y-2))"),
    ],
)
def test_the_terms_that_the_paper_prints(method, text, options, expected):
    assert same_terms(decompose(text, "x,y,z", method=method, **options), expected)


@pytest.mark.parametrize("method", ["residue", "elimination"])
def test_the_fill_reducing_orders(method):
    # x is in three null relations with four of the others; x+y+z+5 is in none.
    text = "1/(x*y*z*(x+y)*(x+z)*(x+y+z+5))"
    most, fewest = (str(decompose(text, method=method, order_by=f"{end}-relations")) for end in ("most", "fewest"))
    assert value(most) == value(fewest) == value(text)
    assert most == str(decompose(text, method=method, order="x,y,z,x+y,x+z,x+y+z+5"))
    assert fewest == str(decompose(text, method=method, order="x+y+z+5,x,y,z,x+y,x+z"))


def test_leinartas_takes_both_steps():
    assert same_terms(decompose("1/(y*(x*y-2))", method="leinartas"), "-1/(2*y) + x/(2*(x*y-2))")
    text = "1/(x*y*(x*y+x+y)*(x^2+y^3))"
    result = decompose(text, method="leinartas")
    assert value(result) == value(text)
    assert max(len(poles) for _, poles in result.terms) == 2


def test_groebner_results_add_under_a_full_order():
    options = {"variables": "x,y", "method": "groebner", "order": "x,y,x+y,x^2+y"}
    parts = ["1/(y*(x+y))", "x/(y*(x^2+y))"]
    added = sum(decompose(part, **options).to_symengine() for part in parts)
    assert added == decompose("+".join(parts), **options).to_symengine()
