"""Exact numbers, boxes and lattices behave as values."""

import pickle
import random
from decimal import Decimal
from fractions import Fraction

import expressions
import numpy as np
import pytest
import sympy
from flint import arb, fmpq
from hypothesis import given
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.exact.balls import precision
from verified_frolov.exact.convert import to_real
from verified_frolov.exact.parser import parse


@pytest.mark.parametrize(
    ("text", "other"),
    [
        ("1", 1),
        ("sqrt(2)^2", 2),
        ("sqrt(2)^2/6", Fraction(1, 3)),
        ("sqrt(2)^2/6", fmpq(1, 3)),
        ("cos(pi/3)", 0.5),
        ("cos(pi/3)", np.float32(0.5)),
        ("sqrt(3)^2/30", Decimal("0.1")),
        ("1e400", Decimal("1e400")),
        ("exp(cos(pi/2))", 1),
        ("2*cos(pi/8)", parse("sqrt(2+sqrt(2))")),
        ("pi+1", parse("pi+1")),
    ],
)
def test_equal_numbers_are_equal_and_hash_alike(text, other):
    number = parse(text)
    assert number == other
    assert (number != other) is False
    assert number <= other
    assert hash(number) == hash(other)
    assert number + parse("2^-3000") != other


def test_other_things_are_unequal():
    one = parse("1")
    assert not any(one == other for other in ("1", None, float("nan"), float("inf"), [1]))
    assert parse("0.1") != 0.1


def test_order_is_proved_or_refused():
    assert sorted(map(parse, ["pi", "sqrt(2)", "3"])) == [parse("sqrt(2)"), 3, parse("pi")]
    assert 1 < parse("sqrt(2)") < 1.5
    assert float("-inf") < parse("1") < float("inf")
    assert parse("log(exp(1))") != 1
    with pytest.raises(vf.UndecidedError):
        _ = parse("log(exp(1))") < 1


def test_boxes_points_and_lattices():
    lattice, ball = vf.chebyshev_lattice(4), arb(1, 1e-9)
    assert lattice.point([1, 0, 0, 0])[0] == 1
    assert lattice.point([1, 2, 3, 4]) == lattice.point([1, 2, 3, 4])
    assert len({vf.Box(0, 1), vf.Box("0", "sqrt(2)^2/2"), vf.Box(0, 2)}) == 2
    assert lattice.cube(16) == vf.Box(lattice.cube("2^4").lower, lattice.cube(16.0).upper)
    assert vf.Box(0, ball) != vf.Box(0, ball)  # two unknown numbers
    cubics = vf.polynomial_lattice("default:3"), vf.polynomial_lattice([1, 1, -2, -1])
    assert len({lattice, vf.chebyshev_lattice(4).dual().dual(), *cubics}) == 2
    assert cubics[0].dual() == cubics[1].dual() != cubics[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1/3", sympy.Rational(1, 3)),
        ("1/(1+sqrt(2))^3", (1 + sympy.sqrt(2)) ** -3),
        ("exp(pi)*log(3)+cos(1)", sympy.exp(sympy.pi) * sympy.log(3) + sympy.cos(1)),
        ("2*cos(pi/7)", 2 * sympy.cos(sympy.pi / 7)),
        ("root(x^3-3x+1;2)", sympy.CRootOf(sympy.Symbol("x") ** 3 - 3 * sympy.Symbol("x") + 1, 1)),
    ],
)
def test_sympify_is_exact(text, expected):
    assert sympy.sympify(parse(text)) == expected
    assert to_real(expected).ball(200).overlaps(parse(text).ball(200))


def test_a_ball_does_not_become_exact_in_sympy():
    ball = to_real(arb(1, 1e-3))
    with pytest.raises(sympy.SympifyError):
        sympy.sympify(ball)
    assert not to_real(sympy.Integer(2) * ball).is_exact
    assert ball != sympy.Float(1.0)


@given(st.integers(0, 10**6))
def test_a_respelt_number_hashes_alike(seed):
    generator = expressions.Generator(random.Random(0))
    generator.rng, generator.transcendental = random.Random(seed), False
    generator.leaves = [expressions.sqrt(expressions.TWO), expressions.number(Fraction(2, 7))]
    term = generator.leaves[seed % 2]
    a, b = parse(term.text), parse(generator.respell(term).text)
    assert a == b
    assert hash(a) == hash(b)


@given(st.integers(1, 2**30), st.integers(-5000, 5000), st.integers(2, 400))
def test_a_pickled_ball_keeps_every_bit(mantissa, exponent, bits):
    with precision(bits):
        balls = [arb(mantissa).sqrt(), arb(1, (mantissa, exponent)), arb((mantissa, exponent))]
    for ball, copy in zip(balls, pickle.loads(pickle.dumps(balls)), strict=True):
        assert copy.mid() == ball.mid()
        assert copy.rad() == ball.rad()
