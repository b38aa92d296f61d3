PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
export PATH := $(abspath $(BIN)):$(PATH)

.PHONY: demo test test-lowest lint bench fuzz clean

demo: $(VENV)/.installed
	mkdir -p build
	$(BIN)/linapart decompose data/matrix.m -v eps,s,t -o build/matrix.m
	$(BIN)/linapart check data/matrix.m build/matrix.m -v eps,s,t

test: $(VENV)/.developing
	$(BIN)/python -m compileall -q linapart_cli
	$(BIN)/pytest -q -n auto --maxprocesses 4

# Each ">=" among the dependencies becomes "==", in an environment of its own.
test-lowest:
	mkdir -p build
	grep -v setuptools pyproject.toml | grep -oE '"[a-z0-9-]+>=[0-9.]+"' | tr -d '"' | sed 's/>=/==/' | sort -u >build/lowest.txt
	PIP_CONSTRAINT=$(abspath build/lowest.txt) $(MAKE) test VENV=build/lowest

lint: $(VENV)/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/.developing
	$(BIN)/python scripts/bench.py
	$(BIN)/python scripts/scaling.py

fuzz: $(VENV)/.developing
	$(BIN)/pip install -q atheris
	$(BIN)/python scripts/fuzz.py

clean:
	rm -rf $(VENV) build

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q -e .
	touch $@

$(VENV)/.developing: $(VENV)/.installed
	$(BIN)/pip install -q -e '.[dev]'
	touch $@
