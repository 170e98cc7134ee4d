import math
import sys
from fractions import Fraction

import pytest
from flint import arb, ctx, fmpq
from hypothesis import given
from hypothesis import strategies as st

from verified_frolov.exact import balls
from verified_frolov.exact.balls import Verdict, precision
from verified_frolov.exact.real import Sign


@pytest.mark.parametrize("answer", [*Verdict, *Sign])
def test_answers_refuse_bool(answer):
    with pytest.raises(TypeError):
        bool(answer)


def test_comparison_is_three_valued():
    assert balls.at_most(arb(1), arb(1)) is Verdict.YES
    assert balls.at_most(arb(2, 0.5), arb(1)) is Verdict.NO
    assert balls.at_most(arb(1, 0.5), arb(1)) is Verdict.UNKNOWN


def test_precision_is_restored_after_an_error():
    before = ctx.prec
    with pytest.raises(ZeroDivisionError), precision(7):
        _ = 1 / 0
    assert ctx.prec == before


def test_refine_doubles_up_to_the_cap():
    tried = []
    assert balls.refine(lambda: tried.append(ctx.prec), 10, 50) is None
    assert tried == [10, 20, 40, 50]


@given(st.fractions(), st.integers(-1100, 900), st.integers(2, 70))
def test_directed_rounding_encloses(fraction, shift, bits):
    exact = fraction * Fraction(2) ** shift
    with precision(bits):
        ball = arb(fmpq(exact.numerator, exact.denominator))
        assert balls.float_below(ball) <= exact <= balls.float_above(ball)
        assert balls.ceil(ball.lower()) <= math.ceil(exact)
        assert balls.floor(ball.upper()) >= math.floor(exact)
        assert abs(exact) < Fraction(2) ** balls.magnitude(ball)


def test_rounding_is_tight_and_survives_overflow():
    assert balls.float_below(arb(0.1)) == balls.float_above(arb(0.1)) == 0.1
    assert balls.float_above(arb(2**2000)) == math.inf
    assert balls.float_below(arb(2**2000)) == sys.float_info.max
    assert balls.float_above(arb((1, -2000))) == 5e-324


def test_power_of_a_ball_around_zero_is_finite():
    assert balls.power(arb(0, 1), 2).is_finite()
    assert balls.power(arb(-3), 5) == -243
