import math

import numpy as np
import pytest

import verified_frolov as vf


def exponential(x):
    return np.exp(x.sum(axis=1))


@pytest.mark.parametrize("seed", range(3))
def test_exp_over_the_unit_cube(seed):
    found = vf.integrate(exponential, [0, 0, 0], [1, 1, 1], scale=2**14, rng=seed)
    assert abs(found.integral - (math.e - 1) ** 3) < 1e-8
    assert found.scale == 2**14
    assert found.converged is None


@pytest.mark.parametrize("dim", [*range(1, 14), 16])
def test_every_dimension(dim, recwarn):
    found = vf.integrate(
        lambda x: 1 + x[:, -1], ["-1/2"] * dim, 0.5, scale=2**9, rng=dim, smoothing=dim < 9
    )
    assert abs(found.integral - 1) <= 5 * found.standard_error + 1e-13 < 1


def test_any_box_and_any_kind_of_value():
    def f(x):
        return np.stack([x[:, 0] * x[:, 1], np.exp(1j * x[:, 1])], axis=1)

    found = vf.integrate(f, [-1, 0], [3, "pi"], rng=0)
    assert found.integral == pytest.approx([2 * math.pi**2, 8j], abs=1e-10)
    assert found.standard_error.shape == (2,)
    assert vf.integrate(f, [1, 0], [1, 5], scale=50).integral.tolist() == [0, 0]


def test_smoothing_matters_and_spares_the_faces():
    errors = [
        vf.integrate(exponential, [0, 0], 1, smoothing=s, rng=0).standard_error
        for s in (False, 2, True)
    ]
    assert errors[0] > 1e4 * errors[1] > 1e5 * errors[2]
    singular = vf.integrate(lambda x: (1 - x[:, 0]) ** -0.5, 0, 1, rng=0)
    assert singular.integral == pytest.approx(2, abs=1e-6)


def test_a_tolerance_is_met_or_reported():
    found = vf.integrate(exponential, [0] * 4, 1, tolerance=1e-7, rng=0)
    assert found.converged
    assert abs(found.integral - (math.e - 1) ** 4) < 1e-7
    rows = []

    def step(x):
        rows.append(len(x))
        return x.sum(axis=1) < 1

    with pytest.warns(RuntimeWarning, match="not converged"):
        found = vf.integrate(step, [0] * 3, 1, tolerance=1e-9, max_evaluations=10**5, rng=0)
    assert found.converged is False
    assert found.evaluations == sum(rows[2:]) <= 10**5


def test_a_seed_reproduces():
    first, second, other = (
        vf.integrate(exponential, [0] * 5, 1, scale=99, rng=s) for s in (1, 1, 2)
    )
    assert first == second != other


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"scale": 8, "tolerance": 1}, "not both"),
        ({"tolerance": 0}, "positive"),
        ({"tolerance": 1, "max_evaluations": 1}, "first estimate"),
        ({"atol": 1, "tolerance": 1}, "not both"),
        ({"randomization": "shift"}, "fixed-volume"),
        ({"replicates": 1}, "replicates"),
        ({"smoothing": -1}, "smoothing"),
        ({"rng": "seed"}, "rng"),
        ({"upper": math.nan}, "finite"),
        ({"lower": [0] * 17}, "default lattice"),
        ({"lattice": vf.chebyshev_lattice(4)}, "1 or 4 bounds"),
    ],
)
def test_bad_arguments(options, cause):
    with pytest.raises(vf.InputError, match=cause):
        vf.integrate(exponential, **{"lower": [0, 0], "upper": 1, "rng": 0, **options})


def test_a_singularity_that_doubles_blur_is_not_called_converged():
    with pytest.warns(RuntimeWarning, match="move that face to 0"):
        blurred = vf.integrate(lambda x: (1 - x[:, 0]) ** -0.5, 0, 1, tolerance=1e-10, rng=0)
    sharp = vf.integrate(lambda x: x[:, 0] ** -0.5, 0, 1, tolerance=1e-10, rng=0)
    assert not blurred.converged
    assert sharp.converged
    assert abs(sharp.integral - 2) < 1e-10 < abs(blurred.integral - 2)


