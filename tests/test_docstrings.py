"""The examples in the docstrings of the package are run. They are taken from the source, so compiled modules count."""

import ast
import doctest
from importlib import import_module

import pytest
from support import ROOT

SOURCES = [path for path in sorted((ROOT / "linapart_cli").rglob("*.py")) if ">>>" in path.read_text()]


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def globals_of(path):
    """A compiled module does not show the classes that it imports in C, so its imports are run again."""
    names = dict(vars(import_module(name_of(path))))
    imports = [node for node in ast.parse(path.read_text()).body if isinstance(node, ast.ImportFrom)]
    exec(compile(ast.Module(imports, []), path, "exec"), names)
    return names


@pytest.mark.parametrize("path", SOURCES, ids=name_of)
def test_examples(path):
    text, runner = path.read_text(), doctest.DocTestRunner()
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and (docstring := ast.get_docstring(node)):
            line = node.body[0].lineno - 1
            runner.run(doctest.DocTestParser().get_doctest(docstring, globals_of(path), path.stem, str(path), line))
    assert (runner.failures, runner.tries) == (0, text.count(">>> "))
