"""`--checker` with programs that are not the checker, or that do not finish."""

import os

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a shell")


@pytest.mark.parametrize(
    ("script", "status", "words"),
    [
        ("echo 65 points", 0, "confirmed: 65 points"),
        ("echo 650", 1, "it counts 650"),
        ("echo '[60, 64]'; exit 3", 1, "between 60 and 64"),
        ("echo '[64, 66]'; exit 3", 0, "bracketed"),
        ("echo 'error: too large' >&2; exit 2", 0, "not taken: the claim of 65 points"),
        ("echo 65; kill -9 $$", 0, "stopped by signal 9"),
        ("echo 65; exit 1", 2, "is no checker"),
        ("echo 65.5", 2, "is no checker"),
        ("true", 2, "is no checker"),
    ],
)
def test_only_a_clear_answer_confirms(frolov, tmp_path, script, status, words):
    (program := tmp_path / "my checker").write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    frolov("count --dim 2 --scale 64 --certificate", tmp_path / "c.json")
    outcome = frolov("check", tmp_path / "c.json", "--checker", program)
    assert (outcome.status, words in outcome.out + outcome.err) == (status, True)


def test_a_missing_checker(frolov, tmp_path):
    outcome = frolov("check", tmp_path / "c.json", "--checker", tmp_path / "none")
    assert (outcome.status, "make checker" in outcome.err) == (2, True)
