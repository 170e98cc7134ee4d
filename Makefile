PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-long lint

run: .venv/ready
	$(BIN)/frolov count --dim 16 --scale 2^30

test: .venv/ready-test
	$(BIN)/python -m pytest -q

test-long: .venv/ready-test
	$(BIN)/python -m pytest -q -m long

lint: .venv/ready-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/ready-%: .venv/ready
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@
