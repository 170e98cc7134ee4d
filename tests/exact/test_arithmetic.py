"""Exact numbers work with Python's operators and built-in functions, and never guess."""

import math
import operator
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import arb, fmpq
from hypothesis import given
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.exact.convert import to_real
from verified_frolov.exact.parser import parse

ROOT_TWO = parse("sqrt(2)")
ROUNDINGS = [int, round, math.floor, math.ceil, math.trunc]
OPERATORS = [operator.add, operator.sub, operator.mul, operator.truediv]


@pytest.mark.parametrize("function", [*ROUNDINGS, abs, bool, lambda x: round(x, 1)])
@pytest.mark.parametrize("nudge", [0, Fraction(1, 10**60), Fraction(-1, 10**60)])
def test_at_ties_and_beside_them(function, nudge):
    for twentieths in range(-50, 51, 5):
        value = Fraction(twentieths, 20) + nudge
        assert function(to_real(value)) == function(value)
        assert function(ROOT_TWO**2 - 2 + value) == function(value)


@given(st.integers(1, 10**200))
def test_the_integer_part_of_a_root(n):
    assert int(to_real(n) ** 0.5) == math.isqrt(n)


@pytest.mark.parametrize("function", ROUNDINGS)
def test_the_result_is_a_python_integer(function):
    assert type(function(ROOT_TWO)) is int


def test_rounding_to_tens():
    assert round(1000 * ROOT_TWO, -1) == 1410


@pytest.mark.parametrize(
    ("function", "number"),
    [
        (int, "exp(log(3))"),
        (math.floor, "exp(log(3))"),
        (math.ceil, "exp(log(3))"),
        (round, "exp(log(5/2))"),
        (abs, "exp(log(3))-3"),
        (bool, "exp(log(3))-3"),
        (int, arb(3, 1e-9)),
        (math.floor, arb(0.5, 100)),
        (math.floor, arb(0.75, 0.3)),
        (round, arb(2.5, 1e-9)),
        (abs, arb(0, 1)),
    ],
)
def test_what_cannot_be_decided_is_not_guessed(function, number):
    with pytest.raises(vf.UndecidedError):
        function(to_real(number))


@pytest.mark.parametrize(
    ("function", "number", "right"),
    [
        (round, "exp(log(3))", 3),
        (int, "exp(log(3))-3", 0),
        (math.floor, arb(-2.5, 0.25), -3),
        (round, arb(3, 0.25), 3),
    ],
)
def test_a_doubt_that_does_not_matter(function, number, right):
    assert function(to_real(number)) == right


@pytest.mark.parametrize("operation", OPERATORS)
@pytest.mark.parametrize(
    "other", [0.1, np.float64(0.1), np.float32(0.1), Decimal("0.1"), Fraction(1, 3), np.int8(3)]
)
def test_other_numbers_are_taken_exactly(operation, other):
    exact = Fraction(other.item() if isinstance(other, np.generic) else other)
    assert operation(ROOT_TWO**2, other) == operation(2, exact)
    assert operation(other, ROOT_TWO**2) == operation(exact, 2)


def test_numbers_of_other_libraries():
    assert ROOT_TWO * fmpq(1, 2) == 1 / ROOT_TWO
    assert (ROOT_TWO * np.array([1, 2])).tolist() == [ROOT_TWO, 2 * ROOT_TWO]
    assert ROOT_TWO * sympy.sqrt(2) == 2


@pytest.mark.parametrize(
    ("found", "text"),
    [
        (ROOT_TWO**-3, "sqrt(2)/4"),
        (ROOT_TWO**0, "1"),
        (ROOT_TWO ** Fraction(2, 3), "2^(1/3)"),
        ((-ROOT_TWO) ** 3, "-2*sqrt(2)"),
        (2 ** parse("1/2"), "sqrt(2)"),
        (ROOT_TWO**ROOT_TWO, "sqrt(2)^sqrt(2)"),
    ],
)
def test_powers(found, text):
    assert found == parse(text)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: ROOT_TWO * math.nan, vf.InputError, "not a finite number"),
        (lambda: math.inf + ROOT_TWO, vf.InputError, "not a finite number"),
        (lambda: ROOT_TWO / 0.0, vf.InputError, "division by zero"),
        (lambda: (-ROOT_TWO) ** 0.5, vf.InputError, "a negative number"),
        (lambda: ROOT_TWO**10**9, vf.LimitError, "too large"),
        (lambda: ROOT_TWO + 1j, TypeError, "unsupported operand"),
    ],
)
def test_bad_operands(call, error, words):
    with pytest.raises(error, match=words):
        call()
