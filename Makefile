PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-bounds validate bench examples

demo: .venv/core
	MPLBACKEND=agg $(BIN)/python examples/hes1.py

test: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -c 'import sbml_regir; sbml_regir.loada("x = 1")'
	$(BIN)/pytest -q -n auto --maxprocesses 4

# The same tests on an engine that checks every index.
test-bounds: export NUMBA_BOUNDSCHECK = 1
test-bounds: test

validate: .venv/core
	$(BIN)/python -m validation

bench: .venv/bench
	$(BIN)/python -m benchmarks

examples: .venv/networks
	for script in examples/*.py; do MPLBACKEND=agg $(BIN)/python $$script || exit; done

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Each of these files marks a set of dependencies as installed.
.venv/core: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	touch $@

.venv/test .venv/bench .venv/networks: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[$(@F)]'
	touch $@
