import tracemalloc
from dataclasses import replace
from fractions import Fraction
from itertools import islice

import numpy as np
import oracle
import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import vector_set

import verified_frolov as vf
from verified_frolov.engines.cosets import bound, costs
from verified_frolov.engines.workers import Workers
from verified_frolov.enumeration import job
from verified_frolov.enumeration.job import Options
from verified_frolov.exact.convert import to_real
from verified_frolov.runtime import limits


def with_sublattice(patch, inner):
    best = costs.best_sublattice
    patch.setattr(costs, "best_sublattice", lambda *a, **k: replace(best(*a, **k), inner=inner))


@st.composite
def cases(draw):
    """Any default lattice or its dual, and a box that may be centred, thin, distant or flat."""
    lattice = vf.polynomial_lattice(f"default:{draw(st.integers(2, 9))}")
    lattice, dim = lattice.dual() if draw(st.booleans()) else lattice, lattice.dim
    size = Fraction(float(lattice.cube(draw(st.sampled_from([1, 50, 3000]))).upper[0]))
    stretch = Fraction(draw(st.sampled_from([1, 3, 10**12])))
    radii = [size * stretch, size / stretch, *[size] * (dim - 2)]
    k = [draw(st.integers(-3, 3)) * draw(st.sampled_from([1, 10**20])) for _ in range(dim)]
    kind = draw(st.sampled_from(["centred", "around", "corner", "flat"]))
    if kind == "centred":
        return lattice, vf.Box([-r for r in radii], radii)
    below = [0 if kind == "corner" else r * 2 / 3 for r in radii]
    above = [2 * r - b for r, b in zip(radii, below, strict=True)]
    if kind == "flat":
        below[-1] = above[-1] = 0
    return lattice, vf.Box(*oracle.around(lattice.point(k), below, above, to_real))


@settings(max_examples=40)
@given(cases(), st.integers(0, 9), st.sampled_from([0, 1e-3]))
def test_any_sublattice_and_any_wider_band_give_the_sphere_s_set(case, inner, extra):
    expected, proved = vector_set(vf.points(*case, engine="sphere")), bound.band
    with pytest.MonkeyPatch.context() as patch:
        with_sublattice(patch, inner)
        patch.setattr(bound, "band", lambda *arguments: proved(*arguments) + extra)
        found = vf.points(*case, engine="cosets")
        assert vector_set(found) == expected
        assert len(found) == len(expected)
        assert vf.count(*case, engine="cosets").count == len(expected)


@settings(max_examples=15)
@given(cases())
def test_against_arb_with_the_coordinates_error(case):
    lattice, box = case
    found = vf.points(lattice, box, engine="cosets")
    if len(found) < 100 and lattice.dim < 8:
        assert vector_set(found) == vector_set(vf.points(lattice, box, engine="arb"))
    for k, x in zip(found.k[:4].tolist(), found.x, strict=False):
        for exact, double, error in zip(lattice.point(k), x, found.error, strict=True):
            assert -to_real(error) <= exact - to_real(double) <= to_real(error)


def test_without_its_band_it_is_wrong(monkeypatch):
    lattice = vf.polynomial_lattice("default:11")

    def wrong():
        """A point at a corner has a chance on every axis."""
        for k in np.random.default_rng(0).integers(-50, 50, (12, 11)).tolist():
            lower = [x - 8 * (e % 2) for x, e in zip(lattice.point(k), k, strict=True)]
            box = vf.Box(lower, [b + 8 for b in lower])
            yield tuple(k) not in vector_set(vf.points(lattice, box, engine="cosets"))

    assert not any(wrong())
    monkeypatch.setattr(bound, "band", lambda *_: arb(0))
    assert any(wrong())


def test_a_representative_outside_its_cell_is_noticed(monkeypatch):
    shipped = bound._representatives
    monkeypatch.setattr(bound, "_representatives", lambda *a: (shipped(*a)[0], shipped(*a)[1] / 2))
    lattice = vf.polynomial_lattice("default:5")
    with pytest.raises(ArithmeticError, match="centre"):
        vf.count(lattice, lattice.cube(10**4), engine="cosets")


def test_a_tie_in_a_centred_box_counts_twice():
    lattice = vf.polynomial_lattice("default:3")
    found, expected = (vf.count(lattice, vf.Box(-9, 9), engine=e) for e in ("cosets", "sphere"))
    assert found.count == expected.count == found.tiers["filter"] + 2


