"""What only a real process shows: imports, signals, pipes and terminals."""

import os
import signal
import subprocess
import sys
import time

import pytest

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
    command = [*FROLOV, "count", "--dim", "4", "--scale", "8"]
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    runs = [subprocess.run(command, capture_output=True, env=env, check=True) for _ in range(2)]
    assert [b"compiling" in run.stderr for run in runs] == [True, False]


@posix_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_write_leaves_nothing(tmp_path, number):
    command = [*FROLOV, "nodes", "--dim", "2", "--scale", "2^25", "-o", str(tmp_path / "a.csv")]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not any(f.stat().st_size for f in tmp_path.iterdir()):
            time.sleep(0.01)
        process.send_signal(number)
        assert "Traceback" not in process.stderr.read()
    assert (process.returncode, list(tmp_path.iterdir())) == (130, [])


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
