"""What `converged` promises."""

import math

import numpy as np
import pytest

import verified_frolov as vf


def disc(x):
    return (x * x).sum(axis=1) < 1


def test_a_masked_value_is_refused():
    def dome(x):
        return np.ma.sqrt(1 - (x * x).sum(axis=1))

    with pytest.raises(vf.InputError, match="masked"):
        vf.integrate(dome, [-1, -1], 1, atol=1e-3, rng=0)
    found = vf.integrate(lambda x: dome(x).filled(0), [-1, -1], 1, atol=1e-3, rng=0)
    assert found.integral == pytest.approx(2 * math.pi / 3, abs=1e-3)


@pytest.mark.parametrize("size", [1e-300, 1e-170, 1e160, 1e305])
def test_the_standard_error_scales_with_the_integrand(size):
    plain = vf.integrate(disc, [-1, -1], 1, scale=500, rng=0)
    found = vf.integrate(lambda x: size * disc(x), [-1, -1], 1, scale=500, rng=0)
    assert found.integral / size == pytest.approx(plain.integral)
    assert found.standard_error / size == pytest.approx(plain.standard_error)


@pytest.mark.parametrize(("side", "value"), [(1e-100, 1e300), (1e100, 1e-300)])
def test_a_volume_beyond_the_range_of_doubles(side, value):
    found = vf.integrate(lambda x: np.full(len(x), value), [0] * 4, side, scale=4000, rng=0)
    assert found.integral / side == pytest.approx(1)


@pytest.mark.parametrize(
    ("f", "cause"),
    [(lambda x: np.exp(-(x * x).sum(axis=1)), "few nodes"), (lambda x: 0 * x[:, 0], "zero")],
)
def test_a_peak_that_the_nodes_miss(f, cause):
    with pytest.warns(RuntimeWarning, match=cause):
        found = vf.integrate(f, [-100] * 3, 100, atol=1e-3, max_evaluations=1e6, rng=0)
    assert found.converged is False


def test_each_component_has_its_own_tolerance():
    def f(x):
        return np.stack([1e-9 * np.exp(x.sum(axis=1)), disc(x)], axis=1)

    found = vf.integrate(f, [0, 0], 1, rtol=[1e-10, 0], atol=[0, 1e-2], rng=0)
    assert found.converged
    assert np.all(abs(found.integral - [1e-9 * (math.e - 1) ** 2, math.pi / 4]) < [3e-19, 1e-2])
    with pytest.raises(vf.InputError, match="shape"):
        vf.integrate(f, [0, 0], 1, rtol=[1, 1, 1])


def test_a_high_dimension_gets_a_warning_with_advice():
    with pytest.warns(RuntimeWarning, match="poor choice.*Sobol") as caught:
        vf.integrate(lambda x: np.ones(len(x)), [0] * 16, 1, scale=2**10, replicates=2, rng=0)
    assert caught[-1].filename == __file__


def test_a_rare_event_beside_its_normaliser():
    def f(x):
        return np.stack([np.ones(len(x)), disc(100 * (x - 0.5))], axis=1)

    with pytest.warns(RuntimeWarning, match="not converged"):
        assert not vf.integrate(f, [0, 0], 1, rtol=1e-3, max_evaluations=1e5, rng=0).converged
    found = vf.integrate(lambda x: x * [1, 0], [0, 0], 1, rtol=1e-3, atol=[0, 1e-9], rng=0)
    assert found.converged


def test_a_missed_peak_warns_without_a_tolerance_too():
    with pytest.warns(RuntimeWarning, match="may mean nothing.*few nodes"):
        vf.integrate(lambda x: np.exp(-(x * x).sum(axis=1)), [-100] * 3, 100, scale=2000, rng=0)


@pytest.mark.filterwarnings("ignore:not converged")
def test_two_replicates_keep_the_promise():
    options = {"rtol": 1e-3, "replicates": 2, "max_evaluations": 5e4}
    runs = [vf.integrate(disc, [0, 0], 1, rng=seed, **options) for seed in range(40)]
    misses = [run.converged and abs(run.integral * 4 / math.pi - 1) > 1e-3 for run in runs]
    assert sum(misses) <= 2


def gamma_density(shape):
    return lambda x: x[:, 0] ** (shape - 1) * np.exp(-x[:, 0]) / math.gamma(shape)


@pytest.mark.parametrize("shape", [0.1, 0.5, 13, 60])
def test_gamma_densities(shape):
    found = vf.integrate(gamma_density(shape), 0, np.inf, rtol=3e-4, rng=0)
    assert found.converged
    assert found.integral == pytest.approx(1, abs=3e-4)


HIDDEN_MASS = {  # the integrand, its limits, and its integral
    "at a face": (lambda x: 1 + 1e-3 * x[:, 0] ** -0.995, 0, 1, 1.2),
    "at a face of a square": (lambda x: x[:, 1] + 1e-3 * x[:, 0] ** -0.995, [0, 0], 1, 0.7),
    "in a gamma density": (gamma_density(0.01), 0, np.inf, 1),
    "in a tail": (lambda x: np.exp(1 - x[:, 0]) + 1e-3 * x[:, 0] ** -1.01, 1, np.inf, 1.1),
}


@pytest.mark.filterwarnings("ignore:not converged")
@pytest.mark.parametrize("name", HIDDEN_MASS)
def test_mass_beyond_the_outermost_nodes_is_not_called_converged(name):
    f, lower, upper, right = HIDDEN_MASS[name]
    for seed in range(3):
        found = vf.integrate(f, lower, upper, rtol=0.02, max_evaluations=3e5, rng=seed)
        assert not found.converged or found.integral == pytest.approx(right, rel=0.02)
    with pytest.warns(RuntimeWarning, match="may mean nothing"):
        vf.integrate(f, lower, upper, rng=0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("f", "lower", "right"),
    [
        (lambda x: x[:, 0] ** 12 * np.exp(-x[:, 0]), [0], math.factorial(12)),
        (
            lambda x: (x[:, 0] * x[:, 1]) ** 9 * np.exp(-x.sum(axis=1)),
            [0, 0],
            math.factorial(9) ** 2,
        ),
        (lambda x: np.exp(x[:, 0]) / (1 + np.exp(x[:, 0])) ** 2, [-np.inf], 1),
    ],
)
def test_infinity_times_zero_far_out_is_zero(f, lower, right):
    assert vf.integrate(f, lower, np.inf, rtol=1e-6, rng=0).integral == pytest.approx(right, 1e-6)
    assert vf.Rule(lower, np.inf).integrate(f) == pytest.approx(right, 1e-6)


@pytest.mark.parametrize("dim", [1, 2])
@pytest.mark.parametrize("edge", [5, 100])
def test_any_other_nan_is_still_refused(dim, edge):
    def f(x):
        return np.sqrt(edge - x[:, 0]) * np.exp(-x.sum(axis=1))

    with pytest.raises(vf.InputError, match="is nan at the node"):
        vf.integrate(f, [0] * dim, np.inf, rng=0)
