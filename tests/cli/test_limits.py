"""A limit comes before the work, holds during it, and names a size that would fit."""

import re
import shutil
from types import SimpleNamespace

import pytest

import verified_frolov as vf
from verified_frolov.enumeration.job import Job
from verified_frolov.enumeration.listing import Listing
from verified_frolov.rounding import every_scale
from verified_frolov.runtime import limits

SKEW = vf.field_lattice("x^2-2", basis="2^29,x/2^32")


class Started(Exception):
    pass


@pytest.fixture
def no_work(monkeypatch, tmp_path):
    """A disk with a GiB free, on which a job raises Started once it counts or lists anything."""

    def start(*_):
        raise Started

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=2**30))
    monkeypatch.setattr(Job, "load_counter", start)
    monkeypatch.setattr(Job, "shell_lister", start)
    monkeypatch.setattr(Listing, "_pass", start)


@pytest.mark.parametrize(
    "line",
    [
        "count --dim 32 --scale {2^60}",
        "count --dim 16 --max-nodes {1e30}",
        "nodes --dim 16 --max-nodes {1e14} -o nodes.npy",
        "nodes --dim 16 --max-nodes {1e12} --plot nodes.png",
        "nodes --dim 4 --scale {2^30} --digits 30 -o nodes.csv",
        "rule --dim 16 --lower 0 --upper 1 --scale {2^45} -o rule.npz",
        "rule --lower 0,0 --upper 1 --scale {1e400}",
        "rule --lower 0,0,0 --upper 1 --max-nodes {1e13} --replicates 8 -o rule.csv",
        "rule --lower 0,0,0 --upper 1 --scale {1e7} --replicates 8 -o rule.csv",
        "worst-case --dim 16 --max-nodes {1e14}",
        "worst-case --dim 2 --scale {1e9}",
        "audit --dim 4 --dtype double --scale {2^70}",
        "table --max-log2 {100}",
        "sweep --dim 4 --dtype single --max-log2 {70}",
        "sweep --every --dim 2 --dtype float32 --min-scale {2^44} --max-scale {2^44}",
        "sweep --every --dim 4 --dtype float32 --max-scale {2^30}",
        "scales --dim 4 --max-scale {1e8} -o counts.csv",
        "boundary --dim 4 --scale 2^40 --within {3}",
    ],
)
def test_a_refusal_comes_first_and_names_a_size_that_fits(frolov, no_work, line):
    refused = frolov(re.sub("[{}]", "", line))
    assert refused.status == 2
    size = re.search(r" ([0-9^-]+) (scales of this range )?would fit", refused.err)[1]
    with pytest.raises(Started):
        frolov(re.sub("{.*?}", size, line))


@pytest.mark.parametrize(
    "line",
    [
        "count --certificate missing/a.json",
        "count --checkpoint missing/a.json",
        "nodes -o missing/a.csv",
        "nodes --plot missing/a.png",
        "rule --lower 0 --upper 1 -o missing/a.csv",
        "audit --dtype double --plot missing/a.png",
        "compare missing/a.csv",
        "worst-case --plot missing/a.png",
    ],
)
def test_a_missing_folder_is_refused_before_a_scale_is_searched_for(frolov, no_work, line):
    assert "missing/a" in frolov(f"{line} --dim 16 --max-nodes 1e5").err


def test_a_box_that_is_no_cube_gets_a_size_too(no_work):
    lattice = vf.chebyshev_lattice(4)
    with pytest.raises(vf.LimitError, match="times as short") as refusal:
        vf.points(lattice, vf.Box(0, 10**9))
    shorter = 2 ** int(re.search(r"2\^(\d+)", str(refusal.value))[1])
    with pytest.raises(Started):
        vf.points(lattice, vf.Box(0, 10**9 / shorter))


@pytest.mark.parametrize(
    "line",
    ["scales --dim 2 --max-scale 1e5", "nodes --dim 4 --scale 1e4", "rule --lower 0,0 --upper 1"],
)
def test_the_disk_that_a_file_needs_is_foreseen(frolov, tmp_path, monkeypatch, line):
    path = tmp_path / "a.csv"
    assert frolov(line, "-o", path).status == 0
    for share, status in (0.9, 2), (1.25, 0):
        usage = SimpleNamespace(free=share * path.stat().st_size)
        monkeypatch.setattr(shutil, "disk_usage", lambda _, usage=usage: usage)
        assert frolov(line, "-o", path).status == status


@pytest.mark.parametrize("bits", [10, 11])
def test_a_shell_that_holds_far_more_than_its_volume(frolov, bits):
    refused = frolov(f"audit --dim 32 --scale 2 --dtype {bits}")
    assert refused.status == 2
    assert "a format of 12 bits would fit" in refused.err


def test_scales_between_which_billions_of_points_enter():
    assert vf.counting_function(SKEW, 1, 3)[1] == 2553802833
    assert vf.largest_scale(SKEW, 2553802833) == 2


@pytest.mark.parametrize(
    ("limit", "engine"),
    [
        ("ARB", "arb"),
        ("SPHERE", "sphere"),
        ("FLOAT", "float64"),
        ("JOIN", "join"),
        ("JOIN", "cosets"),
    ],
)
def test_work_is_watched_where_the_estimate_let_it_pass(monkeypatch, limit, engine):
    lattice = vf.chebyshev_lattice(8)
    vf.count(lattice, lattice.cube(2), engine=engine)  # its trial comes first
    monkeypatch.setattr(limits, "check", lambda *_, **__: None)
    monkeypatch.setattr(limits, f"MAX_{limit}_STEPS", 100)
    with pytest.raises(vf.LimitError, match="so far"):
        vf.count(lattice, lattice.cube(2**16 if engine == "arb" else 2**28), engine=engine)


def test_listed_points_are_watched(monkeypatch):
    monkeypatch.setattr(limits, "MAX_LISTED", 10**5)
    with pytest.raises(vf.LimitError, match="listed so far"):
        list(vf.iter_points(SKEW, SKEW.cube(1)))


def test_the_points_near_the_faces_of_a_sweep_are_watched(monkeypatch):
    monkeypatch.setattr(every_scale, "_SEARCH_MEMORY", 2**16)
    with pytest.raises(vf.LimitError, match="memory limit"):
        vf.scales_at_risk(vf.chebyshev_lattice(2), 1, 10**5, "float32")


def test_rows_are_kept_only_where_they_are_needed(frolov, monkeypatch):
    line = "sweep --at-risk --dim 2 --dtype float32 --max-scale 1e5"
    collected = limits.collected
    monkeypatch.setattr(limits, "collected", lambda rows, _, advice: collected(rows, 2**30, advice))
    assert len(frolov(f"{line} --csv").out.split()) > 1000
    assert "memory limit" in frolov(f"{line} --json").err
