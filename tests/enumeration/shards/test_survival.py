"""Real processes: killed and resumed, out of disk, racing, and spread over pools and clusters."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import pytest

import verified_frolov as vf

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")

QUERY = "count --json --dim 32 --scale 2^27 --shards 200"
SERIAL = 173897749


@pytest.fixture(autouse=True)
def _compiled():
    vf.count(vf.chebyshev_lattice(4), vf.Box(0, 1))


# The command, but it writes every shard, and waits for a line on its input when it has so many.
# So a test can act in the middle of a count, however fast the machine is.
PAUSING = """
import sys
from verified_frolov.cli.main import main
from verified_frolov.enumeration.shards.checkpoints import Checkpoint

write, pauses = Checkpoint.write, [int(sys.argv.pop(1))]

def write_and_pause(self, split, done):
    write(self, split, done)
    if pauses and len(done) >= pauses[0]:
        pauses.clear()
        print("paused", flush=True)
        sys.stdin.readline()

Checkpoint.write, Checkpoint.is_due = write_and_pause, True
main()
"""


def start(path, *more, pause_at=10**6, **options):
    command = [
        sys.executable,
        "-c",
        PAUSING,
        str(pause_at),
        *QUERY.split(),
        "--checkpoint",
        path,
        *more,
    ]
    return subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def finished(path):
    return json.loads(path.read_text())["shards"] if path.exists() else []


def wait_for_pause(process):
    assert process.stdout.readline() == "paused\n", process.communicate()


def test_killed_twice_and_resumed(frolov, tmp_path):
    path, kept = tmp_path / "state.json", []
    for number, status in [(signal.SIGKILL, -9), (signal.SIGINT, 130)]:
        with start(path, pause_at=len(kept) + 10) as process:
            wait_for_pause(process)
            process.send_signal(number)
            process.wait()
        assert process.returncode == status
        assert finished(path)[: len(kept)] == kept
        kept = finished(path)
    assert len(kept) == 20
    assert (
        frolov(f"{QUERY} --checkpoint {path} --certificate {tmp_path}/c.json").json["count"]
        == SERIAL
    )
    assert finished(path)[: len(kept)] == kept
    assert not list(tmp_path.glob("*.partial"))


def test_finished_shards_are_not_counted_again(tmp_path, monkeypatch):
    lattice, path = vf.chebyshev_lattice(8), tmp_path / "state.json"
    first = vf.count(lattice, lattice.cube("2^20"), checkpoint=path, shards=4)
    monkeypatch.delattr("verified_frolov.enumeration.shards.counter.ShardCounter.count")
    assert vf.count(lattice, lattice.cube(1048576), checkpoint=path, threads=1) == first


def test_a_full_disk_loses_nothing(frolov, tmp_path):
    import resource

    path = tmp_path / "state.json"
    with start(
        path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000))
    ) as process:
        assert "cannot write" in process.communicate()[1]
    assert process.returncode == 2
    assert len(finished(path)) > 10
    assert frolov(f"{QUERY} --checkpoint {path}").json["count"] == SERIAL


def test_a_second_run_is_turned_away(frolov, tmp_path):
    path = tmp_path / "state.json"
    with start(path, pause_at=1) as first:
        wait_for_pause(first)
        second = frolov(f"{QUERY} --checkpoint {path}")
        assert json.loads(first.communicate()[0])["count"] == SERIAL
    assert second.status == 2
    assert "in use" in second.err


@pytest.mark.parametrize(
    ("damage", "scale", "cause"),
    [
        (lambda text: text, 100, "another query"),
        (lambda text: text.replace('"filter": ', '"filter": 1'), 99, "damaged"),
        (lambda text: text[:50], 99, "truncated"),
        (lambda text: text.replace('"version": 1', '"version": 9'), 99, "version 9"),
        (lambda text: "my thesis", 99, "not JSON"),
    ],
)
def test_other_files_are_refused_and_left_untouched(frolov, tmp_path, damage, scale, cause):
    path = tmp_path / "state.json"
    frolov("count --dim 4 --scale 99 --checkpoint", path)
    path.write_text(text := damage(path.read_text()))
    outcome = frolov(f"count --dim 4 --scale {scale} --checkpoint", path)
    assert outcome.status == 2
    assert path.read_text() == text
    assert cause in outcome.err


def test_a_process_pool():
    cubic = vf.polynomial_lattice("default:3")
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for lattice in (vf.chebyshev_lattice(16), cubic):
            box = lattice.cube(2**24)
            assert vf.count(lattice, box, executor=pool, shards=12) == vf.count(lattice, box)
        pool.submit(os._exit, 1).exception()
        with pytest.raises(vf.WorkerError, match="broke down"):
            vf.count(cubic, cubic.cube(99), executor=pool)


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    from distributed import Client, LocalCluster

    path = tmp_path / "state.json"
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        victim = min(client.run(os.getpid).values())
        with start(path, "--scheduler", cluster.scheduler_address, pause_at=10) as process:
            wait_for_pause(process)
            os.kill(victim, signal.SIGKILL)
            assert len(finished(path)) < 190
            assert json.loads(process.communicate()[0])["count"] == SERIAL
        lattice = vf.chebyshev_lattice(8)
        assert vf.count(lattice, lattice.cube(2**20), executor=client).count == 1048779


def test_a_missing_dask_is_explained(frolov, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = frolov("count --dim 4 --scale 9 --scheduler tcp://127.0.0.1:1")
    assert outcome.status == 2
    assert "pip install" in outcome.err
