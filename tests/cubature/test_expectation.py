"""Expected values over independent random variables."""

import pickle
from statistics import NormalDist
from types import SimpleNamespace

import numpy as np
import pytest

import verified_frolov as vf

A = 1 / np.arange(1, 5)
MEAN = np.exp(A @ A / 2)
EXPONENTIAL = SimpleNamespace(ppf=lambda p: -np.log1p(-p), isf=lambda p: -np.log(p))


def lognormal(z):
    return np.exp(z @ A)


def test_a_gaussian_integral_within_a_budget():
    found = vf.expectation(lognormal, ["normal"] * 4, max_evaluations=2**16, rng=0)
    assert found.evaluations <= 2**16
    assert abs(found.integral - MEAN) < min(1e-7, 5 * found.standard_error)


def test_the_same_from_a_written_file(frolov, tmp_path):
    done = frolov("rule --distribution normal --dim 4 --max-nodes 65536 -o", tmp_path / "rule.csv")
    assert "4 standard normal variables" in done.err
    table = np.loadtxt(tmp_path / "rule.csv", delimiter=",", skiprows=1)
    assert len(table) <= 2**16
    assert abs(table[:, -1] @ lognormal(table[:, :-1]) - MEAN) < 1e-7


def test_a_distribution_for_each_axis_with_a_tolerance():
    def moments(x, power):
        return np.column_stack([x[:, 0] ** power, x[:, 0] * x[:, 1] ** 2])

    found = vf.expectation(moments, [EXPONENTIAL, "normal"], args=(4,), rtol=1e-9, rng=0)
    assert found.converged
    assert found.integral == pytest.approx([24, 1], rel=1e-9)


@pytest.mark.parametrize("sign", [1, -1])
def test_both_tails_are_accurate(sign):
    """Beyond eight standard deviations, 1 - p would round to 1."""
    found = vf.expectation(lambda z: np.exp(sign * 3 * z[:, 0] - 4.5), "normal", rng=0)
    assert found.integral == pytest.approx(1, abs=1e-14)
    nodes = vf.Rule(distribution="normal", scale=101).nodes[:, 0]
    assert sorted(nodes) == sorted(-nodes)
    assert nodes.max() > -NormalDist().inv_cdf(2.0**-53)


def test_scipy_s_distributions():
    stats = pytest.importorskip("scipy.stats")
    found = vf.expectation(lambda x: x, [stats.gamma(2), stats.beta(2, 6), stats.norm], rng=0)
    assert found.integral == pytest.approx([2, 0.25, 0], abs=1e-8)
    hard = [stats.poisson(3), stats.f(5, 10), stats.uniform()]
    found = vf.expectation(lambda x: np.c_[x[:, :2], np.log1p(-x[:, 2])], hard, rng=0)
    assert found.integral == pytest.approx([3, 1.25, -1], abs=1e-3)
    for bad, cause in (stats.gamma, "parameters"), (stats.norm([0, 1]), "fails"):
        with pytest.raises(vf.InputError, match=cause):
            vf.expectation(lambda x: x, [bad])


def test_a_tail_is_followed_only_as_far_as_it_is_finite():
    crude = SimpleNamespace(ppf=EXPONENTIAL.ppf, isf=lambda p: EXPONENTIAL.ppf(1 - p))
    found = vf.expectation(lambda x: x[:, 0], crude, rtol=1e-9, rng=0)
    assert found.converged
    assert found.integral == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("shape", [1, 1.1, 1.3])
def test_a_heavy_tail_beyond_that_point_is_noticed(shape):
    def ppf(p):
        return (1 - p) ** (-1 / shape)

    crude = SimpleNamespace(ppf=ppf, isf=lambda p: ppf(1 - p))
    with pytest.warns(RuntimeWarning, match="not converged"):
        found = vf.expectation(lambda x: x[:, 0], crude, rtol=1e-5, max_evaluations=2**20, rng=0)
    assert not found.converged


def test_a_mean_that_does_not_exist_does_not_converge():
    pareto = SimpleNamespace(ppf=lambda p: 1 / (1 - p), isf=lambda p: 1 / p)
    with pytest.warns(RuntimeWarning, match="not converged"):
        found = vf.expectation(lambda x: x[:, 0], pareto, rtol=0.01, max_evaluations=10**5, rng=0)
    assert not found.converged


def test_a_rule_takes_its_dimension_from_a_lattice_and_is_pickled():
    rule = vf.Rule(distribution="normal", lattice=vf.chebyshev_lattice(2), scale=99).randomized(0)
    assert rule.nodes.shape[1] == 2
    assert (pickle.loads(pickle.dumps(rule)).nodes == rule.nodes).all()


@pytest.mark.parametrize(
    ("distributions", "options", "cause"),
    [
        (["gaussian"], {}, "ppf and isf"),
        ([], {}, "each axis"),
        (None, {}, "for each variable"),
        (["normal"] * 3, {"lattice": vf.chebyshev_lattice(2)}, "2 axes"),
        (SimpleNamespace(ppf=EXPONENTIAL.isf, isf=EXPONENTIAL.ppf), {}, "wrong order"),
        (SimpleNamespace(ppf=lambda p: p * np.nan, isf=lambda p: p), {}, "gives nan"),
        (SimpleNamespace(ppf=lambda p: 0, isf=lambda p: 1), {}, "one number for each"),
    ],
)
def test_bad_distributions(distributions, options, cause):
    with pytest.raises(vf.InputError, match=cause):
        vf.expectation(lambda x: x[:, 0], distributions, **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--distribution normal", "needs --dim"),
        ("--distribution normal --dim 2 --lower 0 --upper 1", "or else --distribution"),
        ("--lower 0", "or else --distribution"),
        ("--distribution normal --dim 2 --digits 20", "doubles"),
    ],
)
def test_refusals(frolov, options, cause):
    done = frolov(f"rule --scale 9 {options}")
    assert done.status == 2
    assert cause in done.err
