PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-long lint wheel

run: .venv/ready
	$(BIN)/frolov count --dim 16 --scale 2^30

# The count compiles the kernels once, before the test processes start.
test: .venv/ready-test
	$(BIN)/frolov count --dim 4 --scale 1000
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4

test-long: .venv/ready-test
	$(BIN)/python -m pytest -q -m long

lint: .venv/ready-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel:
	PYTHON=$(PYTHON) scripts/check_wheel.sh

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/ready-%: .venv/ready
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@
