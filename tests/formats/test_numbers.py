"""Lists of plain numbers, which most tables hold, are cells like any other."""

import json
from fractions import Fraction

from support import run, through

NUMBERS = [f"{(-1) ** i * (i % 50)}/{i % 12 + 1}" if i % 50 and i % 3 else str(i % 7) for i in range(300)]
ROW = "{" + ", ".join(NUMBERS[:150]) + ", 1/(x (x+1)),\n " + ",".join(NUMBERS[150:]) + "}"
REDUCED = [str(Fraction(number)) for number in NUMBERS]
WANTED = "{" + ", ".join(REDUCED[:150]) + ", 1/x - 1/(x+1),\n " + ",".join(REDUCED[150:]) + "}\n"


def test_numbers_are_put_in_lowest_terms(tmp_path):
    (tmp_path / "a.m").write_text(ROW)
    done = run("decompose", "a.m")
    assert done.stdout == WANTED
    assert "301 cells (301 verified)" in done.stderr
    assert json.loads(run("inspect", "a.m", "--json").stdout)["cells"] == 301


def test_reports_and_shards_see_each_number(tmp_path):
    (tmp_path / "a.m").write_text(ROW)
    assert run("decompose", "a.m", "--report", "r.jsonl").stdout == WANTED
    records = [json.loads(line) for line in (tmp_path / "r.jsonl").read_text().splitlines()]
    assert [record["path"] for record in records if "path" in record] == [[i] for i in range(1, 302)]
    for i in (1, 2):
        run("decompose", "a.m", "--shard", f"{i}/2", "-o", f"part{i}")
    assert run("merge", "part1", "part2").stdout == WANTED


def test_one_changed_number_fails_the_check(tmp_path):
    (tmp_path / "a.m").write_text("{1/2, 2/4, 3/4, 5/4, 7/4, 9/4, 1}")
    (tmp_path / "b.m").write_text("{1/2, 1/2, 3/4, 5/3, 7/4, 9/4, 1}")
    assert "a.m:1:17: cell 4" in run("check", "a.m", "b.m", code=1).stderr


def test_what_only_starts_like_a_number_is_read_in_full():
    result = through("{2/4, 2/4, 2/4, 2/4, 2/4 x, 2/4^2, 1/0, 2/4, 010, 2/4}", code=3)
    assert result == "{1/2, 1/2, 1/2, 1/2, x/2, 1/8, 1/0, 1/2, 10, 1/2}\n"


def test_shrink_gives_the_same_numbers_whole_in_shards_and_with_a_report(tmp_path):
    (tmp_path / "a.m").write_text("{7, 6/8, 0, -10/5, 9, 3/9}")
    for i in (1, 2):
        run("shrink", "a.m", "--shard", f"{i}/2", "-o", f"part{i}")
    runs = run("shrink", "a.m"), run("shrink", "a.m", "--report", "r"), run("merge", "part1", "part2")
    assert len({done.stdout for done in runs}) == 1
