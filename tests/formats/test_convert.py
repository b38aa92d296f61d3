import json

import pytest
from support import ROOT, run, through, value

SOURCES = {
    "mathematica": "(* a note *)\nm = {{Log[y] \\[Epsilon]/(x (x+y) y), 0}, {I Pi/(x^2-2), Sqrt[3]/x}};\n"
    "{G[1, {2}] -> {1/(x (x+1))}}\n",
    "form": "* a note\nid INT(F,1,[],2) = INT(F,0,[],1)*i_*Den(x*y+x^2)*(D-4);\nLocal F = den(x)*den(x+1);\n",
    "plain": "restart;\nc := log(s_12)/(x*(x+s_12));\n[1/(x^2-1), 2]\n",
    "fire": '{{{12,{{34,"1/(x*(x+1))"}}}},{{12,{1,{0,1}}}}}\n',
    "json": '[{"left": "a", "expr": "1/(x*(x+1))", "note": "two words"}, ["x/(x^2-1)", "0"]]\n',
}


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("target", ["mathematica", "form", "plain", "json", "terms"])
def test_check_reads_every_conversion(source, target, tmp_path):
    (tmp_path / "in").write_text(SOURCES[source])
    run("decompose", "in", "--to", target, "-o", "out", "--check")
    assert "passed" in run("check", "in", "out").stderr
    text = (tmp_path / "out").read_text()
    damaged = text.replace("x+1", "x+2") if "x+1" in text else text.replace("x-1", "x-2")
    (tmp_path / "out").write_text(damaged)
    run("check", "in", "out", code=1)


def test_names_are_translated_aloud():
    done = run("decompose", "--to", "mathematica", stdin="Local F = I*[s_12]*den(D);")
    assert done.stdout == "F = s12*Isym/Dsym;\n"
    assert all(f"{name} is written as" in done.stderr for name in ("I", "[s_12]", "D"))


def test_names_that_would_collide_or_cannot_be_written_are_refused():
    assert "both become s12" in run("decompose", "--to", "mathematica", stdin="[s_12/x, s12/x]", code=2).stderr
    assert "[a+b]" in run("decompose", "--to", "plain", stdin="Local F = [a+b]*den(x);", code=3).stderr


def test_a_comment_stays_a_comment():
    assert through("# *) Run[1] (*\n1/x\n", "--to", "mathematica") == "(* * ) Run[1] ( * *)\n1/x\n"


def test_terms_are_versioned_and_add_up():
    text = "(a+x)/(x^2*y*(x+y-1))"
    record = json.loads(through(text, "--to", "terms", "-v", "x,y"))
    assert (record["format"], record["version"], record["letters"]) == ("linapart-terms", 1, ["x", "y", "x+y-1"])
    total = 0
    for term in record["terms"]:
        number = value(term["coefficient"])
        for letter, power in zip(record["letters"], term["powers"]):
            number /= value(letter) ** power
        total += number
    assert total == value(text)


def test_version_1_of_terms_opens(tmp_path):
    line = '{"format": "linapart-terms", "version": 1, "cell": 1, "path": [], "left": null, "letters": ["x", "x+1"], '
    line += '"terms": [{"coefficient": "1", "powers": [1, 0]}, {"coefficient": "-1", "powers": [0, 1]}]}\n'
    assert through(line, "--to", "plain") == "1/x - 1/(x+1)\n"
    assert "upgrade" in run("decompose", "--to", "plain", stdin=line.replace('n": 1', 'n": 2'), code=2).stderr


@pytest.mark.parametrize("flags", [[], ["--to", "form"], ["--to", "json"], ["--compact"]])
def test_abbreviations_have_one_numbering(flags, tmp_path):
    source = ROOT / "data" / "matrix.m"
    for jobs in (1, 2):
        run("decompose", source, "--abbreviate", f"q{jobs}", "-o", f"out{jobs}", "-j", jobs, "--check", *flags)
    assert (tmp_path / "out1").read_text() == (tmp_path / "out2").read_text()
    assert (tmp_path / "q1").read_text().count("q") == 10
    assert "s+t" not in (tmp_path / "out1").read_text()
    run("check", source, "out1", "--abbreviations", "q1", "-v", "eps,s,t")
    assert "--abbreviations" in run("check", source, "out1", code=1).stderr


def test_abbreviations_of_escaped_letters_in_json():
    assert json.loads(through(json.dumps({"expr": "1/(\\[Epsilon] x)"}), "--abbreviate", "q"))["expr"] in (
        "q1*q2",
        "q2*q1",
    )


def test_abbreviations_never_capture_a_symbol():
    assert "q1" in run("decompose", "--abbreviate", "q", stdin="q1/x", code=2).stderr
