"""What `linapart inspect` shows to a person."""

import shlex
from pathlib import Path

from support import run

TABLE = "{G[2,1] -> G[1,1] (d-4)/(s^3 (s+t)),\n G[1,2] -> 1/(s^2+t^2+1),\n G[1,3] -> 7}\n"
SHOWN = """\
format     mathematica
cells      3
symbols    d, s, t
variables  s, t
functions  G

3 denominators, with their highest powers:
    3  linear      s
    1  linear      s+t
    1  non-linear  s^2+t^2+1

heaviest cells:
  cell 1 ([1] G[2,1]), line 1: 24 bytes, total power 4
  cell 2 ([2] G[1,2]), line 2: 13 bytes, total power 1

suggested command:
  linapart shrink 'my table.m' -v s,t
"""


def test_the_text_says_what_the_file_holds_and_its_command_runs():
    Path("my table.m").write_text(TABLE)
    assert run("inspect", "my table.m").stdout == SHOWN
    run(*shlex.split(SHOWN.splitlines()[-1])[1:])


def test_what_a_file_lacks_is_called_none():
    assert "symbols    none\nvariables  none\nfunctions  none\n" in run("inspect", stdin="{1, 2}").stdout
