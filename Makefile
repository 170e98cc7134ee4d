PYTHON ?= python3
BIN := .venv/bin

# Where the newest release of a dependency has no wheel, an older wheel beats a long compilation.
INSTALL := -m pip install -q --prefer-binary
IS_RECENT := -c "import sys; sys.exit(sys.version_info < (3, 11))"

FAST := tests/exact tests/lattices tests/files/test_dialects.py tests/files/test_layouts.py \
	tests/enumeration/test_listing.py tests/enumeration/test_frames.py \
	tests/enumeration/test_undecided.py tests/enumeration/test_guesses.py \
	tests/enumeration/shards/test_shards.py tests/engines/test_enumerators.py \
	tests/engines/test_planar.py tests/rounding/test_boundary.py tests/cubature/test_rule.py

# Makes a virtual environment, unless the folder has a good one. Without --clear, venv would keep
# the links to an older Python.
define environment
@if ! $(1)/bin/python $(IS_RECENT) 2> /dev/null || [ ! -e $(1)/bin/pip ]; then \
	if ! $(PYTHON) $(IS_RECENT); then \
		echo "error: $(PYTHON) is not Python 3.11 or later; name one, as in make PYTHON=python3.11" >&2; \
		exit 2; \
	fi; \
	$(PYTHON) -m venv --clear $(1); \
fi
endef

.PHONY: run test test-fast test-long test-oldest test-arm test-coq fuzz lint wheel docs proofs checker confirm

run: .venv/ready
	$(BIN)/frolov count --dim 16 --scale 2^30

# The count compiles the kernels once, before the test processes start.
test: .venv/ready-test
	$(BIN)/frolov count --dim 16 --scale 2^30
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4

# The quick tests of the core. They leave out other processes, the manual and the slowest files.
test-fast: .venv/ready-test
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 $(FAST)

test-long: .venv/ready-test
	$(BIN)/python -m pytest -q -m long

# The same tests on the lowest version of each dependency. Those need Python 3.11.
test-oldest:
	$(call environment,build/oldest)
	build/oldest/bin/python scripts/oldest_versions.py > build/oldest/pins.txt
	build/oldest/bin/python $(INSTALL) -c build/oldest/pins.txt -e ".[test]"
	build/oldest/bin/frolov count --dim 16 --scale 2^30
	PATH="$(CURDIR)/build/oldest/bin:$$PATH" python -m pytest -q -n auto --maxprocesses 4

# The main commands and the guard on the floating-point mode, on emulated ARM. Needs Debian 12.
test-arm: .venv/ready build/arm/bin/python
	scripts/check_arm.sh $(BIN)/python build/arm/bin/python

build/arm/bin/python: scripts/build_arm_python.sh pyproject.toml | .venv/ready
	PYTHON=$(BIN)/python scripts/build_arm_python.sh build/arm

proofs:
	scripts/build_proofs.sh proofs/coq build/coq

checker:
	scripts/build_checker.sh

test-coq: .venv/ready-test proofs checker
	$(BIN)/python -m pytest -q -m coq

# The paper's 150 counts, by the proved checker.
confirm: .venv/ready checker
	$(BIN)/frolov check proofs/paper-certificates.json --checker build/frolov-verify

fuzz: .venv/ready-test
	$(BIN)/python tests/option_fuzzer.py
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
	$(call environment,.venv)
	$(BIN)/python $(INSTALL) -e .
	touch $@

.venv/ready-%: .venv/ready
	$(BIN)/python $(INSTALL) -e ".[$*]"
	touch $@
