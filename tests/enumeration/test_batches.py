"""Many boxes in one call, against single jobs."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.engines.small import search
from verified_frolov.enumeration import batches

LATTICES = [
    *map(vf.chebyshev_lattice, (1, 2, 4)),
    vf.chebyshev_lattice(4).dual(),
    vf.polynomial_lattice("default:3"),
    vf.polynomial_lattice("default:5"),
    vf.field_lattice("x^2-10", ideal="2/3, x/3"),
]
PLANE = vf.chebyshev_lattice(2)


def assert_like_single_boxes(lattice, lower, upper, engine="auto", **faces):
    found, offsets = vf.points_in_boxes(lattice, lower, upper, **faces)
    assert vf.count_boxes(lattice, lower, upper, **faces).tolist() == np.diff(offsets).tolist()
    assert (offsets[0], offsets[-1], found.certified) == (0, len(found), True)
    for row, box in enumerate(zip(lower, upper, strict=True)):
        single = vf.points(lattice, vf.Box(*box, **faces), engine=engine)
        rows = slice(*offsets[row : row + 2])
        own = dict(zip(map(tuple, found.k[rows].tolist()), found.x[rows], strict=True))
        assert sorted(own) == sorted(map(tuple, single.k.tolist()))
        assert len(own) == rows.stop - rows.start
        for k, x in zip(single.k.tolist(), single.x, strict=True):
            assert (abs(own[tuple(k)] - x) <= found.error + single.error).all()


@settings(max_examples=40)
@given(
    st.sampled_from(LATTICES),
    st.integers(0, 999),
    st.sampled_from([False, True, "lower", "upper"]),
    st.sampled_from(["anywhere", "whole numbers", "beside points"]),
)
def test_against_the_arb_engine(lattice, seed, faces, kind):
    """Whole numbers put points on faces, and rounded points are within a last place of one."""
    rng, dim = np.random.default_rng(seed), lattice.dim
    logs = rng.uniform(-2, 2, (3, dim))
    widths = np.exp(logs - logs.mean(axis=1, keepdims=True))
    widths *= (6 * float(lattice.determinant)) ** (1 / dim)
    corners = rng.uniform(-99, 99, (3, dim))
    if kind == "whole numbers":
        corners, widths = corners[:, :1].round() + 0 * widths, np.ceil(widths)
    elif kind == "beside points":
        corners = np.array([lattice.rounded_point(k) for k in corners.astype(int).tolist()])
    is_upper = rng.random((3, dim)) < 0.5
    lower, upper = corners - widths * is_upper, corners + widths * ~is_upper
    assert_like_single_boxes(lattice, lower, upper, "arb", open=faces)


def test_small_boxes_need_no_job(monkeypatch):
    monkeypatch.delattr(batches, "Job")
    lower = np.random.default_rng(0).uniform(-1e4, 1e4, (50, 8))
    widths = 2.6 * np.array([2**-5, 2**5, 1, 1, 2, 8, 4, 1 / 2])
    assert vf.count_boxes(vf.chebyshev_lattice(8), lower, lower + widths).sum() > 20


def test_thin_distant_large_and_exact_boxes_keep_their_places(monkeypatch):
    monkeypatch.setattr(batches, "_CHUNK", 3)
    monkeypatch.setattr(search, "_ROWS", 2)
    boxes = [
        ([0, 0], [4.5, 4.5]),
        ([1, -9], [1, 9]),
        ([1e15, -1e15], [1e15 + 5, -1e15 + 5]),
        ([0, 0], [3, 3]),
        (["-sqrt(2)", Fraction(1, 3)], [3, 4]),
        ([10**30, 0], [10**30 + 5, 5]),
        ([2**53 + 1, 0.5], [2**53 + 3, 9]),
        ([0.25, -1e13], [0.25 + 1e-12, 1e13]),
        ([-5, -5], [0, 0]),
    ]
    assert_like_single_boxes(PLANE, *zip(*boxes, strict=True))
    large = vf.count_boxes(PLANE, [[0, 0], [0, 0]], [[3, 3], [1e12, 1e12]])
    assert large[1] == vf.count(PLANE, vf.Box(0, 10**12)).count > 2**63


@pytest.mark.parametrize("dtype", [np.float32, np.longdouble, np.int64, np.uint8])
def test_no_bound_is_rounded(dtype):
    nudge = np.finfo(dtype).eps if np.issubdtype(dtype, np.floating) else 0
    lower, upper = np.ones((2, 2), dtype), np.full((2, 2), 5, dtype)
    lower[0] += dtype(nudge)
    assert_like_single_boxes(PLANE, lower, upper)


def test_a_dimension_beyond_the_search_and_no_boxes_at_all():
    assert_like_single_boxes(vf.chebyshev_lattice(16), -np.ones((1, 16)), np.ones((1, 16)))
    found, offsets = vf.points_in_boxes(PLANE, [], [])
    assert (found.k.shape, offsets.tolist()) == ((0, 2), [0])


def test_the_threads_change_nothing():
    lower = np.random.default_rng(0).uniform(-50, 50, (5000, 2))
    one, two = (vf.points_in_boxes(PLANE, lower, lower + 5, threads=n)[0] for n in (1, 2))
    assert (one.k == two.k).all()


@pytest.mark.parametrize(
    ("lower", "upper", "cause"),
    [
        ([[0, 0], [2, 0]], [[1, 1], [1, 1]], "index 1: the lower bound 2 is above"),
        (np.array([[0, 0], [0, np.nan]]), np.ones((2, 2)), "index 1: .*finite"),
        (np.zeros((1, 2)), np.array([[1, np.inf]]), "index 0: .*finite"),
        ([[0, "one"]], [[1, 1]], "index 0: .*one"),
        ([0, 0], [1, 1], r"shape \(m, 2\)"),
        ([[0, 0]], [[1, 1], [2, 2]], "1 rows"),
        (np.ma.masked_equal([[0, 1]], 1), [[2, 2]], "masked"),
        ([[0, 0]], [[1e9, 1e9]], "memory limit"),
    ],
)
def test_bad_rows(lower, upper, cause):
    with pytest.raises(vf.InputError, match=cause):
        vf.points_in_boxes(PLANE, lower, upper)


@pytest.mark.parametrize("function", [vf.count_boxes, vf.points_in_boxes])
def test_an_undecided_point_names_its_box(function):
    with pytest.raises(vf.UndecidedError, match="index 1"):
        function(PLANE, [[0, 0], [0, 0]], [[3, 3], [arb(3, 1e-9), 4]])
