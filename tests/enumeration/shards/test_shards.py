import json
import tracemalloc
from collections import Counter
from concurrent.futures import Future, ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import oracle
import pytest

import verified_frolov as vf
from verified_frolov.engines.join import tiles
from verified_frolov.enumeration.shards import counter

CHEBYSHEV = {dim: vf.chebyshev_lattice(dim) for dim in (1, 2, 4, 8, 16, 32)}
BY_TRACE = [
    (CHEBYSHEV[4], CHEBYSHEV[4].cube(3000)),
    (CHEBYSHEV[8], vf.Box(-2, 8)),
    (CHEBYSHEV[8], vf.Box([-7, -1, -3, 0, -4.5, 2, -6, -2], 8)),
    (CHEBYSHEV[4], vf.Box(10**9, 10**9 + 20)),
]
BY_SLABS = [
    (CHEBYSHEV[1], vf.Box(0, 70)),
    (CHEBYSHEV[2], vf.Box(-35, 35)),
    (CHEBYSHEV[4].dual(), vf.Box(0, ["7/4", 3, 2, 1])),
    (vf.polynomial_lattice("default:3"), vf.Box(-7, 7)),
]


def certificate(tmp_path, lattice, box, **options):
    result = vf.count(lattice, box, certificate=tmp_path / "c.json", **options)
    content = json.loads((tmp_path / "c.json").read_text())
    assert result.count == content["count"]
    return content


@pytest.mark.parametrize(("lattice", "box"), BY_TRACE)
def test_trace_shards_mean_what_the_format_says(any_band, tmp_path, lattice, box):
    content = certificate(tmp_path, lattice, box, shards=7)
    split, half = content["split"], lattice.dim // 2
    halves = Counter(map(tuple, (vf.points(lattice, box).k - split["centre"])[:, :half].tolist()))
    expected = [0] * len(content["subtotals"])
    for k1, points in halves.items():
        trace = int(oracle.mp.nint(sum(x ** split["power"] for x in oracle.point(k1))))
        expected[sum(cut <= trace for cut in split["cuts"])] += points
    assert content["subtotals"] == expected
    assert np.count_nonzero(expected) >= 7
    assert vf.check_certificate(tmp_path / "c.json", full=True, engine="arb").valid


@pytest.mark.parametrize(("lattice", "box"), BY_SLABS)
def test_slabs_mean_what_the_format_says(tmp_path, lattice, box):
    """The cuts fall on integers, and so on lattice points."""
    content = certificate(tmp_path, lattice, box, shards=7)
    b, c = box.lower[0], box.upper[0]
    cuts = [float(b) + float(c - b) * Fraction(cut) - 1e-9 for cut in content["split"]["cuts"]]
    numbers = np.searchsorted(cuts, vf.points(lattice, box).x[:, 0])
    assert content["subtotals"] == np.bincount(numbers, minlength=len(cuts) + 1).tolist()
    for engine in ("arb", "sphere", "cosets"):
        assert vf.check_certificate(tmp_path / "c.json", full=True, engine=engine).valid


@pytest.mark.parametrize(("dim", "budget"), [(4, "2M"), (8, "3M"), (16, "10M")])
def test_tiles_give_the_same_shards(tmp_path, monkeypatch, dim, budget):
    lattice, built = CHEBYSHEV[dim], Counter()
    tile = tiles.Side.tile
    monkeypatch.setattr(
        tiles.Side, "tile", lambda side, *a: built.update([side._plan.part.name]) or tile(side, *a)
    )
    expected = vf.count(lattice, lattice.cube(2**30)).count
    certificate(tmp_path, lattice, lattice.cube(2**30), shards=5)
    built.clear()
    found = vf.check_certificate(tmp_path / "c.json", full=True, max_memory=budget)
    assert found.valid
    assert found.recounted_points == expected
    assert built["HALF"] > 3 < built["SIGNED_ORBITS"]


