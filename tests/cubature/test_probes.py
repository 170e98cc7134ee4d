"""`enclose_integral` refuses an integrand that is plainly not what its caller says."""

import math
from fractions import Fraction

import pytest
from flint import acb, arb

import verified_frolov as vf
from verified_frolov.cubature.worst_case import probes, space

RULE = vf.FrolovRule(vf.polynomial_lattice("default:2"), 256)


def bump(t):
    return 0.25 - t * t


@pytest.mark.parametrize(
    "f",
    [
        lambda x: (x[0] + x[1]).exp(),
        lambda x: 1,
        lambda x: bump(x[0]) * (x[1] + 0.5),
        lambda x: bump(x[1]) * (x[0] - 0.5),
        lambda x: x[0] * x[1],
        lambda x: acb(bump(x[0]) * bump(x[1]), 1e-30),
    ],
    ids=["everywhere", "integer", "one upper face", "one lower face", "odd", "imaginary"],
)
def test_an_integrand_that_does_not_vanish_on_a_face(f):
    with pytest.raises(vf.InputError, match="must vanish on the faces"):
        RULE.enclose_integral(f, 1, 1000)


def with_zeros_of_order(order):
    return lambda x: math.prod([bump(x[0]) * bump(x[1])] * order)


@pytest.mark.parametrize("r", [2, 3, 4])
def test_a_derivative_that_does_not_vanish(r):
    with pytest.raises(vf.InputError, match="across each face must vanish"):
        RULE.enclose_integral(with_zeros_of_order(r - 1), r, 10**6)


def test_a_norm_that_is_far_too_small():
    with pytest.raises(vf.InputError, match="norm is larger"):
        RULE.enclose_integral(with_zeros_of_order(2), 2, "1/10")


@pytest.mark.parametrize("r", [1, 2, 3, 4])
def test_an_integrand_of_the_space_passes_with_its_exact_norm(r):
    # On one axis this is the integral of bump^r, and (2r)! times it is the squared norm.
    integral = Fraction(math.factorial(r) ** 2, math.factorial(2 * r + 1))
    ball = RULE.enclose_integral(with_zeros_of_order(r), r, math.factorial(2 * r) * integral)
    assert ball.contains(arb(integral.numerator**2) / integral.denominator**2)


def test_the_function_that_attains_the_bound_passes():
    """The tent is the kernel K(0, x) for r = 1, times 2."""
    rule = vf.FrolovRule(vf.chebyshev_lattice(1), 10)
    assert rule.enclose_integral(lambda x: 0.5 - abs(x[0]), 1, 1).contains(0.25)


@pytest.mark.parametrize("r", [1, 2, 3, 4])
def test_the_bound_is_the_root_of_the_kernels_diagonal(r):
    x, rest = Fraction(1, 8), Fraction(7, 8)
    diagonal = space.peak(r) * sum(
        first * space.monomial(x, rest, r, a) * second * space.monomial(rest, x, r, a)
        for a, (first, second) in enumerate(space.coefficients(r))
    )
    found = float(probes._largest_value([-0.375], (r,)))
    assert found == pytest.approx(math.sqrt(diagonal), rel=1e-12, abs=0)


def nan_on_the_faces(x):
    return bump(x[0]) * bump(x[0]) / bump(x[0]) * bump(x[1])


def raises_on_the_faces(x):
    if bump(x[0]) == 0:
        raise ZeroDivisionError
    return bump(x[0]) * bump(x[1])


@pytest.mark.parametrize("f", [nan_on_the_faces, raises_on_the_faces])
def test_a_formula_that_has_no_value_on_a_face_is_not_refused(f):
    assert RULE.enclose_integral(f, 1, "1/3").contains(arb(1) / 36)
