"""No tiny number passes for a tie."""

import fuzzer
import pytest
from flint import fmpz_poly

import verified_frolov as vf
from verified_frolov.exact import real
from verified_frolov.exact.parser import parse
from verified_frolov.exact.real import Sign
from verified_frolov.exact.separation import Height

TINY = "(sqrt(root(x^2-2;2))-1)^120"


def test_the_fuzzer_finds_nothing():
    outcomes, faults = fuzzer.fuzz([*range(2000), 63446, 91259])  # those two lose many digits
    assert faults == []
    assert min(outcomes[sign] for sign in ("positive", "negative", "zero")) > 200


def test_the_fuzzer_finds_radicals_that_are_keyed_by_text(monkeypatch):
    by_text = {
        "algebraic": lambda node: Height.of_root(node.datum[0], str(node)),
        "root": lambda node, a: a.root(node.datum, str(node.operands[0])),
    }
    monkeypatch.setattr(real, "_HEIGHT", real._HEIGHT | by_text)
    assert any(fuzzer.fuzz([seed])[1] for seed in range(20_000))


@pytest.mark.parametrize(
    ("text", "degree"),
    [("sqrt(root(x^2-2;2))", 4), ("root(x^3-3x+1;3)^(1/3)", 9), ("sqrt(2)*sqrt(2)", 2)],
)
def test_each_generator_counts_once(text, degree):
    height = parse(text)._height
    assert height.gap_bits() == height.top * (degree - 1) + height.bottom


def test_a_tie_must_outlast_a_bound_that_is_far_too_weak(monkeypatch):
    monkeypatch.setattr(Height, "gap_bits", lambda self: 1)
    assert parse(f"(1+{TINY})-1").sign() is Sign.POSITIVE


@pytest.mark.parametrize("engine", ["auto", "arb", "sphere", "cosets"])
def test_a_point_just_off_a_face(engine):
    assert vf.count(vf.chebyshev_lattice(4), vf.Box(f"1+{TINY}", 10), engine=engine).count == 141


def test_a_root_of_a_tiny_difference():
    box = vf.Box(0, f"2^170*sqrt((2+{TINY})-2)")
    assert vf.count(vf.chebyshev_lattice(1), box).count == 61851052


@pytest.mark.parametrize(
    ("text", "read"),
    [
        ("e^2-3e+1", "x^2-3*x+1"),
        ("-3E+1+E^2", "x^2-3*x+1"),
        ("e^3-1e-2e+1.0", "x^3-3*x+1"),
        ("x^2-3e+1", "x^2-30"),
    ],
)
def test_the_letter_e_in_a_polynomial(frolov, text, read):
    assert frolov("count --scale 9 --json --polynomial", text).json["polynomial"] == read
    shown = read.replace("x", next(letter for letter in text if letter.isalpha()))
    assert (
        frolov("count --scale 9 --polynomial", text).out.splitlines()[1]
        == f"for the lattice of {shown} and the cube of scale N = 9"
    )
    assert str(parse(f"1e1*root({text};1e0)")) == f"10*root({read}; 1)"


def test_a_sympy_float_in_a_polynomial_is_not_rounded():
    import sympy

    lattice = vf.polynomial_lattice(sympy.Symbol("e") ** 2 - sympy.Float(2.0**61))
    assert lattice.modulus() == fmpz_poly([-(2**61), 0, 1])


@pytest.mark.parametrize(
    ("lower", "upper", "double"),
    [
        ("1+2^-300", "1+2^-52+2^-2000", 1 + 2**-52),
        ("1-2^-53-2^-2000", "1-2^-300", 1 - 2**-53),
        ("1+2^-300", "log(exp(1+2^-52))", 1 + 2**-52),
        ("1+2^-300", "sqrt(2)*sqrt(2)/2+2^-52", 1 + 2**-52),
    ],
)
def test_coordinates_stay_in_a_side_that_holds_one_double(lower, upper, double):
    found = vf.points(vf.chebyshev_lattice(2), vf.Box([lower, 0], [upper, "10^17"]))
    assert set(found.x[:, 0]) == {double}
