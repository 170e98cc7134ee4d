import oracle
import pytest
from flint import arb, ctx
from hypothesis import given
from hypothesis import strategies as st

import verified_frolov as vf


@given(oracle.boxes(dims=[1, 2, 4]), st.integers(4, 24))
def test_fixed_precision_brackets_the_true_set(bounds, bits):
    lattice, box = vf.chebyshev_lattice(len(bounds[0])), vf.Box(*bounds)
    truth = oracle.brute_force(*([oracle.value(b) for b in side] for side in bounds))
    found = vf.points(lattice, box, engine="arb", bits=bits)
    sure = oracle.vector_set(found)
    assert sure <= truth <= sure | set(found.ambiguous)
    result = vf.count(lattice, box, engine="arb", bits=bits)
    assert result.count_min == len(sure)
    assert result.ambiguous == found.ambiguous
    assert result.count_max == len(sure | set(found.ambiguous))
    assert result.certified == (not result.ambiguous) == (result.count is not None)


@pytest.mark.parametrize("engine", ["auto", "arb", "sphere", "cosets"])
def test_a_ball_for_a_bound_leaves_its_points_ambiguous(engine):
    lattice, box = vf.chebyshev_lattice(8), vf.Box(-2, arb(2, 1e-9))
    result = vf.count(lattice, box, engine=engine)
    assert result.count is None
    assert result.count_min == 18
    assert result.count_max == 19
    assert result.ambiguous == ((2, 0, 0, 0, 0, 0, 0, 0),)
    assert vf.count(lattice, vf.Box(-2, arb(2.01, 1e-9)), engine=engine).count == 19
    blocks = list(vf.iter_points(lattice, box, engine=engine, block_size=6))
    assert sum((block.ambiguous for block in blocks), ()) == result.ambiguous


def test_a_wide_ball_gives_exactly_the_points_between_its_ends():
    lattice = vf.chebyshev_lattice(4)
    result = vf.count(lattice, vf.Box(-3, arb(9.4, 0.25)))
    inner, outer = (oracle.vector_set(vf.points(lattice, vf.Box(-3, c))) for c in (9.15, 9.65))
    assert result.count_min == len(inner)
    assert set(result.ambiguous) == outer - inner


def test_an_ambiguous_point_alone_is_still_streamed():
    (block,) = vf.iter_points(vf.chebyshev_lattice(2), vf.Box(0.5, arb(1, 1e-9)))
    assert len(block) == 0
    assert not block.certified
    assert block.ambiguous == ((1, 0),)


@pytest.mark.parametrize("options", [{"bits": 200}, {}])
def test_symmetry_hides_no_ambiguous_point(options):
    bound = "sqrt(2)" if options else "exp(log(2)/2)"
    result = vf.count(vf.chebyshev_lattice(4), vf.Box(f"-{bound}", bound), **options)
    assert result.count_min == 3
    assert result.ambiguous == ((0, -1, 0, 0), (0, 1, 0, 0))


def test_ties_are_credited_to_algebra():
    result = vf.count(vf.chebyshev_lattice(8), vf.Box("-sqrt(2+sqrt(2))", "2*cos(pi/8)"))
    assert result.tiers == {"filter": 5, "balls": 0, "algebra": 4}


def test_blurred_bounds_are_refused():
    with pytest.raises(vf.LimitError, match="precision limit"):
        vf.count(vf.chebyshev_lattice(4), vf.Box(0, arb(1000, 10)))


def test_the_callers_precision_is_never_changed():
    lattice, before = vf.chebyshev_lattice(4), ctx.prec
    blocks = vf.iter_points(lattice, lattice.cube(900), engine="arb", block_size=100)
    assert {ctx.prec for _ in blocks} == {before}


def test_undecided_points_come_with_their_margins(frolov):
    lattice = vf.chebyshev_lattice(4)
    box, options = lattice.cube(2**10), {"engine": "arb", "bits": 8}
    counted, listed = vf.count(lattice, box, **options), vf.points(lattice, box, **options)
    true = {point.k: point.margin_ball for point in vf.closest_points(lattice, box, within=1)}
    for found in counted, listed:
        assert found.ambiguous
        for k, ball in zip(found.ambiguous, found.margins, strict=True):
            assert 0 in ball
            assert true[k] in ball
            assert ball.rad() < 0.5
    for command in "count", "nodes":
        line = f"{command} --dim 4 --scale 2^10 --engine arb --bits 8"
        found = frolov(f"{line} --json").json
        for k, (low, high) in zip(found["ambiguous"], found["margins"], strict=True):
            assert low <= true[tuple(k)] <= high
    assert "with a margin in [" in frolov(line).err
