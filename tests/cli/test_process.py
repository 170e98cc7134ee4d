"""What only a real process shows: imports, signals, pipes and terminals."""

import os
import shlex
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import click
import pytest

from verified_frolov.cli.main import run as run_in_process

FROLOV = [sys.executable, "-m", "verified_frolov"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        ("--help", "numpy"),
        ("count --help", "flint"),
        ("count --dim 32 --scale 2^60", "numba"),
        ("count --dim 4 --scale 8", "sympy"),
    ],
)
def test_slow_imports_come_late(arguments, unwanted):
    command = [sys.executable, "-X", "importtime", *FROLOV[1:], *arguments.split()]
    imports = subprocess.run(command, capture_output=True, text=True, check=False).stderr.split()
    assert "click" in imports
    assert unwanted not in imports


def test_only_the_first_run_compiles(tmp_path):
    command = [*FROLOV, "count", "--dim", "4", "--scale", "2^24"]
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    runs = [subprocess.run(command, capture_output=True, env=env, check=True) for _ in range(2)]
    assert [b"compiling" in run.stderr for run in runs] == [True, False]


@posix_only
@pytest.mark.parametrize("number", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_an_interrupted_write_leaves_nothing(tmp_path, number):
    command = [*FROLOV, "nodes", "--dim", "2", "--scale", "2^25", "-o", str(tmp_path / "a.csv")]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not any(f.stat().st_size for f in tmp_path.iterdir()):
            time.sleep(0.01)
        process.send_signal(getattr(signal, number))
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert list(tmp_path.iterdir()) == []


@posix_only
def test_a_closed_pipe_ends_quietly():
    command = [*FROLOV, "nodes", "--dim", "4", "--scale", "2^30"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().count(b",") == 3
        process.stdout.close()
        assert b"rror" not in process.stderr.read()


@posix_only
def test_a_terminal_shows_progress_and_takes_ctrl_c():
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    command = [*FROLOV, "count", "--dim", "8", "--scale", "2^42"]
    with subprocess.Popen(command, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"%|" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
    os.close(screen)
    assert process.returncode == 130


def in_shell(line, folder=None, **environment):
    """Run a line of the shell, for its redirections. The line starts with frolov's arguments."""
    return subprocess.run(
        f"{shlex.join(FROLOV)} {line}",
        shell=True,
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )


@posix_only
@pytest.mark.parametrize("closing", ["2>&-", "<&- 2>&-", "2</dev/null"])
def test_a_count_without_standard_error(closing):
    run = in_shell(f"count --dim 2 --scale 64 {closing}")
    assert run.returncode == 0
    assert run.stdout.startswith("65 points")


@posix_only
@pytest.mark.parametrize("closing", ["2>&-", "2</dev/null"])
def test_bad_input_keeps_its_status_without_standard_error(closing):
    run = in_shell(f"count --dim 3 --scale 64 {closing}")
    assert run.returncode == 2
    assert run.stdout == ""


@posix_only
@pytest.mark.parametrize("closing", [">&-", "<&- >&- 2>&-"])
def test_a_file_is_written_without_standard_output(tmp_path, closing):
    assert in_shell(f"nodes --dim 2 --scale 64 -o a.csv {closing}", tmp_path).returncode == 0
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 65


@posix_only
def test_a_name_that_the_console_cannot_encode(tmp_path):
    (tmp_path / "格.csv").write_text("0.25\n0.75\n")
    run = in_shell("worst-case --dim 1 --nodes 格.csv", tmp_path, PYTHONIOENCODING="cp1252")
    assert run.returncode == 0, run.stderr
    assert "\\u683c.csv" in run.stdout


@posix_only
@pytest.mark.parametrize(
    "arguments",
    [
        "count --dim 4 --scale 2^24",
        "count --dim 4 --scale 1024 --engine float32",
        "count --polynomial default:3 --scale 2^24",
        "worst-case --dim 1 --scale 8",
    ],
)
def test_numbas_compiler_turned_off(arguments):
    run = in_shell(arguments, NUMBA_DISABLE_JIT="1")
    assert run.returncode == 2
    (line,) = run.stderr.splitlines()
    assert "NUMBA_DISABLE_JIT" in line


@pytest.mark.parametrize(
    ("error", "words"), [("KeyError", "please report"), ("BrokenPipeError(32, '')", "closed early")]
)
def test_no_other_failure_passes_for_a_failed_check(error, words):
    program = f"""
from verified_frolov.cli import main
def fail(**options):
    raise {error}
main.frolov.commands["table"].callback = fail
main.main()
"""
    command = [sys.executable, "-c", program, "table"]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert run.returncode == 2
    assert words in run.stderr


def test_no_argument_is_taken_for_a_pattern_of_files_on_windows(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "2003").touch()
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["frolov", "count", "--dim", "2", "--scale", "2*3"])
    assert run_in_process() == 0
    assert capfd.readouterr().out.endswith("N = 6\n")
