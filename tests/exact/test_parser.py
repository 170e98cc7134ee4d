import pickle

import pytest
from flint import fmpq
from hypothesis import assume, given
from hypothesis import strategies as st

from verified_frolov import InputError, LimitError
from verified_frolov.exact.parser import parse


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2^30", fmpq(2**30)),
        ("2**30", fmpq(2**30)),
        ("1e6", fmpq(10**6)),
        ("1_000_000", fmpq(10**6)),
        (" 0.1 ", fmpq(1, 10)),
        (".5E-1", fmpq(1, 20)),
        ("007.", fmpq(7)),
        ("\N{MINUS SIGN}2", fmpq(-2)),
        ("-2^2", fmpq(-4)),
        ("2^-1^2", fmpq(1, 2)),
        ("2^3^2", fmpq(512)),
        ("1-2-3", fmpq(-4)),
        ("12/2/3", fmpq(2)),
        ("(8/27)^(2/3)", fmpq(4, 9)),
        ("3*pi/(2*pi)", fmpq(3, 2)),
        ("pi-pi", fmpq(0)),
        ("sqrt(sqrt(2)^2-2)", fmpq(0)),
    ],
)
def test_rational_values(text, value):
    assert parse(text).rational == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "found the end"),
        ("1 2", "expected an operator"),
        ("2pi", "expected an operator"),
        ("(1", r"expected '\)'"),
        ("1__0", "expected an operator"),
        ("\N{SUPERSCRIPT TWO}", "expected a number"),
        ("nan", "not a finite"),
        ("-Infinity", "not a finite"),
        ("__import__('os')", "unknown name"),
        ("1/0", "division by zero"),
        ("0^-1", "division by zero"),
        ("1/(sqrt(2)*sqrt(3)-sqrt(6))", "division by zero"),
        ("tan(pi/2)", "division by zero"),
        ("1/(log(exp(1))-1)", "cannot be told from zero"),
        ("sqrt(-1e-40)", "negative"),
        ("log(0)", "zero"),
        ("(-27)^(1/3)", r"move the sign outside"),
        ("(-2)^pi", "written as an integer"),
        ("0^-pi", "only to a positive power"),
    ],
)
def test_nonsense_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


@pytest.mark.parametrize(
    "text",
    [
        "10^10^10",
        "1e999999999999",
        "1e-999999999999",
        "2^4097",
        "(2^4000)^60000",
        "pi^60000",
        "(1/pi)^60000",
        "exp(1e100)",
        "exp(-4000)",
        "2^4000*2^4000",
        "9" * 5000,
        "cos(exp(2800)*" * 20 + "1" + ")" * 20,
        "(" * 500 + "1" + ")" * 500,
        "-" * 500 + "1",
        "sqrt(2)+pi+" * 300 + "1",
    ],
    ids=lambda text: text[:20],
)
def test_limits(text):
    with pytest.raises(LimitError):
        parse(text)


expressions = st.recursive(
    st.sampled_from(["2", "-3", "1/7", "0.25", "pi", "sqrt(5)", "cos(3*pi/8)"]),
    lambda inner: st.one_of(
        st.builds("({}){}({})".format, inner, st.sampled_from("+-*/"), inner),
        st.builds("({})^({})".format, inner, st.sampled_from(["2", "-3", "1/3", "-3/2"])),
        st.builds("{}({})".format, st.sampled_from(["sqrt", "sin", "cos", "log", "-"]), inner),
    ),
    max_leaves=8,
)


@given(expressions)
def test_text_and_pickles_keep_the_value(text):
    try:
        number = parse(text)
    except InputError:
        assume(False)
    assert parse(str(number)).ball(200).overlaps(number.ball(200))
    assert pickle.loads(pickle.dumps(number)).ball(200).overlaps(number.ball(200))


@given(st.text("0123456789+-*/^()._e pisqrt", max_size=20))
def test_any_text_gives_a_number_or_an_input_error(text):
    try:
        outcome = parse(text).ball(8).is_finite()
    except InputError as error:
        outcome = "\n" not in str(error)
    assert outcome


def test_a_positive_power_of_zero():
    assert parse("0^pi") == parse("0^(1/3)") == 0