def test_memory_stays_within_the_tables_share_of_the_budget():
    lattice, peaks, counts = CHEBYSHEV[8], [], set()
    vf.count(lattice, lattice.cube(1))
    for budget in (None, "64M"):
        tracemalloc.start()
        counts.add(vf.count(lattice, lattice.cube(2**37), max_memory=budget, threads=2).count)
        peaks.append(tracemalloc.get_traced_memory()[1] / 2**20)
        tracemalloc.stop()
    assert len(counts) == 1
    assert peaks[1] < 16 < peaks[0]


def test_an_undecided_count_gets_no_certificate(tmp_path):
    box, path = vf.Box("-exp(log(2)/2)", "exp(log(2)/2)"), tmp_path / "c.json"
    result = vf.count(CHEBYSHEV[4], box, certificate=path, checkpoint=tmp_path / "state")
    assert result == vf.count(CHEBYSHEV[4], box)
    assert not (path.exists())
    assert vf.count(CHEBYSHEV[4], box, checkpoint=tmp_path / "state") == result


def test_threads_of_one_process_build_the_tables_once(monkeypatch):
    lattice, built, original = CHEBYSHEV[16], [], tiles.Tiles
    monkeypatch.setattr(tiles, "Tiles", lambda *a: built.append(1) or original(*a))
    with ThreadPoolExecutor(3) as pool:
        found = vf.count(lattice, lattice.cube(2**24), executor=pool, shards=20)
    assert found.count == 16797845
    assert len(built) == 1


class Flaky:
    """Does the work, and loses the result of the first tries at each group."""

    def __init__(self, losses):
        self.losses, self.tries = losses, Counter()

    def submit(self, function, *arguments):
        future, result = Future(), function(*arguments)
        self.tries[min(result)] += 1
        if self.tries[min(result)] <= self.losses:
            future.set_exception(ConnectionError("lost"))
        else:
            future.set_result(result)
        return future


def test_a_shard_counts_once_however_often_it_is_tried():
    lattice = CHEBYSHEV[8]
    assert vf.count(lattice, lattice.cube(2**20), executor=Flaky(2), shards=9).count == 1048779
    with pytest.raises(vf.WorkerError, match="failed 3 times"):
        vf.count(lattice, lattice.cube(2**20), executor=Flaky(3))
    assert counter._counter.cache_info().currsize == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--certificate {0}/no/c.json", "folder does not exist"),
        ("--certificate {0}", "not a regular file"),
        ("--certificate {0}/a --checkpoint {0}/a", "different files"),
        ("--certificate {0}/a --engine float64", "certified engine"),
        ("--checkpoint {0}/a --bits 30", "no --bits"),
        ("--shards 0", "shards"),
        ("--max-memory lots", "such as 2G"),
        ("--max-memory 1", "at least"),
    ],
)
def test_bad_options(frolov, tmp_path, options, cause):
    outcome = frolov("count --dim 4 --scale 99 " + options.format(tmp_path))
    assert outcome.status == 2
    assert list(tmp_path.iterdir()) == []
    assert cause in outcome.err


def test_no_cut_falls_on_a_point_that_cannot_be_decided():
    box = vf.Box("1-100*pi", "1+100*pi")
    assert vf.count(CHEBYSHEV[2], box, shards=2).count == len(vf.points(CHEBYSHEV[2], box))


def test_cancelled_shards_are_an_error():
    class Cancelling:
        def submit(self, *_):
            future = Future()
            future.cancel()
            return future

    with pytest.raises(vf.WorkerError, match="cancelled"):
        vf.count(CHEBYSHEV[4], vf.Box(0, 9), executor=Cancelling())


def test_threads_count_side_by_side():
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(
            lambda d: vf.count(CHEBYSHEV[d], vf.Box(-2, 2)).count, [2, 4] * 150, timeout=120
        )
        assert list(found) == [7, 11] * 150
