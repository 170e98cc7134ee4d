"""A kernel is never taken from the cache once anything that it depends on has changed.

Each test works on a copy of the package, to which it adds a small kernel.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import verified_frolov as vf

RECORDS = """
from typing import NamedTuple

OFFSET = 100

class Pair(NamedTuple):
    first: int
    second: int
"""
HELPERS = """
from ..engines.compiling import inline

@inline
def scaled(x):
    return 2 * x
"""
KERNEL = """
from .engines.compiling import kernel
from .elsewhere.helpers import scaled
from .elsewhere.records import OFFSET

@kernel
def total(pair):
    return OFFSET + scaled(pair.first)
"""
PROGRAM = """
import logging, pathlib
logging.basicConfig(level=logging.INFO)
from verified_frolov.elsewhere.records import Pair
{meanwhile}
from verified_frolov.added import total
print(total(Pair(first=1, second=7)))
"""


@pytest.fixture
def package(tmp_path):
    skipped = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(Path(vf.__file__).parent, tmp_path / "verified_frolov", ignore=skipped)
    (copy / "elsewhere").mkdir()
    (copy / "elsewhere/records.py").write_text(RECORDS)
    (copy / "elsewhere/helpers.py").write_text(HELPERS)
    (copy / "added.py").write_text(KERNEL)
    return copy


def run_kernel(package, meanwhile=""):
    # -B, since Python's own cache misses an edit that keeps the size, within the same second.
    return subprocess.run(
        [sys.executable, "-B", "-c", PROGRAM.format(meanwhile=meanwhile)],
        cwd=package.parent,
        env=os.environ | {"NUMBA_CACHE_DIR": str(package.parent / "cache")},
        capture_output=True,
        text=True,
        check=True,
    )


@pytest.mark.parametrize(
    ("name", "old", "new", "right"),
    [
        ("records.py", "first: int\n    second: int", "second: int\n    first: int", 102),
        ("records.py", "100", "200", 202),
        ("helpers.py", "2 * x", "3 * x", 103),
    ],
    ids=["record", "constant", "callee"],
)
def test_a_change_in_any_file(package, name, old, new, right):
    assert int(run_kernel(package).stdout) == 102
    path = package / "elsewhere" / name
    path.write_text(path.read_text().replace(old, new))
    after = run_kernel(package)
    assert int(after.stdout) == right
    assert "compiling" in after.stderr


def test_the_kernels_of_earlier_source_are_removed(package):
    run_kernel(package)
    (earlier,) = package.parent.rglob("*.nbc")
    (package / "elsewhere/records.py").write_text(RECORDS + "# edited\n")
    run_kernel(package)
    (later,) = package.parent.rglob("*.nbc")
    assert later != earlier


def test_the_same_source_written_again_is_not_compiled_again(package):
    run_kernel(package)
    (package / "elsewhere/records.py").write_text(RECORDS)
    assert "compiling" not in run_kernel(package).stderr


def test_a_process_that_outlives_an_upgrade_does_not_spoil_the_cache(package):
    path, upgraded = "verified_frolov/elsewhere/records.py", RECORDS.replace("100", "2000")
    upgrade = f"pathlib.Path({path!r}).write_text({upgraded!r})"
    assert int(run_kernel(package, upgrade).stdout) == 102
    assert int(run_kernel(package).stdout) == 2002
