from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb, fmpq, fmpz
from hypothesis import given
from hypothesis import strategies as st

from verified_frolov import InputError
from verified_frolov.exact.balls import magnitude
from verified_frolov.exact.convert import to_real
from verified_frolov.exact.parser import parse
from verified_frolov.exact.real import Sign

ZEROS = [
    "sqrt(2)*sqrt(3)-sqrt(6)",
    "2*cos(pi/8)-sqrt(2+sqrt(2))",
    "sqrt(3+2*sqrt(2))-1-sqrt(2)",
    "4*cos(pi/5)-1-sqrt(5)",
    "sin(pi/7)^2+cos(pi/7)^2-1",
    "1/(sqrt(2)-1)-sqrt(2)-1",
    "(2+sqrt(5))^(1/3)-(1+sqrt(5))/2",
    "tan(pi/8)+1-sqrt(2)",
]


@pytest.mark.parametrize("text", ZEROS)
def test_zero_is_proved_and_near_zero_is_not_zero(text):
    assert parse(text).sign() is Sign.ZERO
    assert parse(f"{text}+1e-1000").sign() is Sign.POSITIVE
    assert parse(f"{text}-1e-40").sign() is Sign.NEGATIVE


@given(st.sampled_from(["sqrt(2)", "2*cos(pi/8)", "3^(1/3)", "1/(1+sqrt(3))"]), st.integers(1, 900))
def test_the_gap_holds_for_the_best_rational_approximations(text, bits):
    number = parse(text)
    close = number.ball(2000).mid().fmpq()
    best = Fraction(int(close.p), int(close.q)).limit_denominator(2**bits)
    difference = number - to_real(best)
    assert difference.sign() is not Sign.ZERO
    assert magnitude(difference.ball(4000)) > -difference._height.gap_bits()


@pytest.mark.parametrize("exponent", [10, 300, 1500])
def test_tiny_powers_of_a_unit_are_not_zero(exponent):
    assert parse(f"(sqrt(2)-1)^{exponent}+sqrt(6)-sqrt(2)*sqrt(3)").sign() is Sign.POSITIVE


def test_what_cannot_be_proved_is_unknown():
    assert parse("log(exp(1))-1").sign() is Sign.UNKNOWN
    assert (to_real(arb(1, 1e-9)) - to_real(arb(1, 1e-9))).sign() is Sign.UNKNOWN


def test_cancellation_is_made_up_for():
    assert float(parse("(1e300+sqrt(2))-1e300")) == 2**0.5


@pytest.mark.parametrize(
    ("given_value", "exact"),
    [
        (3, 3),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (np.array(4), 4),
        (fmpz(5), 5),
        (fmpq(1, 3), Fraction(1, 3)),
        (Fraction(-1, 3), Fraction(-1, 3)),
        (Decimal("0.1"), Fraction(1, 10)),
        (0.1, Fraction(3602879701896397, 2**55)),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (np.longdouble(3) / 8, Fraction(3, 8)),
        (sympy.Rational(2, 7), Fraction(2, 7)),
        (sympy.Float(0.1), Fraction(0.1)),
        (mpmath.mpf(-0.1), Fraction(-0.1)),
        (mpmath.mpf(0), 0),
        (arb(0.375), Fraction(3, 8)),
    ],
    ids=repr,
)
def test_conversion_is_exact(given_value, exact):
    assert to_real(given_value).rational == fmpq(*Fraction(exact).as_integer_ratio())


@pytest.mark.parametrize(
    ("given_value", "text"),
    [
        (2 * sympy.cos(sympy.pi / 8), "2*cos(pi/8)"),
        (sympy.sin(3 * sympy.pi / 32) / sympy.sqrt(3), "cos(13*pi/32)/sqrt(3)"),
        (sympy.GoldenRatio, "2*cos(pi/5)"),
        (sympy.log(3, 2, evaluate=False), "log(3)/log(2)"),
        (sympy.pi, "pi"),
        (mpmath.pi, "pi"),
    ],
)
def test_symbolic_numbers_stay_exact(given_value, text):
    assert (to_real(given_value) - parse(text)).sign() is Sign.ZERO


def test_intervals_become_balls():
    ball = to_real(mpmath.iv.mpf([1, 2])).ball()
    assert [x in ball for x in (0.99, 1, 2, 2.01)] == [False, True, True, False]


@pytest.mark.parametrize(
    "bad",
    [
        *(float("nan"), np.float32("inf"), Decimal("NaN"), arb("nan"), arb("inf")),
        *(mpmath.inf, mpmath.nan, mpmath.mpc(1, 1), mpmath.e, mpmath.mpf(2) ** 10**12),
        *(sympy.oo, sympy.nan, sympy.I, sympy.Symbol("x"), sympy.sqrt(-2)),
        *(
            sympy.cos(sympy.Function("exp")(1), evaluate=False),
            sympy.Function("cos")(1),
            [10**5000],
        ),
        *(True, np.True_, None, 1j, b"1", [1], 2**5000),
    ],
    ids=lambda bad: type(bad).__name__,
)
def test_other_values_are_refused(bad):
    with pytest.raises(InputError):
        to_real(bad)


def test_arithmetic_with_integers_on_either_side():
    root = parse("sqrt(2)")
    assert (2 / root - root + np.int64(1) - (3 - root) / (3 - root)).sign() is Sign.ZERO


def test_a_number_built_too_deep_is_refused():
    number = parse("pi")
    for i in range(2, 200):
        number += parse(f"sqrt({i})")
    with pytest.raises(InputError, match="nested"):
        to_real(number)
