"""Files as people really save them."""

import bz2
import gzip
import lzma

import pytest
from support import run

CLEAN = "(* a table *)\n{f[1, -2] -> 1/(x (x - 1)),\n f[2, 0] -> 0}\n"
RESULT = b"(* a table *)\n{f[1, -2] -> -1/x + 1/(x-1),\n f[2, 0] -> 0}\n"
VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "no final newline": CLEAN.rstrip().encode(),
    "tabs and blank lines": CLEAN.replace("x (x - 1)", "x\t(x\n\n-\t1)").encode(),
    "non-breaking spaces": (CLEAN[:14] + CLEAN[14:].replace(" ", "\u00a0")).encode(),
    "unicode minus": CLEAN.replace("-2", "\u22122").replace("- 1", "\u2212 1").encode(),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode("utf-16")),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_the_result_is_that_of_the_clean_file(name):
    assert run("decompose", stdin=VARIANTS[name]).stdout == RESULT


def test_latin_1_in_a_comment_is_copied_byte_for_byte():
    assert run("decompose", stdin=CLEAN.replace("a table", "Gr\xf6bner").encode("latin-1")).stdout == RESULT.replace(
        b"a table", b"Gr\xf6bner"
    )


def test_greek_letters_match_either_spelling():
    done = run("decompose", "-v", "\\[Epsilon]", stdin="1/(\u03b5 (\u03b5+a))")
    assert done.stdout == "1/(a*\u03b5) - 1/(a*(\u03b5+a))\n"
    assert "warning" not in done.stderr


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_compression_follows_the_extension(suffix, module, tmp_path):
    (tmp_path / "my tables").mkdir()
    run("decompose", "-o", f"my tables/out.m.{suffix}", stdin=CLEAN)
    assert [module.decompress(path.read_bytes()) for path in (tmp_path / "my tables").iterdir()] == [RESULT]


def test_an_empty_file_is_an_empty_result():
    done = run("decompose")
    assert done.stdout == ""
    assert "empty" in done.stderr


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"{1/x,\n 1/(x+y", "in:2:4: this '(' is never closed; the file is cut off"),
        (b"m = {{1/x},\n {2/x", "in:2:2: this list is never closed; the file is cut off"),
        (b"{1/x, (* a note", "in:1:7: this comment is never closed"),
        (b"{1/x}}", "in:1:6: '}' closes nothing"),
        (b"{1/x,\n 2/(x+*y)}", "in:2:7: an operand is missing"),
        (b"Local F = den(x)*den(x+", "in:1:21: this '(' is never closed; the file is cut off"),
        (b"Local F = den(x)", "lacks its ';'"),
        (b'{"a": ["1/x",', "in:1:7: this '[' is never closed; the file is cut off"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut off"),
        (b"{" * 5000, "nested more than 1,000 deep"),
        (b'{"a":' + b"[" * 5000, "nested more than 1,000 deep"),
        (b"1/x\nalpha beta gamma/(x+*y)\n", "in:2:21: an operand is missing"),
        (b"\x7fELF\x02\x01\x00\x00\x00\x00\x03\x00>\x00", "binary"),
        (b"Dear colleague, the tables follow tomorrow.\n", "no expression was recognised"),
        (b'{"name": "run"}', "no expression was recognised"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_unreadable_input_names_the_place_and_leaves_no_output(data, said, tmp_path):
    (tmp_path / "in").write_bytes(data)
    assert said in run("decompose", "in", "-o", "out", code=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["in"]
