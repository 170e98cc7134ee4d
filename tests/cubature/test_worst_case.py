import json
import math
import random
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import sympy
from flint import acb, arb, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.choices import CUBES
from verified_frolov.cubature.exact_nodes import node_limbs
from verified_frolov.cubature.worst_case import costs, dominance, enclosure, limbs, pairs, space
from verified_frolov.engines.workers import Workers
from verified_frolov.exact.balls import ends
from verified_frolov.exact.convert import to_real

KNOWN = json.loads((Path(__file__).parents[1] / "data/worst-case.json").read_text())
LARGE = json.loads((Path(__file__).parents[1] / "data/large-worst-case.json").read_text())
X, Y, T = sympy.symbols("x y t")
ORDERS = 1, 2, 3, 4


@cache
def kernel(r):
    """K(x, y) for x <= y, from its definition as an integral."""
    primitive = sympy.Poly((T * (T + Y - X)) ** (r - 1), T).integrate().as_expr()
    return sympy.Poly(primitive.subs(T, X * (1 - Y)) / math.factorial(r - 1) ** 2, X, Y)


def integral(polynomial, lower=0, upper=1):
    primitive = sympy.Poly(polynomial, X).integrate().as_expr()
    return primitive.subs(X, upper) - primitive.subs(X, lower)


def sides(r, y):
    """K(., y), below y and above."""
    return kernel(r).as_expr().subs(Y, y), kernel(r).as_expr().subs(X, y).subs(Y, X)


@cache
def mean(r):
    below, above = sides(r, T)
    return sympy.expand(integral(below, 0, T) + integral(above, T, 1)).subs(T, X)


def exact_square(nodes, weights, orders):
    terms = {r: [(powers, Fraction(c.p, c.q)) for powers, c in kernel(r).terms()] for r in orders}

    def pair(r, x, y):
        return sum(c * min(x, y) ** i * max(x, y) ** j for (i, j), c in terms[r])

    total = math.prod(Fraction(integral(mean(r))) for r in orders)
    for x, w in zip(nodes, weights, strict=True):
        total -= 2 * w * math.prod(map(lambda r, t: Fraction(mean(r).subs(X, t)), orders, x))
        total += w * sum(
            v * math.prod(map(pair, orders, x, y)) for y, v in zip(nodes, weights, strict=True)
        )
    return total


@pytest.fixture(params=["pairs", "dominance"])
def method(request, monkeypatch):
    """Have every worst-case error found by this method."""
    own = getattr(costs, f"_by_{request.param}")
    monkeypatch.setattr(costs, "_by_pairs", own)
    monkeypatch.setattr(costs, "_by_dominance", own)


@pytest.mark.parametrize(
    "case",
    [pytest.param(case, marks=[pytest.mark.long] * (case != LARGE[0])) for case in LARGE],
    ids=lambda case: str(list(case.values())[:2]),
)
def test_large_rules(case):
    rule = vf.FrolovRule(vf.polynomial_lattice(case["polynomial"]), 2 ** case["log2_scale"])
    error = rule.worst_case_error(case["smoothness"])
    assert float(error) == pytest.approx(case["error"], rel=1e-5, abs=0)


@pytest.mark.parametrize("case", KNOWN, ids=lambda case: str(list(case.values())[:3]))
def test_known_errors(case):
    rule = vf.FrolovRule(vf.chebyshev_lattice(case["dim"]), 2 ** case["log2_scale"])
    error = rule.worst_case_error(case["smoothness"])
    assert len(rule.nodes()) == case["nodes"]
    assert float(error) == pytest.approx(case["error"], rel=1e-9, abs=0)
    assert error.rad() < 1e-6 * error


@pytest.mark.parametrize("r", ORDERS)
def test_the_kernel_reproduces_and_is_what_the_code_sums(r):
    f, (below, above) = (X * (1 - X)) ** r * (X**3 - 7 * X + 2), sides(r, T)
    left, right = (sympy.diff(f, X, r) * sympy.diff(side, X, r) for side in (below, above))
    assert sympy.expand(integral(left, 0, T) + integral(right, T, 1) - f.subs(X, T)) == 0
    shipped = sum(
        first * space.monomial(X, 1 - X, r, a) * second * space.monomial(1 - Y, Y, r, a)
        for a, (first, second) in enumerate(space.coefficients(r))
    )
    assert sympy.expand(shipped * space.peak(r) - kernel(r).as_expr()) == 0
    # Cauchy and Schwarz then bound K off the diagonal too.
    diagonal = space.peak(r) * (4 * X * (1 - X)) ** (2 * r - 1)
    assert sympy.expand(kernel(r).as_expr().subs(Y, X) - diagonal) == 0


