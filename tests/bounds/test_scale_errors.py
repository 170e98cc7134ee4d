"""The error of N(x), the scale at which a point enters the cube."""

from fractions import Fraction

import numpy as np
import pytest
from bounds.truth import BITS, assert_holds_and_is_near, to_fractions, true_point, value

import verified_frolov as vf
from verified_frolov.engines.join import JoinShells
from verified_frolov.enumeration import placing
from verified_frolov.enumeration.job import Options
from verified_frolov.enumeration.scales.entering import CubeShell, _Scales
from verified_frolov.exact.real import rational

PLANE, CUBIC = vf.chebyshev_lattice(2), vf.polynomial_lattice("default:3")


def true_scales(lattice, radii):
    return (2 * radii) ** lattice.dim / value(lattice.determinant.ball(BITS))


@pytest.mark.parametrize(
    ("dim", "position_error", "least"),
    [(1, 0, 0.28), (2, 0, 0.29), (8, 0, 0.23), (8, 2**-40, 0.999)],
)
def test_scale_error(dim, position_error, least):
    lattice, shares = vf.chebyshev_lattice(dim), []
    for largest in np.geomspace(1, 2, 10):
        scales = _Scales(lattice, rational(0), rational(10, 3), origin=0)
        positions = np.random.default_rng(0).uniform(0.99, 1, 100) * largest
        radii = (to_fractions(positions) - Fraction(position_error)) * Fraction(10, 3)
        found = np.abs(to_fractions(scales.at(positions)) - true_scales(lattice, radii))
        shares.append(found / scales.error(largest, position_error))
    assert_holds_and_is_near(shares, least)


def shell_shares(lattice, first, last):
    """For each part of the shell between two scales, the worst share of that part's error."""
    shell = CubeShell(lattice, rational(first), last, first, Options(threads=1))
    for part in shell.entrants(with_inside=False):
        vectors = part.vectors(np.arange(len(part.scales)))
        radii = np.array([max(abs(true_point(lattice, k))) for k in vectors], object)
        found = np.abs(to_fractions(part.scales) + first - true_scales(lattice, radii))
        yield found.max(initial=0) / part.error


@pytest.mark.parametrize(("dim", "least"), [(2, 0.18), (4, 0.15), (8, 0.05)])
def test_a_shell_from_the_join(dim, least):
    assert_holds_and_is_near(shell_shares(vf.chebyshev_lattice(dim), 10**6, 10**6 + 3000), least)


@pytest.mark.parametrize(("first", "least"), [(1, 0.07), (10**12, 0.07)], ids=["thick", "thin"])
def test_a_shell_from_slabs(first, least):
    assert_holds_and_is_near(shell_shares(CUBIC, first, first + 1000), least)


def test_a_point_at_an_edge_of_a_thin_shell():
    """The point (n, n) is on an edge, where a coordinate along the slab may decide its scale."""
    shares = []
    for n in range(10**6, 10**6 + 12):
        scale = int(true_scales(PLANE, n))
        shares += shell_shares(PLANE, scale - 10, scale + 10)
    assert_holds_and_is_near(shares, 0.14)


# An engine's real error is too small to tell from that of Horner's rule. So in the tests below the
# engine errs by far more, and says so.
BLUR = 2.0**-8


def test_the_join_s_error_is_passed_on(monkeypatch):
    parts = JoinShells.parts

    def blurred(*arguments):
        for part in parts(*arguments):
            yield part._replace(radii=part.radii - BLUR, error=part.error + BLUR)

    monkeypatch.setattr(JoinShells, "parts", blurred)
    assert_holds_and_is_near(shell_shares(PLANE, 1000, 1500), 0.99)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_slab_s_errors_are_passed_on(monkeypatch, sign):
    axis = placing._axis

    def blurred(*arguments):
        factor, offset, low, high, error = axis(*arguments)
        return factor, offset + sign * BLUR, low, high, error + BLUR

    monkeypatch.setattr(placing, "_axis", blurred)
    assert_holds_and_is_near(shell_shares(CUBIC, 3000, 5000), 0.99)
