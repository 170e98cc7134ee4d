"""Dask on the loopback address, with a scheduler that goes away and workers that are unfit."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

import verified_frolov as vf
from verified_frolov.enumeration.shards import executors

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")

QUERY = ["count", "--json", "--dim", "32", "--scale", "2^27", "--shards", "200"]
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


class Cluster:
    def __init__(self, stack, folder):
        self._stack, self.folder, self.checkpoint = stack, folder, folder / "state.json"
        record = folder / "scheduler.json"
        self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", record)
        wait_until(lambda: record.exists() and record.read_text().endswith("}"))
        self.address = json.loads(record.read_text())["address"]

    def _start(self, *arguments, **options):
        process = self._stack.enter_context(
            subprocess.Popen([sys.executable, *arguments], **options)
        )
        self._stack.callback(process.kill)
        return process

    def _dask(self, *arguments, **options):
        quiet = {"stderr": subprocess.DEVNULL, "cwd": self.folder}
        return self._start("-m", "dask", *arguments, *LOCAL, **quiet, **options)

    def add_worker(self, **environment):
        options = "--no-nanny", "--nthreads", "1"
        self._dask("worker", self.address, *options, env=os.environ | environment)

    def start_count(self):
        options = "--scheduler", self.address, "--checkpoint", self.checkpoint
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return self._start("-m", "verified_frolov", *QUERY, *options, **pipes)

    def finished(self):
        return json.loads(self.checkpoint.read_text())["shards"] if self.checkpoint.exists() else []


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path)


@pytest.mark.parametrize(
    "loss", ["SIGKILL", "SIGINT", pytest.param("SIGSTOP", marks=pytest.mark.long)]
)
def test_a_lost_scheduler_ends_the_run_and_keeps_the_checkpoint(frolov, cluster, loss):
    cluster.add_worker()
    count = cluster.start_count()
    wait_until(lambda: len(cluster.finished()) >= 5)
    cluster.scheduler.send_signal(getattr(signal, loss))
    out, err = count.communicate(timeout=120)
    assert count.returncode == 2
    assert out == ""
    assert len(err.splitlines()) <= 3, err  # it may also wait for workers, or compile
    assert err.splitlines()[-1].startswith("error: "), err
    kept = cluster.finished()
    assert frolov("", *QUERY, "--checkpoint", cluster.checkpoint).json["count"] == 173897749
    assert [entry for entry in kept if entry not in cluster.finished()] == []


def edited(package):
    with open(package / "errors.py", "a") as source:
        source.write("# edited\n")


def rearranged(package):
    """As in a release that keeps the worker's code elsewhere."""
    for path in package.rglob("counter.py"):
        path.unlink()


@pytest.mark.parametrize("change", [edited, rearranged])
def test_a_worker_on_another_release_is_refused(cluster, change):
    other = cluster.folder / "other"
    source, skipped = Path(vf.__file__).parent, shutil.ignore_patterns("__pycache__")
    change(shutil.copytree(source, other / "verified_frolov", ignore=skipped))
    cluster.add_worker(PYTHONPATH=str(other))
    count = cluster.start_count()
    _, err = count.communicate(timeout=120)
    assert count.returncode == 2
    assert cluster.finished() == []
    assert "install the same release" in err


def test_closed_executors(cluster):
    from distributed import Client

    lattice = vf.chebyshev_lattice(4)
    with Client(cluster.address, set_as_default=False) as client, ThreadPoolExecutor() as pool:
        closed = [client, client.get_executor(), pool]
    for executor in closed:
        with pytest.raises(vf.WorkerError, match="closed"):
            vf.count(lattice, lattice.cube(99), executor=executor)


@pytest.mark.filterwarnings("error:this release of Dask")
def test_the_installed_dask_lets_us_watch_its_scheduler(cluster, monkeypatch):
    from distributed import Client

    monkeypatch.setattr(executors, "_PING_SECONDS", 0)
    with Client(cluster.address, set_as_default=False) as client:
        watch = executors._SchedulerWatch(client.get_executor())
        watch.check()
    with pytest.raises(vf.WorkerError, match="lost"):
        watch.check()


def test_a_dask_that_hides_its_client_gets_a_warning():
    class Renamed(ThreadPoolExecutor):
        __module__ = "distributed.cfexecutor"

    with Renamed(1) as pool, pytest.warns(RuntimeWarning, match="wait for ever"):
        assert vf.count(vf.chebyshev_lattice(4), vf.Box(0, 10), executor=pool).count == 229


def test_late_shards_are_named(monkeypatch, caplog):
    monkeypatch.setattr(executors, "_FIRST_PATIENCE", 0.5)

    class Frozen(ThreadPoolExecutor):
        """Its third task waits until somebody has complained."""

        sent = 0

        def submit(self, function, *arguments):
            self.sent += 1
            is_late = self.sent == 3

            def task():
                wait_until(lambda: not is_late or "waiting for shard 2." in caplog.text)
                return function(*arguments)

            return super().submit(task)

    with Frozen(2) as pool:
        assert sorted(executors.run_groups(pool, sum, [[0], [1], [2], [3]])) == [0, 1, 2, 3]
