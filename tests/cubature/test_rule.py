import math
import tracemalloc

import numpy as np
import pytest
from flint import acb, arb

import verified_frolov as vf
from verified_frolov.cubature.sums import Sum
from verified_frolov.exact.real import ONE

LATTICES = [
    vf.chebyshev_lattice(1),
    vf.chebyshev_lattice(4),
    vf.polynomial_lattice("default:3").dual(),
]


def bump(x):
    return np.prod(140 * (0.25 - x**2) ** 3, axis=1)


def test_the_error_on_a_smooth_bump():
    errors = [
        abs(vf.FrolovRule(vf.chebyshev_lattice(4), 2**m).integrate(bump) - 1) for m in (12, 16)
    ]
    assert errors[0] == pytest.approx(2.9e-8, rel=0.02)
    assert errors[1] < 1e-12


def test_the_weight_is_not_one_over_the_count():
    rule = vf.FrolovRule(vf.chebyshev_lattice(4), 1000)
    assert rule.weight == 0.001
    assert rule.integrate(lambda x: np.ones(len(x))) == 1001 * 0.001


@pytest.mark.parametrize("lattice", LATTICES, ids=repr)
def test_randomised_nodes_are_those_of_section_4(lattice):
    rule = vf.FrolovRule(lattice, 500).randomized(7)
    matrix = (
        lattice.generator
        * (float(lattice.determinant) * 500) ** (-1 / lattice.dim)
        / rule.u[:, None]
    )
    assert rule.weight == pytest.approx(abs(np.linalg.det(matrix)))
    reach = np.ceil(np.abs(np.linalg.inv(matrix)).sum(axis=1) / 2) + 1
    block = np.stack(np.meshgrid(*(np.arange(-r, r + 1) for r in reach)), -1).reshape(
        -1, lattice.dim
    )
    points = (block + rule.v) @ matrix.T
    expected, nodes = points[np.abs(points).max(axis=1) <= 0.5], rule.nodes()
    assert np.allclose(
        nodes[np.argsort(nodes[:, 0])], expected[np.argsort(expected[:, 0])], 0, 1e-12
    )
    assert np.array_equal(nodes, vf.FrolovRule(lattice, 500, threads=1).randomized(7).nodes())


def test_a_seed_gives_the_rule_of_the_first_release():
    rule = vf.FrolovRule(vf.chebyshev_lattice(2), 100).randomized(5)
    assert rule.u.tolist() == [1.3050029237453802, 1.3079407897364936]
    assert rule.v.tolist() == [0.5153255610421419, 0.2858013800881416]


def test_a_rule_of_fixed_volume():
    base = vf.FrolovRule(vf.chebyshev_lattice(4), 1024)
    rules = [base.randomized(seed, randomization="fixed-volume") for seed in range(5)]
    assert {rule.weight for rule in rules} == {1 / 1024}
    assert len({rule.u[0] for rule in rules}) == 5
    assert all(abs(len(rule.nodes()) - 1024) < 30 for rule in rules)


def test_the_randomised_rule_is_unbiased_with_its_own_weight_only():
    base, rng = vf.FrolovRule(vf.chebyshev_lattice(2), 6), np.random.default_rng(1)
    rules = [base.randomized(rng) for _ in range(900)]
    values = [np.exp(3 * np.abs(rule.nodes()).sum(axis=1)) for rule in rules]
    truth = (2 * math.expm1(1.5) / 3) ** 2

    def score(weights):
        estimates = [w * v.sum() for w, v in zip(weights, values, strict=True)]
        return abs(np.mean(estimates) - truth) / (np.std(estimates) / 30)

    assert score([rule.weight for rule in rules]) < 2.5
    assert score([base.weight * rule.u.prod() for rule in rules]) > 4


def test_the_standard_error_is_that_of_the_replicates():
    rule, rng = vf.FrolovRule(vf.chebyshev_lattice(2), 100), np.random.default_rng(3)
    values = [rule.randomized(rng).integrate(bump) for _ in range(5)]
    found = rule.estimate(bump, replicates=5, rng=3)
    assert (found.integral, found.standard_error) == pytest.approx(
        (np.mean(values), np.std(values, ddof=1) / 5**0.5)
    )


def test_complex_and_vector_values():
    rule = vf.FrolovRule(vf.chebyshev_lattice(2), 2**14)
    assert rule.integrate(lambda x: (1 + 2j) * bump(x)) == pytest.approx(1 + 2j)
    assert rule.integrate(lambda x: bump(x)[:, None] * x**2) == pytest.approx([1 / 36] * 2)
    assert rule.integrate(lambda x: x[:, 0] > 0) == pytest.approx(0.5, abs=1e-3)


