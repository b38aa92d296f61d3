import random

from hypothesis import given
from hypothesis import strategies as st
from support import HEAVY, ROOT, arrangement, decompose, fraction, run, through, value

from linapart_cli import check


@given(seed=st.integers(0, 2**32))
def test_compact_is_the_same_decomposition_and_never_longer(seed):
    rng = random.Random(seed)
    variables, letters = arrangement(rng, ("a",))
    tops, bottom = fraction(rng, variables, letters)
    text = f"({'+'.join(tops)})/({bottom}*(w-1)*(w+2))"
    flat, compact = (str(decompose(text, [*variables, "w"], compact=flag)) for flag in (False, True))
    assert value(compact) == value(text)
    assert check(text, compact, [*variables, "w"])
    assert len(compact) <= len(flat)
    assert str(decompose(compact, [*variables, "w"])) == flat


def test_compact_keeps_separate_groups_as_a_product():
    flat, compact = through(HEAVY), through(HEAVY, "--compact", "--check")
    assert len(compact) < len(flat) / 3
    assert compact.count("(2*e-1)") == 1


def test_a_generated_table_shrinks():
    source = ROOT / "data" / "matrix.m"
    flat, compact = (run("decompose", source, *flags).stdout for flags in ([], ["--compact"]))
    assert len(compact) < len(flat) < source.stat().st_size / 2


def test_latex_escapes_text():
    text = through('(* 50% *) {f["a_b%"] \\[Epsilon]^12/(2 s12 (s12+1))}', "--to", "latex", "-v", "s12")
    assert "% 50%" in text
    assert r"\text{a\_b\%}" in text
    assert r"\frac{\epsilon^{12}}{2 s_{12}}" in text
