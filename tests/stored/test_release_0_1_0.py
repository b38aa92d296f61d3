"""What release 0.1.0 stored opens whole, and what it offered still works."""

import inspect
import json
import shutil
from pathlib import Path

import pytest
from support import run

import linapart_cli
from linapart_cli.cli.main import linapart

STORED = Path(__file__).parent / "0.1.0"
INTERFACE = json.loads((STORED / "interface.json").read_text())
TABLE = ["decompose", "table.m", "-v", "d,s,t"]


@pytest.fixture(autouse=True)
def stored_files(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)


def text(name):
    return Path(name).read_text()


@pytest.mark.parametrize("output", ["killed.m", "limited.m"])
def test_a_journal_resumes_with_its_finished_cells(output):
    assert "3 from the journal" in run(*TABLE, "-o", output, "--resume").stderr
    assert text(output) == text("result.m")
    assert not list(Path().glob(f"{output}.*"))


def test_a_journal_with_abbreviations_resumes():
    assert "3 from the journal" in run(*TABLE, "-o", "abbreviated.m", "--abbreviate", "q.m", "--resume").stderr
    assert (text("abbreviated.m"), text("q.m")) == (text("short.m"), text("letters.m"))


def test_a_journal_resumes_where_the_file_is_now_cut_into_other_cells():
    said = run("decompose", "code.m", "-o", "code_killed.m", "--resume", code=3).stderr
    assert "2 from the journal" in said and "release 0.1.0" in said
    assert text("code_killed.m") == run("decompose", "code.m", code=3).stdout


@pytest.mark.parametrize(
    "flags", [["--compact"], ["--order", "t"], ["--method", "groebner"], ["--num-name", "N"], ["--prefix", "p"]]
)
def test_a_journal_is_refused_under_other_options(flags):
    assert flags[0] in run(*TABLE, "-o", "killed.m", "--resume", *flags, code=2).stderr


def test_parts_merge():
    assert run("merge", "2.part", "1.part").stdout == text("result.m")


def test_an_old_part_merges_with_a_new_one():
    run(*TABLE, "--shard", "2/2", "-o", "new.part")
    assert f'"release":"{linapart_cli.__version__}"' in text("new.part")
    assert run("merge", "1.part", "new.part").stdout == text("result.m")


def test_a_report_opens_and_keeps_its_keys():
    assert "5, of which 0 failed" in run("report", "report.jsonl").stdout
    old = [json.loads(line) | {"seconds": 0} for line in text("report.jsonl").splitlines()]
    run(*TABLE, "--report", "report.jsonl", "--check")
    new = [json.loads(line) | {"seconds": 0} for line in text("report.jsonl").splitlines()]
    assert [{key: record[key] for key in old[0]} for record in new] == old


def test_terms_open_and_are_written_alike():
    assert "5 cells passed" in run("check", "table.m", "terms.jsonl", "-v", "d,s,t").stderr
    assert run(*TABLE, "--to", "terms").stdout == text("terms.jsonl")


def test_an_abbreviated_pair_opens():
    assert "5 cells passed" in run("check", "table.m", "short.m", "--abbreviations", "letters.m").stderr


def test_inspect_keeps_its_keys():
    old, new = json.loads(text("inspect.json")), json.loads(run("inspect", "table.m", "--json").stdout)
    assert new["command"].startswith("linapart ")
    advice = {"command": None, "heaviest": None}
    assert {key: new[key] for key in old} | advice == old | advice
    assert new["heaviest"][0].keys() >= old["heaviest"][0].keys()


@pytest.mark.parametrize("command", INTERFACE["flags"])
def test_flags_remain(command):
    options = {flag: p for p in linapart.commands[command].params for flag in p.opts + p.secondary_opts}
    for flag, old in INTERFACE["flags"][command].items():
        assert options[flag].is_flag is not old["takes_value"], flag
        assert set(old["choices"]) <= set(getattr(options[flag].type, "choices", [])), flag


def test_python_names_and_signatures_remain():
    assert set(INTERFACE["names"]) <= set(linapart_cli.__all__)
    assert all(hasattr(linapart_cli.Decomposition, name) for name in INTERFACE["Decomposition"])
    for name, old in INTERFACE["signatures"].items():
        parameters = inspect.signature(getattr(linapart_cli, name)).parameters.values()
        new = [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters]
        assert [p for p in new if p in old] == old
        assert all(kind == "KEYWORD_ONLY" and default for *_, kind, default in (p for p in new if p not in old))
