PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-slow lint generate bench evidence

run: .venv/.installed
	$(BIN)/python -m fxmodel run

test: .venv/.installed
	$(BIN)/python -m pytest -q -n auto -m 'not slow'

test-slow: .venv/.installed
	$(BIN)/python -m pytest -q -n auto -m slow

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/python -m hdl_tb.synth.lint
	$(BIN)/python -m hdl_tb.generate --check

generate: .venv/.tools
	$(BIN)/python -m hdl_tb.generate

bench: .venv/.installed
	$(BIN)/python -m tests.benchmarks

evidence: .venv/.installed
	FXMODEL_LONG=1 $(BIN)/python -m pytest -q -n auto tests/hdl
	$(BIN)/python -m tests.evidence.startups
	$(BIN)/python -m tests.evidence.costs
	$(BIN)/python -m tests.evidence.coverage
	$(BIN)/python -m tests.evidence.mutants 150

.venv/.tools: .venv/.installed
	$(BIN)/python -m pip install -q -e '.[lint]'
	touch $@

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -e '.[test,synth,cluster]'
# pip compiles nothing of an editable install, and the benches start hundreds of Pythons.
	$(BIN)/python -m compileall -q fxmodel hdl_tb
	touch $@
