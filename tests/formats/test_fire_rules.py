"""FIRE's tables as rules."""

import subprocess
from pathlib import Path

import pytest
from support import BIN, run, through

TABLE = """{{{11,{{12,"1/(x*(x+1))"},{13,"-2/3"}}},{12,{{12,"1"}}},{14,{}}},
{{11,{1,{2,-1}}},{12,{1,{1,1}}},{13,{20,{0,1}}},{14,{1,{0,0}}}}}
"""


def test_rules_for_mathematica_from_a_pipe_and_from_a_file():
    Path("a.tables").write_text(TABLE)
    assert through(TABLE, "--rules") == run("decompose", "a.tables", "--rules", "--to", "mathematica").stdout
    assert through(TABLE, "--rules").splitlines() == [
        "{G[1,{2,-1}] -> G[1,{1,1}]*(1/x - 1/(x+1)) + G[20,{0,1}]*(-2/3),",
        " G[1,{1,1}] -> G[1,{1,1}]*(1),",
        " G[1,{0,0}] -> 0}",
    ]


@pytest.mark.skipif(not (BIN / "form").exists(), reason="form-bin is not installed")
def test_form_applies_them():
    run("shrink", "--rules", "--to", "form", "-o", "rules.h", stdin=TABLE)
    program = "S x;\nCF G, den;\nL F = G(1,2,-1) + G(1,0,0);\n#include rules.h\nmultiply replace_(x,1);\n"
    Path("a.frm").write_text(program + "id den(x?) = 1/x;\nP;\n.end\n")
    printed = subprocess.run([BIN / "form", "-q", "a.frm"], capture_output=True, text=True).stdout
    assert "F=1/2*G(1,1,1)-2/3*G(20,0,1);" in "".join(printed.split())


@pytest.mark.parametrize("target", ["mathematica", "form"])
def test_the_check_follows_them(target):
    Path("a.tables").write_text(TABLE)
    result = through(TABLE, "--rules", "--to", target)
    Path("b").write_text(result)
    assert "3 cells passed" in run("check", "a.tables", "b", "-v", "x").stderr
    for right, wrong in (("2,-1", "2,1"), ("20", "21"), ("2/3", "1/3")):
        Path("b").write_text(result.replace(right, wrong))
        assert "1 of 3 cells failed" in run("check", "a.tables", "b", code=1).stderr


def test_a_conversion_alone_keeps_the_ids_and_says_so():
    done = run("decompose", "--to", "mathematica", stdin=TABLE)
    assert "--rules" in done.stderr and "G[" not in done.stdout


@pytest.mark.parametrize(
    ("text", "flags", "said"),
    [
        (TABLE.replace("{13,{20,{0,1}}},", ""), [], ":1:28: the list at the end of the table has no integral 13"),
        (TABLE + TABLE, [], "has no such place"),
        (TABLE.replace('"-2/3"', '"1)+(2"'), [], "<stdin>:1:"),
        (TABLE, ["--to", "json"], "--rules cannot be written in json"),
        ("1/x", [], "--rules is for FIRE's tables"),
    ],
)
def test_refusals(text, flags, said):
    assert said in run("decompose", "--rules", *flags, stdin=text, code=2).stderr
