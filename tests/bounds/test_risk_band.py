"""The band of scales around N in which a float run at the scale N may err."""

import pytest
from bounds.thresholds import last_and_first
from bounds.truth import BITS, assert_holds_and_is_near, true_point, value

import verified_frolov as vf
from verified_frolov.floats.constants import sweep_allowance
from verified_frolov.rounding import every_scale


def risk_band(lattice, scale, model, ulps):
    return every_scale.risk_band(lattice, scale, model, sweep_allowance(model, lattice.dim, ulps))


def share(k, model, half_width, ulps=0):
    """The share of the band that a point takes, if the run errs on it at this true half-width."""
    lattice = vf.chebyshev_lattice(len(k))
    scale = (2 * half_width) ** lattice.dim / value(lattice.determinant.ball(BITS))
    band = risk_band(lattice, int(scale), model, ulps)  # it also holds for each larger scale
    excess = (max(abs(true_point(lattice, k))) / half_width) ** lattice.dim - 1
    return excess / band.above if excess > 0 else -excess / band.below


@pytest.mark.parametrize(
    ("k", "bits", "least"),
    [
        pytest.param((0, 97), 12, 0.5, id="spurious, d=2"),
        pytest.param((-4, -2, 56, -97), 12, 0.4, id="spurious, d=4"),
        pytest.param((-82916, 127902), 23, 0.24, id="missed, d=2"),
        pytest.param((8272, 6242, 10903, -7759), 19, 0.24, id="missed, d=4"),
    ],
)
def test_the_scale_at_which_a_run_begins_to_reach_a_point(k, bits, least):
    model = vf.FloatModel(bits)
    assert_holds_and_is_near([share(k, model, sum(last_and_first(k, model)) / 2)], least)


@pytest.mark.parametrize("is_spurious", [True, False])
def test_a_half_width_that_is_some_last_places_off(is_spurious):
    """The half-width is just above 2^15, where a last place is the largest part of it."""
    k, model, ulps = (3, 23200), vf.FloatModel("float32"), 200
    last, first = last_and_first(k, model)
    off = ulps * (first - last)
    half_width = first - off if is_spurious else last + off
    assert_holds_and_is_near([share(k, model, half_width, ulps)], 0.98)


def test_the_band_narrows_as_the_scale_grows():
    """A sweep uses the band of a window's first scale for the whole window."""
    lattice, model = vf.chebyshev_lattice(4), vf.FloatModel("float16")
    below, above = zip(*(risk_band(lattice, 10**n, model, 2) for n in range(9)), strict=True)
    assert list(below) == sorted(below, reverse=True)
    assert list(above) == sorted(above, reverse=True)
    assert above[0] > above[-1]


def test_a_format_too_coarse_for_the_band_is_refused():
    with pytest.raises(vf.LimitError, match="too coarse"):
        risk_band(vf.chebyshev_lattice(4), 1, vf.FloatModel(8), ulps=60)