@pytest.mark.parametrize("r", ORDERS)
def test_the_factors_are_as_small_as_the_error_bound_takes_them(r):
    for a, (first, second) in enumerate(space.coefficients(r)):
        top = Fraction(r + a, 2 * r - 1)
        largest = space.monomial(top, 1 - top, r, a)
        assert abs(first) * largest <= 16
        assert second * largest <= 64


@st.composite
def small_rules(draw):
    """Small denominators make many coordinates equal, and put some on faces."""
    dim, unit = (
        draw(st.integers(1, 3)),
        st.fractions(0, 1, max_denominator=draw(st.integers(2, 50))),
    )
    size = draw(st.sampled_from([1, 2, 4, 15]))
    nodes = draw(st.lists(st.tuples(*[unit] * dim), min_size=size, max_size=size))
    weights = [draw(st.fractions(-2, 2, max_denominator=9)) for _ in nodes]
    return nodes, weights, draw(st.tuples(*[st.sampled_from(ORDERS)] * dim))


def square_ball(nodes, weights, orders, method, size, threads=1):
    def source(size):
        units = np.array([[math.floor(t * limbs.ONE**size) for t in x] for x in nodes], object)
        exact = limbs.exact_weights(list(map(to_real, weights)), len(nodes), size)
        return limbs.from_integers(units, size), exact

    with Workers(threads) as workers:
        return enclosure.squared_error(source, orders, method, size, workers)


def holds_square(rule, method, size):
    low, high = ends(square_ball(*rule, method, size))
    return low <= exact_square(*rule) <= high


PLANS = [("pairs", 1), ("pairs", 3), ("dominance", 2), ("dominance", 6)]


@settings(max_examples=60)
@given(small_rules(), st.sampled_from(PLANS))
def test_the_ball_holds_the_exact_square_at_any_precision(rule, plan):
    assert holds_square(rule, *plan)


@pytest.mark.parametrize(
    ("module", "bound", "plan"),
    [(pairs, "term_error", ("pairs", 1)), (dominance, "product_error", ("dominance", 2))],
)
def test_it_would_not_without_the_error_of_its_terms(monkeypatch, module, bound, plan):
    rule = [(Fraction(3, 7),) * 3, (Fraction(6, 11),) * 3], [1, 1], (4, 4, 4)
    assert holds_square(rule, *plan)  # and this passes the trial, while the bound is whole
    monkeypatch.setattr(module, bound, lambda *_: 0)
    assert not holds_square(rule, *plan)


