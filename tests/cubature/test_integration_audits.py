"""The effect of a float run on the value of the rule."""

import pickle

import numpy as np
import pytest

import verified_frolov as vf
from verified_frolov.cubature.integration_audits import _TrueNodes

LATTICE = vf.chebyshev_lattice(4)
PROGRAM = vf.FloatModel("float32", divide=True, constants="computed")


def polynomial(x):
    return np.prod(140 * (0.25 - x**2) ** 3, axis=1)


def bump(x):
    with np.errstate(all="ignore"):
        return np.exp(-1 / (1 - 4 * x**2)).prod(axis=1)


@pytest.mark.parametrize(
    ("scale", "miscounted", "change", "error"),
    [(4323, -2.5e-26, 1.2e-7, -1.1e-8), (2**18, 0, 8.8e-8, -1.6e-14)],
)
def test_the_figures_of_a_compiled_program(scale, miscounted, change, error):
    found = vf.integration_audit(polynomial, LATTICE, scale, PROGRAM)
    parts = found.miscounted, found.change, found.value - 1
    assert parts == pytest.approx((miscounted, change, error), rel=0.05, abs=0)
    assert pickle.loads(pickle.dumps(found)).change == found.change


def test_the_miscounted_part_is_the_rounding_effect():
    def f(x):
        return np.stack([np.cos(x[:, 0]), 1j * x[:, 1] ** 2], axis=1)

    rule = vf.FrolovRule(lattice := vf.chebyshev_lattice(8), 3225)
    found = vf.integration_audit(f, lattice, 3225, "float32")
    assert (found.spurious, found.missed) == (0, 12)
    effect = rule.rounding_effect(f, vf.audit(lattice, rule.box, "float32"))
    assert found.miscounted == pytest.approx(effect, rel=1e-13)
    assert found.value == pytest.approx(rule.integrate(f), rel=1e-13)


def test_a_bump_that_is_infinite_just_outside_the_cube():
    rule = vf.FrolovRule(LATTICE, 4323)
    audit = vf.audit(LATTICE, rule.box, "float32")
    with pytest.raises(vf.InputError, match=r"just outside the cube.*zero_outside"):
        rule.rounding_effect(bump, audit)
    with pytest.raises(vf.InputError, match=r"just outside the cube.*zero_outside"):
        vf.integration_audit(bump, LATTICE, 4323, "float32")
    assert rule.rounding_effect(bump, audit, zero_outside=True) == 0
    found = vf.integration_audit(bump, LATTICE, 4323, "float32", zero_outside=True)
    assert found.miscounted == 0
    assert found.value == pytest.approx(rule.integrate(bump), rel=1e-13)
    assert 0 < abs(found.moved) < 1e-6 * found.value


@pytest.mark.parametrize(("low", "high"), [(0, 1), (-1, 1)])
def test_written_nodes_in_another_convention(low, high):
    def f(x):
        return np.exp(x @ [1, 2, 3, 4])

    true = vf.FrolovRule(LATTICE, 500).nodes()[:, LATTICE.sigma.argsort()]
    rows = np.vstack([true[2:], true[-1]]).round(7)
    found = vf.integration_audit(
        f, LATTICE, 500, nodes=low + (rows + 0.5) * (high - low), order="natural"
    )
    assert (found.spurious, found.missed) == (1, 2)
    assert found.value == pytest.approx(f(true).sum() / 500, rel=1e-13)
    assert found.miscounted == pytest.approx((f(true[-1]) - f(true[:2]).sum()) / 500, rel=1e-12)
    assert found.change == pytest.approx((f(rows).sum() - f(true).sum()) / 500, abs=1e-13)


def test_the_true_nodes_are_rounded_once():
    cube = LATTICE.cube(2**40)
    vectors = np.random.default_rng(0).integers(-300, 300, (50, 4))
    exact = [[float(x / (2 * cube.upper[0])) for x in LATTICE.point(k)] for k in vectors]
    assert _TrueNodes(LATTICE, cube, np.arange(4))(vectors).tolist() == exact


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "give a float model"),
        ({"model": "single", "nodes": [[0, 0, 0, 0]]}, "give a float model"),
        ({"model": "single", "order": "natural"}, "describe `nodes`"),
        ({"model": "quad"}, "only float32 and float64"),
        ({"nodes": vf.points(LATTICE, LATTICE.cube(99)).k}, "vectors k"),
        ({"nodes": [*vf.FrolovRule(LATTICE, 99).nodes(), [0.01] * 4]}, "is no node"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(vf.InputError, match=cause):
        vf.integration_audit(polynomial, LATTICE, 99, **options)
