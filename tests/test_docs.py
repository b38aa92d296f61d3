"""The examples of the README and the docs are run, and the reference is complete."""

import doctest
import re
import shutil
import subprocess
import sys

import pytest
from support import BIN, ENVIRONMENT, ROOT

from linapart_cli.cli.main import linapart

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name)
def test_commands(page, tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    for command, expected in re.findall(r"(?m)^\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks(page, "console"))):
        if command.startswith(("g++", "gcc", "form")) and not shutil.which(
            command.split()[0], path=ENVIRONMENT["PATH"]
        ):
            pytest.skip(f"{command.split()[0]} is not installed")
        done = subprocess.run(command, shell=True, capture_output=True, text=True, env=ENVIRONMENT)
        assert (done.returncode, done.stdout) == (0, expected), command


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.name)
def test_python(page, tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


@pytest.mark.skipif(not (BIN / "form").exists(), reason="form-bin is not installed")
@pytest.mark.parametrize("piped", [False, True])
def test_form_calls_linapart(piped, tmp_path):
    page = ROOT / "docs" / "formats.md"
    (program,) = blocks(page, "form")
    if piped:
        program = re.sub(r"#system.*\n#include.*", re.search(r"`(#pipe .*?)`", page.read_text())[1], program)
    (tmp_path / "a.frm").write_text(program)
    printed = subprocess.run([BIN / "form", "-q", "a.frm"], capture_output=True, text=True, env=ENVIRONMENT).stdout
    assert len(re.findall(r"(?m)^\s+[-+] den", printed)) == 7, printed
    assert "- den(x)^3*den(y)" in printed


def test_every_option_is_in_the_reference():
    reference = (ROOT / "docs" / "commands.md").read_text()
    flags = {flag for c in linapart.commands.values() for p in c.params for flag in p.opts + p.secondary_opts}
    assert [flag for flag in flags if flag.startswith("-") and f"`{flag}" not in reference] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)


def test_the_samples_are_what_the_script_writes(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts" / "make_data.py", tmp_path], check=True)
    written, kept = ({p.relative_to(f): p.read_text() for p in f.rglob("*.*")} for f in (tmp_path, ROOT / "data"))
    assert written == kept
