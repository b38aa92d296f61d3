"""A file has the same items, whichever stretches of it are passed over and read later."""

import pickle
import random
import sys
from pathlib import Path

import oracles
import pytest
from support import SCALE

from linapart_cli.formats.detect.document import Document, Reading
from linapart_cli.formats.pieces import Cell, Piece, Role
from linapart_cli.formats.read.stretches import Stretch

CELLS = ["0", "1/(x*(x+1))", "f(1,2)/(x+y)", "-3/7", "(a+b)/x^2"]
# For each kind of file: its start, what it may repeat, and its end. A %s is a cell.
FILES = {
    "list.m": (
        "(* a table *)\nt = {",
        [
            "G[1,{2,3}] -> %s,\n",
            "%s, ",
            "{%s, {%s}},",
            '"a,}" :> %s,',
            "<|a -> %s, b -> %s|>,",
            "(* , *) %s,",
            "%s; %s,",
        ],
        "1};\n",
    ),
    "nested.m": ("{{", ["%s,", "%s},\n{", "Dispatch[{a -> %s, b -> %s}],", "{%s, %s} /. x -> 1,", "{%s}/2,"], "1}}"),
    "statements.m": (
        "(* saved *)\n",
        ["f[1] = %s;\n", "g = %s +\n %s\n", "%s\n", "h[x_] := %s /;\n x > 0\n", "a = %s; b = {%s,\n1};\n", "- %s\n"]
        + [
            "\n",
            "These are the results; see below\n",
            "p = q[[1 ;;\n 2]];\n",
            "r = x \\[Rule]\n %s\n",
            "(* c *)\n",
            'The gap is 5" wide here\ns = "a;\nb";\n',
        ],
        "",
    ),
    "plain.txt": ("f = sqrt(2);\n", ["g = %s;\n", "v = [%s, %s];\n", "w = v*%s;\n", "v = %s;\n", "u = %s, 2;\n"], ""),
    "a.tables": ('{{{1,{{2,"x"}}},', ['{1,{{2,"%s"},{3,"%s"}}},\n', '{4,{{5,"1"}}},'], "{1,{}}},{{1,{1,{7,1}}}}}"),
    "a.mpl": ("m := Matrix(2, 2, [", ["[%s, %s],\n", "[%s, # c, ]\n %s],"], "[1]]):\n"),
    "a.py": ("from sympy import *\nA = eye(2)\nm = [", ["%s,\n", "A/x,", "{1: %s},", "'],',"], "1]\n"),
    "a.h": (
        "Symbols x;\n",
        [
            "id F(1) = %s;\n",
            "Local G = %s\n + %s;\n",
            "Fill t(1) = %s, %s;",
            "* a; comment\n",
            "id f(x?) = %s;\n",
            ".sort\n",
        ]
        + [
            "id F(2) = %s\n* id;\n + 1;\n",
            "Function A;\n",
            "id den(x) = rat(1,x);\n1/x;\n",
            "id SELECT s f = 1;\n1/x;\n",
            "L H = g_(1,p);\n",
            '#message ";"\n',
            "PolyRatFun rat;\n",
        ],
        "",
    ),
    "a.kira": ("\nT[1]*(1)\nT[2]*(x)\n", ["T[1,1]*(%s)\n", "\nT[1,1]*(%s)\n", " \n\nT[2,1]*(%s)\n"], ""),
    "a.red": (
        "  F 2 3  3 0  2 1\n   1\n;\n",
        ["  F 2 3  3 0  2 1\n   %s\n;\n", ";\n", "\n", "  F 2 3  3 0  2 1\n   %s;\n;\n"],
        "",
    ),
    "a.tsv": ("1/x\t2\n3\t4\n", ["%s\t%s\n", "# a comment\n", "\n", " \n"], "1\t2"),
    "a.mtx": ("%%MatrixMarket matrix\n3 3 3\n1 1 1/x\n", ["1 2 %s\n", "% a comment\n", "\n", "3 3 3 3 3\n"], ""),
    "a.json": ("[", ['"%s",', '["%s", 1],\n', '{"left": "a", "expr": "%s"},', '{"note": "],", "v": "%s"},'], '"x"]'),
    "a.jsonl": ('{"expr": "x"}\n', ['{"expr": "%s"}\n', '{"a": ["%s"]}\n', "\n"], ""),
    "keyed.json": ('{"title": "box", "cells": [', ['"%s",', '["%s", 1],\n'], '"x"], "more": "1/(x*(x+1))"}'),
}


def generated(name, rng):
    start, repeated, end = FILES[name]
    chosen = rng.sample(repeated, rng.randint(1, len(repeated)))
    middle = [rng.choice(chosen if rng.random() < 0.2 else repeated[:1]) for _ in range(150)]
    text = start + "".join(part.replace("%s", rng.choice(CELLS)) for part in middle) + end
    return text.replace("f(1,2)", "f[1,2]") if name.endswith(".m") else text


def read(name, rng=None):
    """Its cells and its pieces with a meaning, its whole text, and how much was passed over."""
    document, items, passed = Document(name, Reading(), lambda *_: None), [], 0
    while True:
        span = document.place() is not None and rng and document.measure(rng.choice([0, 40, 300]), sys.maxsize)
        if span and span.units:
            stretch: Stretch = pickle.loads(pickle.dumps(document.skip(span)))
            items += stretch.items(name, lambda *_: None)
            passed += span.length
        elif (item := next(document.items, None)) is not None:
            items.append(item)
        else:
            break
    kept = [item for item in items if isinstance(item, Cell) or (item.role != Role.LAYOUT and item.text)]
    return kept, "".join(item.text if isinstance(item, Piece) else item.raw for item in items), passed


@pytest.mark.parametrize("name", FILES)
def test_generated_containers(name, monkeypatch):
    monkeypatch.setattr("linapart_cli.formats.read.json_text.LONGEST_WAIT", 100)
    passed = 0
    for seed in range(20 * SCALE):
        rng = random.Random(seed)
        Path(name).write_text(generated(name, rng))
        *skimmed, length = read(name, rng)
        assert skimmed == list(read(name)[:2]), seed
        passed += length / len(skimmed[1])
    assert passed > 2 * SCALE


@pytest.mark.parametrize("language", oracles.LANGUAGES)
def test_generated_programs(language):
    name = f"a{oracles.LANGUAGES[language].extension}"
    for seed in range(10 * SCALE):
        Path(name).write_text(oracles.generated(oracles.LANGUAGES[language], seed))
        assert read(name, random.Random(seed))[:2] == read(name)[:2], seed
