PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-long test-oldest test-coq fuzz lint wheel docs proofs checker confirm

run: .venv/ready
	$(BIN)/frolov count --dim 16 --scale 2^30

# The count compiles the kernels once, before the test processes start.
test: .venv/ready-test
	$(BIN)/frolov count --dim 4 --scale 1000
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4

test-long: .venv/ready-test
	$(BIN)/python -m pytest -q -m long

# The same tests on the lowest version of each dependency. Those need Python 3.11.
test-oldest:
	$(PYTHON) -m venv build/oldest
	$(PYTHON) scripts/oldest_versions.py > build/oldest/pins.txt
	build/oldest/bin/python -m pip install -q -c build/oldest/pins.txt -e ".[test]"
	build/oldest/bin/frolov count --dim 4 --scale 1000
	PATH="$(CURDIR)/build/oldest/bin:$$PATH" python -m pytest -q -n auto --maxprocesses 4

proofs:
	scripts/build_proofs.sh proofs/coq build/coq

checker: proofs
	scripts/build_checker.sh

test-coq: .venv/ready-test checker
	$(BIN)/python -m pytest -q -m coq

# The paper's 150 counts, by the proved checker.
confirm: .venv/ready checker
	$(BIN)/frolov check proofs/paper-certificates.json --checker build/frolov-verify

fuzz: .venv/ready
	$(BIN)/python tests/fuzzer.py 1000000

lint: .venv/ready-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/ready-docs
	$(BIN)/sphinx-build -q -E -W --keep-going -c docs -d build/doctrees . build/html

wheel:
	PYTHON=$(PYTHON) scripts/check_wheel.sh

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/ready-%: .venv/ready
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@
