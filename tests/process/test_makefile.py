"""`make` with a Python that is too old."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

pytestmark = pytest.mark.skipif(shutil.which("make") is None, reason="needs make")


def imitate_python(path, version):
    """A Python of that version, whose `-m venv` and `-m pip` only write down their arguments."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f"""#!/bin/sh
[ "$1" = -c ] && exec "{sys.executable}" -c "import sys; sys.version_info = {version}; $2"
echo "$*" >> calls
[ "$2" != venv ] || {{ rm -rf .venv; mkdir -p .venv/bin; cp "$0" .venv/bin/python; }}
"""
    )
    path.chmod(0o755)


def imitate_environment(folder, version):
    imitate_python(folder / ".venv/bin/python", version)
    (folder / ".venv/bin/pip").touch()


def install(folder, version):
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    imitate_python(folder / "python", version)
    command = ["make", ".venv/ready", "PYTHON=./python"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_an_old_python_is_refused_before_it_makes_anything(tmp_path):
    run = install(tmp_path, (3, 10))
    assert run.returncode != 0
    assert "Python 3.11 or later" in run.stderr
    assert not (tmp_path / ".venv").exists()


def test_an_environment_that_an_old_python_made_is_replaced(tmp_path):
    imitate_environment(tmp_path, (3, 10))
    assert install(tmp_path, (3, 11)).returncode == 0
    assert "-m venv --clear .venv" in (tmp_path / "calls").read_text()


def test_a_good_environment_is_kept_and_gets_wheels(tmp_path):
    imitate_environment(tmp_path, (3, 13))
    assert install(tmp_path, (3, 10)).returncode == 0
    (call,) = (tmp_path / "calls").read_text().splitlines()
    assert call.startswith("-m pip install -q --prefer-binary")