@pytest.mark.parametrize("orders", [(3,), (1, 4), (2, 2, 2), (4, 3, 2), (2, 1, 1, 2, 1)])
@pytest.mark.parametrize("grid", [3, 40, 2**70])
def test_each_method_tests_the_other(orders, grid, monkeypatch):
    """On a coarse grid whole nodes are equal, and on the finest some differ only past 60 bits."""
    rng = random.Random(grid)
    monkeypatch.setattr(dominance, "_BLOCK", 256)
    monkeypatch.setattr(costs, "TASK_MEMORY", 2**18)  # the terms are then shared among tasks
    steps = [rng.randint(0, grid) for _ in range(200)] + [grid // 3 + i % 2 for i in range(9)]
    nodes = [[Fraction(rng.choice(steps), grid) for _ in orders] for _ in range(600)]
    rule = nodes, [Fraction(rng.randint(-3, 9), 1800) for _ in nodes], orders
    one, other = square_ball(*rule, "pairs", 3), square_ball(*rule, "dominance", 6, threads=2)
    assert one.overlaps(other)
    assert min(one.rel_accuracy_bits(), other.rel_accuracy_bits()) > 30


@settings(max_examples=40)
@given(st.integers(1, 5), st.integers(1, 300), st.integers(0, 99), st.booleans())
def test_the_dominance_sums(dim, count, seed, is_diagonal):
    rng = np.random.default_rng(seed)
    order = np.tile(np.arange(count, dtype=np.int32), (dim, 1))
    ranks = order if is_diagonal else rng.permuted(order, axis=1)
    sources, targets = rng.integers(-(2**40), 2**40, (count, 3)), np.zeros((count, 3), np.int64)
    list(dominance.add_below(ranks, sources, targets))
    assert (targets == (ranks[:, :, None] > ranks[:, None, :]).all(axis=0) @ sources).all()


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64, np.longdouble])
@pytest.mark.parametrize("coordinates", ["unit", "centred", "symmetric"])
def test_floats_are_the_exact_numbers_that_they_are(method, dtype, coordinates):
    rng, (low, high) = np.random.default_rng(0), CUBES[coordinates]
    nodes = (rng.uniform(low, high, (9, 2)).astype(dtype) / 3 * 3).clip(low, high)
    nodes[:3] = (
        [low, high],
        [1e-7, 0.25],
        [np.finfo(dtype).smallest_subnormal if dtype != np.longdouble else 0, 0.5],
    )
    weights = rng.normal(0.1, 0.1, 9).astype(dtype)
    exact = np.frompyfunc(lambda x: Fraction(*x.as_integer_ratio()), 1, 1)
    unit, volume = (
        (exact(nodes.astype(np.longdouble)) - Fraction(low)) / int(high - low),
        int(high - low) ** 2,
    )
    least, most = ends(vf.worst_case_error(nodes, [1, 3], weights=weights, coordinates=coordinates))
    square = exact_square(unit.tolist(), exact(weights.astype(np.longdouble)) / volume, (1, 3))
    assert least**2 <= square <= most**2


@pytest.mark.parametrize("shift", [0, 10**30])
def test_a_rule_s_nodes_in_limbs_are_within_two_units(shift):
    """The box has points on its faces, and the vectors of the distant one pass 64 bits."""
    lattice, box = vf.chebyshev_lattice(4), vf.Box([shift] * 4, shift + 7)
    vectors = vf.points(lattice, box).k
    found = limbs.to_integers(node_limbs(lattice, box, vectors, 3))
    for k, units in zip(vectors.tolist(), found.tolist(), strict=True):
        for x, own in zip(lattice.point(k), units, strict=True):
            assert abs(float((x - shift) / 7 * 2**60 - own)) < 2
    assert 0 == found.min() < 2**60 - 2 < found.max() <= 2**60


def test_a_smoothness_for_each_axis_and_the_relative_error(method):
    """A product rule's kernel sums are products of those of its factors."""
    line = [Fraction(1, 4), Fraction(2, 3)]
    nodes, weights = [(x, y) for x in line for y in line], [Fraction(1, 4)] * 4
    relative = vf.worst_case_error(nodes, (1, 2), relative=True)
    square = exact_square(nodes, weights, (1, 2)) * 12 * 720
    assert float(relative) == pytest.approx(math.sqrt(square), rel=1e-7)
    rule = vf.FrolovRule(vf.chebyshev_lattice(2), 64)
    assert rule.worst_case_error([2, 2]).overlaps(rule.worst_case_error(2))
    ball = rule.enclose_integral(
        lambda x: (0.25 - x[0] * x[0]) * (0.25 - x[1] * x[1]) ** 2, [1, 2], 1
    )
    assert ball.contains(arb(fmpq(1, 180)))
    with pytest.raises(vf.InputError, match="across each face"):
        rule.enclose_integral(lambda x: (0.25 - x[0] * x[0]) * (0.25 - x[1] * x[1]), [1, 2], 9)


def test_too_low_a_guess_of_the_precision_is_raised(method, monkeypatch):
    rule = vf.FrolovRule(vf.chebyshev_lattice(2), 2**10)
    sharp = rule.worst_case_error(3)
    monkeypatch.setattr(costs, "first_bits", lambda *_: 1)
    assert rule.worst_case_error(3).overlaps(sharp)
    assert rule.worst_case_error(3).rel_accuracy_bits() >= 22