@pytest.mark.parametrize(("dim", "scale"), [(4, 2**26), (8, 2**22), (16, 2**10)])
def test_it_finds_the_chebyshev_join_s_counts(dim, scale):
    lattice = vf.chebyshev_lattice(dim)
    found, expected = (vf.count(lattice, lattice.cube(scale), engine=e) for e in ("cosets", "auto"))
    assert found.engine == "cosets"
    assert expected.engine == "join"
    assert found.count == expected.count


def test_auto_takes_it_for_large_jobs_in_any_budget(tmp_path):
    lattice = vf.polynomial_lattice("default:7")
    box = lattice.cube(2**22)
    expected = vf.count(lattice, box, engine="sphere").count
    assert vf.count(lattice, lattice.cube(1000)).engine == "sphere"
    sharded = vf.count(lattice, box, shards=3, certificate=tmp_path / "c.json")
    assert sharded.engine == "cosets"
    assert sharded.count == expected
    assert vf.check_certificate(tmp_path / "c.json", full=True, engine="sphere").valid
    assert vf.count(lattice, box, max_memory="64K").count == expected


def test_a_budget_shrinks_the_table():
    lattice, peaks, counts = vf.polynomial_lattice("default:6"), [], set()
    for budget in None, "32M":
        tracemalloc.start()
        counts.add(vf.count(lattice, lattice.cube(2**30), max_memory=budget, threads=1).count)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert len(counts) == 1
    assert peaks[1] < 2**23 < peaks[0]


def test_the_order_does_not_depend_on_the_threads():
    lattice = vf.polynomial_lattice("default:9")
    one, three = (
        vf.points(lattice, lattice.cube(2**17), engine="cosets", threads=t) for t in (1, 3)
    )
    assert np.array_equal(one.k, three.k)


@pytest.mark.parametrize("engine", ["auto", "cosets"])
@pytest.mark.parametrize("scale", ["2^64", "2^3000"])
def test_a_job_past_the_limit_is_refused(engine, scale):
    lattice = vf.polynomial_lattice("default:9")
    with pytest.raises(vf.LimitError, match="work limit"):
        vf.count(lattice, lattice.cube(scale), engine=engine)


def test_a_skew_lattice_streams_in_small_batches():
    """Its box holds 66 times the points that its volume suggests."""
    lattice = vf.polynomial_lattice("x^4-10^7*x^2+1")
    lister = job.Job(lattice, lattice.cube(2**22), Options(engine="cosets")).lister
    with Workers(1) as workers:
        sizes = [len(batch.rows) for batch in islice(lister.candidates(workers), 20)]
    assert 2**16 < max(sizes) <= 2**18


# Its shortest vector is so short that a line through this box would hold 10^7 points.
SKEW = "x^3-10^12*x^2-(10^12+3)*x-1"
BETWEEN_THE_LINES = vf.Box([-5e7, 2e7, -22e7], [4e7, 9e7, -2e7])


@pytest.mark.parametrize("options", [{}, {"shards": 4}])
def test_a_box_that_no_coset_meets_needs_no_table(options):
    lattice = vf.polynomial_lattice(SKEW)
    found = vf.count(lattice, BETWEEN_THE_LINES, engine="cosets", max_memory="1M", **options)
    assert found.count == 0
    assert found.engine == "cosets"


def test_listing_a_box_that_no_coset_meets(monkeypatch):
    monkeypatch.setattr(limits, "MAX_MEMORY", 2**26)
    found = vf.points(vf.polynomial_lattice(SKEW), BETWEEN_THE_LINES, engine="cosets")
    assert found.k.shape == (0, 3)
    assert found.certified


def test_a_box_that_a_coset_meets_is_still_held_to_the_budget():
    with pytest.raises(vf.LimitError, match="memory"):
        vf.count(vf.polynomial_lattice(SKEW), vf.Box(-5e7, 5e7), engine="cosets", max_memory="1G")


@pytest.mark.parametrize("box", [vf.Box(-9, 9), vf.Box(-9, 9, open=True), vf.Box(-7, 9)], ids=repr)
@pytest.mark.parametrize("log_kept", [0, 23])
def test_a_list_in_one_pass_or_in_two(monkeypatch, box, log_kept):
    """The faces hold points, so doubtful pairs are mirrored too."""
    monkeypatch.setattr("verified_frolov.engines.cosets.costs.LOG_KEPT_PAIRS", log_kept)
    lattice = vf.polynomial_lattice("default:5")
    found = vf.points(lattice, box, engine="cosets")
    assert vector_set(found) == vector_set(vf.points(lattice, box, engine="sphere"))
    assert found.x == pytest.approx(found.k @ lattice.generator.T, abs=1e-9)
