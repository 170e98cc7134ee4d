"""Files with awkward names, and names that stand for open streams."""

import json
import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs /dev/stdout")

COUNT = "count --dim 2 --scale 64"


def appending_to(log, *arguments):
    with open(log, "a") as stream:
        command = [sys.executable, "-m", "verified_frolov", *arguments]
        return subprocess.run(
            command, stdout=stream, stderr=subprocess.PIPE, text=True, check=False
        )


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "{log}"])
def test_a_certificate_on_standard_output_is_appended(tmp_path, name):
    (log := tmp_path / "log").write_text("earlier\n")
    run = appending_to(log, *COUNT.split(), "--certificate", name.format(log=log))
    earlier, certificate = log.read_text().split("\n", 1)
    assert run.returncode == 0
    assert earlier == "earlier"
    assert json.loads(certificate)["count"] == 65
    assert run.stderr.startswith("65 points, certified")


@pytest.mark.parametrize(
    "arguments",
    [
        f"{COUNT} --checkpoint /dev/stdout",
        "nodes --dim 2 --scale 9 -o {log}",
        f"{COUNT} --certificate /dev/fd/77",
    ],
)
def test_an_open_stream_is_never_replaced(tmp_path, arguments):
    (log := tmp_path / "log.csv").write_text("earlier\n")
    run = appending_to(log, *arguments.format(log=log).split())
    assert run.returncode == 2
    assert log.read_text() == "earlier\n"


@pytest.mark.parametrize("option", ["--certificate", "--checkpoint"])
@pytest.mark.parametrize("name", ["格" * 80, "格" * 85, "a" * 255], ids=["80", "85", "255"])
def test_the_longest_names(frolov, tmp_path, option, name):
    assert frolov(COUNT, option, tmp_path / name).status == 0
    assert json.loads((tmp_path / name).read_text())["version"] == 1


def test_a_name_too_long_is_refused_before_the_work(frolov, tmp_path):
    outcome = frolov("count --dim 32 --scale 2^34 --certificate", tmp_path / ("格" * 86))
    assert outcome.status == 2
    assert "too long" in outcome.err


def test_readlink_that_raises_value_error_as_on_windows(frolov, tmp_path, monkeypatch):
    def readlink(path):
        if os.path.islink(path):
            return real_readlink(path)
        raise ValueError("not a symbolic link")

    real_readlink = os.readlink
    monkeypatch.setattr(os, "readlink", readlink)
    assert frolov(COUNT, "--certificate", tmp_path / "c.json").status == 0
    assert json.loads((tmp_path / "c.json").read_text())["count"] == 65


WRITER = """
import pathlib, sys
from verified_frolov.runtime.atomic import replacing
with replacing(pathlib.Path(sys.argv[1])) as stream:
    stream.write(b"the other writer's")
    stream.flush()
    print("writing", flush=True)
    sys.stdin.readline()
"""


@pytest.mark.parametrize("is_killed", [True, False])
def test_a_later_run_clears_the_partial_file_of_a_killed_one_only(frolov, tmp_path, is_killed):
    path = tmp_path / "nodes.csv"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", WRITER, path], **pipes) as other:
        other.stdout.readline()
        if is_killed:
            other.kill()
            other.wait()
        assert len(list(tmp_path.glob(".*.partial"))) == 1
        assert frolov("nodes --dim 2 --scale 9 -o", path).status == 0
        assert len(list(tmp_path.glob(".*.partial"))) == (not is_killed)
    assert list(tmp_path.iterdir()) == [path]
    assert (path.read_text() == "the other writer's") == (not is_killed)
