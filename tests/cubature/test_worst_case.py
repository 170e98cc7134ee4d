import json
import math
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
from verified_frolov.cubature.worst_case import enclosure, space
from verified_frolov.engines.workers import Workers
from verified_frolov.exact.balls import ends
from verified_frolov.exact.convert import to_real

KNOWN = json.loads((Path(__file__).parents[1] / "data/worst-case.json").read_text())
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


def exact_square(nodes, weights, r):
    terms = [(powers, Fraction(c.p, c.q)) for powers, c in kernel(r).terms()]

    def pair(x, y):
        return sum(c * min(x, y) ** i * max(x, y) ** j for (i, j), c in terms)

    total = Fraction(integral(mean(r))) ** len(nodes[0])
    for x, w in zip(nodes, weights, strict=True):
        total -= 2 * w * math.prod(Fraction(mean(r).subs(X, t)) for t in x)
        total += w * sum(
            v * math.prod(map(pair, x, y)) for y, v in zip(nodes, weights, strict=True)
        )
    return total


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
    dim, unit = draw(st.integers(1, 3)), st.fractions(0, 1, max_denominator=50)
    nodes = draw(st.lists(st.tuples(*[unit] * dim), min_size=1, max_size=4))
    return nodes, [draw(st.fractions(-2, 2, max_denominator=9)) for _ in nodes]


def holds_square(nodes, weights, r, limbs):
    def scaled(bits):
        yield np.array([[math.floor(t * 2**bits) for t in x] for x in nodes], object)

    with Workers(1) as workers:
        ball = enclosure.squared_error(scaled, list(map(to_real, weights)), r, limbs, workers)
    low, high = ends(ball)
    return low <= exact_square(nodes, weights, r) <= high


@settings(max_examples=40)
@given(small_rules(), st.sampled_from(ORDERS), st.sampled_from([1, 3]))
def test_the_ball_holds_the_exact_square_at_any_precision(rule, r, limbs):
    assert holds_square(*rule, r, limbs)


def test_it_would_not_without_the_error_of_its_terms(monkeypatch):
    rule = [(Fraction(3, 7),) * 3, (Fraction(6, 11),) * 3], [1, 1]
    assert holds_square(*rule, 4, 1)
    monkeypatch.setattr(enclosure, "term_error", lambda *_: 0)
    assert not holds_square(*rule, 4, 1)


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


def test_a_rule_with_no_node_errs_by_the_norm_of_the_integral():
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
        (np.zeros((2**19, 8)), {}, "products"),
    ],
)
def test_bad_rules(nodes, options, cause):
    with pytest.raises(vf.InputError, match=cause):
        vf.worst_case_error(nodes, **{"r": 2, **options})