def test_sums_survive_cancellation_across_blocks():
    rng, total = np.random.default_rng(0), Sum(np.zeros(()), ONE)
    large = rng.normal(size=1001) * 1e15
    blocks = [large, rng.normal(size=777), -rng.permutation(large)]
    for block in blocks:
        total.add(block)
    assert total.value() == pytest.approx(math.fsum(np.concatenate(blocks)), abs=1e-11)


def test_integration_streams():
    rule = vf.FrolovRule(vf.chebyshev_lattice(4), 2**23, threads=2)
    tracemalloc.start()
    try:
        rule.integrate(lambda x: x[:, 0])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 2**23 * 32 / 4


@pytest.mark.parametrize(
    ("f", "cause"),
    [
        (lambda x: x.sum(), r"returned shape \(\)"),
        (lambda x: x[0] + x[1], r"points of shape \(3, 2\) the integrand returned shape \(2,\)"),
        (lambda x: x @ x.T, r"returned shape \(4, 4\)"),
        (lambda x: ["a"] * len(x), "real or complex"),
        (lambda x: np.where(x[:, 0] == 0, np.nan, 1), r"nan at the node \[0.0, 0.0\]"),
        (3, "must be a function"),
    ],
)
def test_bad_integrands(f, cause):
    with pytest.raises(vf.InputError, match=cause):
        vf.FrolovRule(vf.chebyshev_lattice(2), 100).integrate(f)


def test_far_too_many_nodes_warn():
    with pytest.warns(RuntimeWarning, match="far more nodes"):
        assert len(vf.FrolovRule(vf.chebyshev_lattice(32), 2**10).nodes()) == 42323


@pytest.mark.parametrize("seed", [None, 1])
def test_an_enclosure_holds_the_sum(seed):
    rule = vf.FrolovRule(vf.polynomial_lattice("default:3"), 300)
    rule = rule if seed is None else rule.randomized(seed)
    ball = rule.enclose(lambda x: (x[0] + x[1] * x[2]).exp(), bits=200)
    assert ball.rad() < 1e-50
    assert float(ball) == pytest.approx(
        rule.integrate(lambda x: np.exp(x[:, 0] + x[:, 1] * x[:, 2])), 1e-14
    )
    assert rule.enclose(lambda x: (x[0] + x[1] * x[2]).exp(), bits=12).contains(ball)
    assert rule.enclose(lambda x: acb(0, 1)).imag.overlaps(rule.enclose(lambda x: 1))
    for bad in (0.5, arb("nan")):
        with pytest.raises(vf.InputError, match="no finite ball"):
            rule.enclose(lambda x, value=bad: value)


def test_the_effect_of_miscounted_nodes():
    lattice = vf.chebyshev_lattice(4)
    rule = vf.FrolovRule(lattice, 2**24)
    found = vf.audit(lattice, lattice.cube(2**24), "float32", shell_only=True)
    assert rule.rounding_effect(lambda x: np.ones(len(x)), found) == 8 / 2**24
    assert 0 < abs(rule.rounding_effect(bump, found)) < 1e-30
    with pytest.raises(vf.InputError, match="own lattice and box"):
        vf.FrolovRule(lattice, 2**23).rounding_effect(bump, found)


def test_a_rule_is_immutable_and_the_older_views_agree_with_it():
    lattice = vf.chebyshev_lattice(2)
    plain, older = vf.Rule(lattice=lattice, scale=99), vf.FrolovRule(lattice, 99)
    assert np.array_equal(plain.nodes, older.nodes())
    assert set(plain.weights) == {older.weight}
    assert plain.worst_case_error(1).overlaps(older.worst_case_error(1))
    rule = vf.Rule([0, 0], 1, max_nodes=300).randomized(3)
    nodes, weights = vf.cubature_rule([0, 0], 1, max_nodes=300, rng=3)
    assert np.array_equal(rule.nodes, nodes)
    assert np.array_equal(rule.weights, weights)
    assert rule.integrate(bump) == pytest.approx(weights @ bump(nodes))
    assert rule.worst_case_error(1).overlaps(vf.worst_case_error(nodes, 1, weights=weights))
    with pytest.raises(AttributeError, match="scale cannot be set"):
        rule.scale = 5
    with pytest.raises(ValueError, match="read-only"):
        rule.nodes[0] = 0
    with pytest.raises(vf.InputError, match="limits 0 and 1"):
        vf.Rule(0, 2).worst_case_error(1)


def test_the_box_of_the_papers_rule_can_still_be_replaced():
    rule = vf.FrolovRule(vf.chebyshev_lattice(1), 4)
    rule.box = rule.lattice.cube(4, open=True)
    assert sorted(rule.nodes()[:, 0]) == [-0.25, 0, 0.25]


def test_replicates_are_not_all_held_in_memory():
    tracemalloc.start()
    try:
        rules = vf.Rule([0] * 4, 1, scale=10).replicates(10**5, rng=0)
        assert rules[-1].size > 0
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 200 * len(rules)
