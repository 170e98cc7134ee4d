"""`--checker` with programs that are not the checker, or that do not finish."""

import os
import sys

import pytest

from verified_frolov.enumeration.certificates import checker

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a shell")


def imitation(path, script):
    usage = '[ "$1" = --help ] && echo usage: frolov-verify && exit'
    path.write_text(f"#!/bin/sh\n{usage}\n{script}\n")
    path.chmod(0o755)
    return path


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
    program = imitation(tmp_path / "my checker", script)
    frolov("count --dim 2 --scale 64 --certificate", tmp_path / "c.json")
    outcome = frolov("check", tmp_path / "c.json", "--checker", program)
    assert outcome.status == status
    assert words in outcome.out + outcome.err


def test_another_program_that_prints_the_count(frolov, tmp_path):
    frolov("count --dim 1 --scale 1 --certificate", tmp_path / "c.json")
    outcome = frolov("check", tmp_path / "c.json", "--checker", "echo")
    assert outcome.status == 2
    assert "is no checker" in outcome.err


def test_a_bare_name_is_not_taken_from_the_certificates_folder(frolov, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    program = imitation(tmp_path / "verify-it", "echo 65")
    frolov("count --dim 2 --scale 64 --certificate c.json")
    assert "no such program" in frolov("check c.json --checker verify-it").err
    assert f"(program: {program})" in frolov("check c.json --checker ./verify-it").out


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_the_checker_keeps_the_memory_budget(frolov, tmp_path):
    script = 'until [ "$(ulimit -v)" = 65536 ] || [ $((i += 1)) = 99 ]; do sleep 0.1; done'
    program = imitation(tmp_path / "c", f"{script}; ulimit -v")
    frolov("count --dim 2 --scale 64 --certificate", tmp_path / "c.json")
    outcome = frolov("check --max-memory 64M", tmp_path / "c.json", "--checker", program)
    assert "it counts 65536" in outcome.out


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have other limits")
def test_bounds_too_long_for_a_command_line():
    status, _, message = checker._run(["true", "1" * 2**18], 2**30, progress=False)
    assert status == 2
    assert "too long" in message


def test_a_missing_checker(frolov, tmp_path):
    outcome = frolov("check", tmp_path / "c.json", "--checker", tmp_path / "none")
    assert outcome.status == 2
    assert "make checker" in outcome.err


def test_a_budget_beyond_any_machine(frolov, tmp_path):
    program = imitation(tmp_path / "checker", "echo 65")
    frolov("count --dim 2 --scale 64 --certificate", tmp_path / "c.json")
    outcome = frolov("check --max-memory 9999999T", tmp_path / "c.json", "--checker", program)
    assert outcome.status == 0
    assert "confirmed: 65 points" in outcome.out
