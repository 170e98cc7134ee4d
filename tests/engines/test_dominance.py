"""Counting by dominance: the kernels against all pairs, and the join against its tree."""

import json
from fractions import Fraction

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.engines.join import bound, costs, dominance
from verified_frolov.engines.range_search.dominance import WEIGHT_BITS, Problem
from verified_frolov.engines.workers import Workers

LATTICE = vf.chebyshev_lattice(8)


def count_by(method, box, monkeypatch, **options):
    monkeypatch.setattr(costs, "_LEAST_FOR_DOMINANCE", 0 if method == "dominance" else 2**60)
    monkeypatch.setattr(costs, "LEAF_PAIRS", 300)  # so that small boxes have a deep recursion
    return vf.count(LATTICE, box, **options)


@given(
    sizes=st.tuples(st.integers(0, 1500), st.integers(0, 1500)),
    masks=st.tuples(*[st.sampled_from([2**30 - 1, 7, 7 << 27, 0x20101011, 0])] * 4),
    leaf_pairs=st.sampled_from([0, 1000, 2**19]),
    stack_rows=st.sampled_from([2, 4096]),
    seed=st.integers(0, 2**32),
)
def test_the_kernels_against_all_pairs(monkeypatch, sizes, masks, leaf_pairs, stack_rows, seed):
    """The masks crowd the keys into few values, so that ties and empty slabs are common."""
    monkeypatch.setattr(costs, "LEAF_PAIRS", leaf_pairs)
    monkeypatch.setattr(dominance, "_STACK_ROWS", stack_rows)
    rng = np.random.default_rng(seed)
    keys, limits = ((rng.integers(2**30, size=(n, 4)) & masks).astype(np.int32) for n in sizes)
    groups, weights = rng.integers(3, size=sizes[1]), rng.integers(9, size=sizes[1])
    counts = (keys[None] <= limits[:, None]).all(axis=2).sum(axis=1)
    tags = (groups << WEIGHT_BITS | weights).astype(np.int32)
    with Workers(2) as workers:
        found = dominance.dominated(Problem(keys, limits, tags), 3, workers)
    assert found.tolist() == [(counts * weights)[groups == g].sum() for g in range(3)]


def paired_box(rng, nudge):
    """A centred box whose paired axes are equally wide, with a face at a point."""
    point = LATTICE.point(rng.integers(-2, 3, 8).tolist())
    axis = max(range(8), key=lambda i: abs(float(point[i])))
    half_widths = [abs(point[axis]) + Fraction(int(n), 7) for n in rng.integers(1, 9, 4)]
    half_widths[axis % 4] = abs(point[axis]) + nudge
    return vf.Box([-h for h in half_widths * 2], half_widths * 2)


BOXES = [
    vf.Box(-20, 20),
    vf.Box(-20, 20, open=True),
    vf.Box(-11, "20+sqrt(2)"),
    vf.Box(0, 33, open="upper"),
    vf.Box([0, 1, 2, 3, -5, -6, -7, 8], [30, 41, 32, 33, 25, 34, 23, 38]),
    vf.Box(-1, 1),
    *(paired_box(np.random.default_rng(n), (n % 3 - 1) * oracle.NUDGE) for n in range(6)),
]


@pytest.mark.parametrize("box", BOXES, ids=range(len(BOXES)))
def test_faces_through_points_against_the_tree(monkeypatch, box):
    found, expected = (count_by(method, box, monkeypatch) for method in ("dominance", "tree"))
    assert found == expected
    assert found.tiers == expected.tiers
    assert found.rejected == expected.rejected


def test_a_wide_band_and_tiles_change_no_count(monkeypatch, any_band):
    box = LATTICE.cube(2**22)
    assert count_by("dominance", box, monkeypatch, max_memory="200K").count == 4194399


def test_each_shard_has_the_subtotal_that_the_tree_gives(monkeypatch, tmp_path):
    for method in ("dominance", "tree"):
        count_by(method, vf.Box(-25, 25), monkeypatch, shards=20, certificate=tmp_path / method)
    found, expected = (json.loads((tmp_path / m).read_text()) for m in ("dominance", "tree"))
    assert len(found["subtotals"]) > 10
    assert found == expected


def test_without_the_band_it_is_wrong(monkeypatch):
    boxes = [paired_box(np.random.default_rng(n), (-1) ** n * oracle.NUDGE) for n in range(16)]
    right = [count_by("tree", box, monkeypatch).count for box in boxes]
    monkeypatch.setattr(bound, "band", lambda x, y: np.zeros(2 * len(x)))
    # The outward roundings are a band of a few last places by themselves.
    for module in ("plan", "engine"):
        for name in ("up", "down"):
            monkeypatch.setattr(f"verified_frolov.engines.join.{module}.{name}", lambda v: v)
    assert [count_by("dominance", box, monkeypatch).count for box in boxes] != right


def test_a_count_that_the_proved_checker_confirmed():
    assert vf.count(LATTICE, LATTICE.cube(2**36)).count == 2**36 + 979