@pytest.mark.parametrize(
    ("lower", "upper", "share"),
    [(0, math.inf, 0.5), ("-inf", 0, 0.5), (-np.inf, np.inf, 1), (math.inf, 0, -0.5), (3, 3, 0)],
)
def test_infinite_reversed_and_equal_limits(lower, upper, share):
    def f(x, rate):
        return np.exp(-rate * x[:, 0] ** 2) * x[:, 1]

    found = vf.integrate(f, [lower, 2], [upper, 0], args=(4,), rtol=1e-7, rng=0)
    assert found.integral == pytest.approx(-share * math.pi**0.5, 1e-7)
    assert found.converged


@pytest.mark.parametrize(
    ("f", "hint"), [(lambda x, y: x * y, "np.vectorize"), (lambda x: math.exp(x[0]), "one point")]
)
def test_a_hint_for_an_integrand_that_is_not_vectorised(f, hint):
    with pytest.raises(vf.InputError, match=hint):
        vf.integrate(f, [0, 0], 1)


def test_progress_is_shown_only_on_request(capsys):
    for progress in False, True:
        vf.integrate(exponential, 0, 1, scale=50, progress=progress)
        assert ("evaluations" in capsys.readouterr().err) == progress


def test_the_default_randomization_beats_the_paper_s():
    errors = [
        vf.integrate(exponential, [0] * 4, 1, scale=2**12, randomization=name, rng=0).standard_error
        for name in (None, "paper")
    ]
    assert 3 * errors[0] < errors[1]


@pytest.mark.parametrize(("dim", "scale", "most"), [(4, 2**12, 1e-6), (8, 2**16, 4e-5)])
def test_the_error_of_one_rule_on_a_product_peak(dim, scale, most):
    def peak(x):
        return np.prod(1 / (1 + 4 * (x - 0.3) ** 2), axis=1)

    found = vf.integrate(peak, [0] * dim, 1, scale=scale, rng=0)
    exact = ((math.atan(1.4) + math.atan(0.6)) / 2) ** dim
    assert math.hypot(found.integral - exact, found.standard_error * 7**0.5) < most * exact


class Counted:
    """The constant 1, which counts the points that it is given."""

    evaluations = 0

    def __call__(self, x):
        self.evaluations += len(x)
        return np.ones(len(x))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("budget", [200, 1000, 10_000])
@pytest.mark.parametrize("dim", [1, 4])
@pytest.mark.parametrize("options", [{}, {"randomization": "paper"}, {"rtol": 1e-30}])
def test_max_evaluations_is_kept(budget, dim, options):
    for seed in range(5):
        f = Counted()
        vf.integrate(f, [0] * dim, 1, max_evaluations=budget, rng=seed, **options)
        assert budget / 10 < f.evaluations <= budget


def test_a_scale_that_contradicts_max_evaluations_is_refused():
    options, f = {"scale": 1000, "rng": 0}, Counted()
    unlimited = vf.integrate(f, [0, 0], 1, **options)
    needed = f.evaluations
    assert vf.integrate(f, [0, 0], 1, max_evaluations=needed, **options) == unlimited
    with pytest.raises(vf.LimitError, match=f"the scale 1000 needs {needed}"):
        vf.integrate(f, [0, 0], 1, max_evaluations=needed - 1, **options)


def test_an_ample_max_evaluations_changes_nothing():
    found = vf.integrate(exponential, [0, 0], 1, max_evaluations=1e6, rng=0)
    assert found == vf.integrate(exponential, [0, 0], 1, rng=0)


def test_the_default_max_evaluations_does_not_limit_a_given_scale():
    def stop_at_the_nodes(x):
        if len(x) > 100:
            raise InterruptedError
        return x[:, 0]

    with pytest.raises(InterruptedError):
        vf.integrate(stop_at_the_nodes, [0, 0], 1, scale=2**24)
    with pytest.raises(vf.LimitError, match="max_evaluations"):
        vf.integrate(stop_at_the_nodes, [0, 0], 1, scale=2**24, max_evaluations=2**26)


def test_a_max_evaluations_that_no_scale_fits():
    with pytest.raises(vf.LimitError, match="even the scale 1"):
        vf.integrate(exponential, [0, 0], 1, max_evaluations=8, replicates=50, rng=0)