@pytest.mark.parametrize("r", ORDERS)
def test_the_extremal_function_attains_the_bound(r):
    """It is the integral of K less the rule's sum of it: a polynomial between any two nodes."""
    nodes = [Fraction(1, 5), Fraction(1, 2), Fraction(6, 7)]
    weights = [Fraction(1, 3), Fraction(2, 5), Fraction(1, 4)]
    cuts, error, square = [0, *nodes, 1], 0, 0
    for i in range(len(nodes) + 1):
        piece = mean(r) - sum(weights[j] * sides(r, y)[j < i] for j, y in enumerate(nodes))
        error += integral(piece, cuts[i], cuts[i + 1])
        error -= weights[i] * piece.subs(X, nodes[i]) if i < len(nodes) else 0
        square += integral(sympy.diff(piece, X, r) ** 2, cuts[i], cuts[i + 1])
    low, high = ends(vf.worst_case_error(nodes, r, weights=weights))
    assert low**2 <= Fraction(error**2 / square) <= high**2


@pytest.mark.parametrize("r", ORDERS)
def test_no_other_function_exceeds_it(r):
    rule = vf.FrolovRule(vf.polynomial_lattice("default:2"), 12).randomized(r)
    bound, rng, shares = float(rule.worst_case_error(r)), np.random.default_rng(r), []
    for _ in range(20):
        factors = [
            (X * (1 - X)) ** r * sympy.legendre(k, 2 * X - 1) for k in rng.integers(7, size=2)
        ]
        g, h = (sympy.lambdify(X, factor) for factor in factors)
        value = rule.integrate(lambda x, g=g, h=h: g(x[:, 0] + 0.5) * h(x[:, 1] + 0.5))
        polynomials = [sympy.Poly(factor, X) for factor in factors]
        square = math.prod(integral(p.diff((X, r)) ** 2) for p in polynomials)
        shares.append(
            abs(value - math.prod(map(integral, polynomials))) / math.sqrt(square) / bound
        )
    assert 0.02 < max(shares) <= 1


def test_tiles_threads_and_doubles_agree_with_the_true_nodes():
    rule = vf.FrolovRule(vf.polynomial_lattice("default:3").dual(), 700).randomized(1)
    error = rule.worst_case_error(2)
    for threads in 1, 2:
        given = vf.worst_case_error(
            rule.nodes(), 2, weights=rule.weight, centred=True, threads=threads
        )
        assert float(given) == pytest.approx(float(error), rel=1e-7, abs=0)


def test_a_rule_with_no_node_errs_by_the_norm_of_the_integral(method):
    rule = vf.FrolovRule(vf.chebyshev_lattice(1), "1/1000").randomized(0)
    assert len(rule.nodes()) == 0
    assert float(rule.worst_case_error(1)) == pytest.approx(12**-0.5)


def test_a_proved_integral():
    rule = vf.FrolovRule(vf.chebyshev_lattice(2), 2**8)

    def f(x):
        return math.prod((0.25 - t * t) ** 2 for t in x)

    ball = rule.enclose_integral(f, 2, "4/5")
    assert ball.contains(arb(fmpq(1, 900)))
    assert not rule.enclose(f).overlaps(arb(fmpq(1, 900)))
    assert ball.rad() < 2.2e-7
    turned = rule.enclose_integral(lambda x: acb(0, f(x)), 2, "4/5")
    assert turned.contains(acb(0, fmpq(1, 900)))
    with pytest.raises(vf.InputError, match="negative"):
        rule.enclose_integral(f, 2, -1)


@pytest.mark.parametrize(
    ("nodes", "options", "cause"),
    [
        ([[0.5]], {"r": 5}, "smoothness"),
        ([], {}, "shape"),
        ([[0.5, -0.25]], {}, "are they centred"),
        ([[0.75]], {"centred": True}, "outside"),
        ([[math.nan]], {}, "finite"),
        ([["sqrt(2)/2"]], {}, "rational"),
        ([[0.5]], {"weights": [1, 2]}, "one weight"),
        ([[0.5]], {"weights": arb(1, 1)}, "exact"),
        ([[0.5, 0.5]], {"r": [1, 2, 2]}, "one number or 2"),
        (np.zeros((2**19, 12)), {}, "work limit"),
    ],
)
def test_bad_rules(nodes, options, cause):
    with pytest.raises(vf.InputError, match=cause):
        vf.worst_case_error(nodes, **{"r": 2, **options})


def test_nodes_in_a_wrong_order_fail_the_trial(monkeypatch):
    monkeypatch.setattr(dominance, "_ranks", lambda limbs: limbs[1].argsort().astype(np.int32))
    with pytest.raises(vf.SetupError, match="wrong sum"):
        dominance._pass_trial.__wrapped__(2)
