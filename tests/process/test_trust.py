"""A process must earn the word "certified": by its libraries, and by a known answer."""

import os
import subprocess
import sys
import tomllib
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import flint
import gmpy2
import oracle
import pytest

import verified_frolov as vf
from verified_frolov.engines.join import JoinCounter
from verified_frolov.enumeration import judge, known_answers
from verified_frolov.exact.balls import Verdict
from verified_frolov.floats import formats
from verified_frolov.runtime.environment import OLDEST

ROOT = Path(__file__).parents[2]
LATTICE = vf.chebyshev_lattice(4)


@pytest.mark.parametrize("dim", known_answers.KNOWN_COUNTS)
def test_the_known_answers_are_right(dim):
    found = oracle.brute_force([-oracle.mp.sqrt(2)] * dim, [oracle.value(3)] * dim)
    assert len(found) == known_answers.KNOWN_COUNTS[dim]


def test_the_known_answer_of_the_search_is_right():
    found = oracle.brute_force([oracle.value(-1)] * 4, [oracle.value(3)] * 4)
    assert len(found) == known_answers.KNOWN_SEARCH


def test_the_oldest_versions_are_those_declared():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert {f"{name}>={major}.{minor}" for name, (major, minor) in OLDEST.items()} <= {
        requirement.partition(",")[0] for requirement in declared
    }


@pytest.mark.parametrize("function", [vf.count, vf.points])
@pytest.mark.parametrize("engine", ["direct", "join", "arb", "sphere", "cosets"])
def test_an_engine_that_errs_is_not_used(monkeypatch, function, engine):
    known_answers._pass_trial.cache_clear()
    monkeypatch.setattr(judge, "decide", lambda *_: (Verdict.NO, "balls"))
    with pytest.raises(vf.InputError, match="cannot be trusted"):
        function(LATTICE, LATTICE.cube(99), engine=engine)


def test_the_trial_of_the_join_in_the_plane_runs_the_join(monkeypatch):
    known_answers._pass_trial.cache_clear()
    monkeypatch.setattr(JoinCounter, "tallies", lambda *_: iter(()))
    with pytest.raises(vf.SetupError, match="the join engine found 0 points"):
        vf.count(vf.chebyshev_lattice(2), vf.Box(0, 9), engine="join")


def test_a_replay_with_an_old_library_is_refused(monkeypatch):
    formats._context.cache_clear()
    monkeypatch.setattr(gmpy2, "version", lambda: "2.2.2")
    with pytest.raises(vf.InputError, match=r"gmpy2 2\.2\.2 is too old"):
        vf.audit(LATTICE, LATTICE.cube(2**10), "half")


def test_a_worker_with_an_old_library_is_refused(tmp_path):
    setup = "import flint; flint.__version__ = '0.8.0'"
    with (
        ProcessPoolExecutor(1, get_context("spawn"), exec, (setup, {})) as pool,
        pytest.raises(vf.WorkerError, match=r"refused: python-flint 0\.8\.0 is too old"),
    ):
        vf.count(LATTICE, LATTICE.cube(99), executor=pool, certificate=tmp_path / "c.json")
    assert list(tmp_path.iterdir()) == []
    assert flint.__version__ != "0.8.0"


def count_with_cache(folder, **options):
    command = [sys.executable, "-m", "verified_frolov", "count", "--dim", "4", "--scale", "1000"]
    run = subprocess.run(
        [*command, "--engine", "sphere"],
        env=os.environ | {"NUMBA_CACHE_DIR": str(folder)},
        capture_output=True,
        text=True,
        check=False,
        **options,
    )
    assert run.returncode == 0, run.stderr
    assert run.stdout.split()[:3] == ["1001", "points,", "certified"], run.stderr
    return "compiling" in run.stderr


def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path):
    assert count_with_cache(tmp_path)
    for pattern, content in [("*.nbi", b""), ("*.nbc", b"\x80\x05rubbish")]:
        for path in tmp_path.rglob(pattern):
            path.write_bytes(content)
        assert [count_with_cache(tmp_path), count_with_cache(tmp_path)] == [True, False]


def test_machine_code_that_is_damaged_but_still_unpickles(tmp_path):
    count_with_cache(tmp_path)
    for path in tmp_path.rglob("*.nbc"):
        content = path.read_bytes()
        middle = max(content.find(b"\x7fELF"), 0) + 512
        path.write_bytes(content[:middle] + bytes(512) + content[middle + 512 :])
    assert [count_with_cache(tmp_path), count_with_cache(tmp_path)] == [True, False]


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_cache_that_cannot_be_written(tmp_path):
    import resource

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))

    assert count_with_cache(tmp_path, preexec_fn=fill_the_disk)
    assert list(tmp_path.rglob("*.nbc")) == []
