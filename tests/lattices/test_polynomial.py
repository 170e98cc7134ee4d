import pickle

import numpy as np
import pytest
import sympy
from flint import fmpz_poly

import verified_frolov as vf
from verified_frolov.exact.parser import parse
from verified_frolov.exact.real import Sign

x, t = sympy.symbols("x theta")


@pytest.mark.parametrize(
    "form",
    [
        *(
            "x^3+x^2-2*x-1",
            "t**3 + t^2 - 2t - 1",
            "(x+1)(x^2-2)+1",
            "(2x^3+2x^2)/2-2x-1",
            "default:3",
        ),
        *([1, 1, -2, -1], (0, 1.0, 1, -2, -1), np.array([1, 1, -2, -1]), fmpz_poly([-1, -2, 1, 1])),
        *(x**3 + x**2 - 2 * x - 1, sympy.Poly((t + 1) * (t**2 - 2) + 1, t)),
        sympy.minimal_polynomial(2 * sympy.cos(2 * sympy.pi / 7)),
    ],
    ids=str,
)
def test_forms_of_one_polynomial(form):
    lattice = vf.polynomial_lattice(form)
    assert lattice.polynomial == "x^3+x^2-2*x-1"
    assert lattice.dim == 3
    assert lattice.discriminant == 49
    assert lattice == pickle.loads(pickle.dumps(lattice))


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ("2x^2-3", "not monic"),
        ("2-x^2", "not monic"),
        ("x^2-1/2", "integer coefficients"),
        ([1, "sqrt(2)"], "integer coefficients"),
        ("x^3-3x", "not irreducible: it has the factor 'x'"),
        ("(x^2-2)^2", r"not irreducible: it has the factor 'x\^2-2"),
        ("x^3-2", "not totally real: 1 of its 3"),
        ("x^4+10^40*(x-7)^2+1", "not totally real: 0 of its 4"),
        ("5", "constant"),
        ([], "constant"),
        ("x*y", "one variable"),
        ("sin(x)", "one variable"),
        (x * t, "one variable"),
        ("x^2-1/x", "whole powers"),
        ("x^(1/2)", "whole powers"),
        ("x/0", "whole powers"),
        ("x^10^10", "degree"),
        ((x + 1) ** 10**6, "degree"),
        ("x-7^1000", "coefficients"),
        ("default:99", "from 2 to 15"),
        (7, "expected a polynomial"),
        (np.polynomial.Polynomial([-2, 0, 1]), "highest power first"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_the_failing_condition_is_named(form, cause):
    with pytest.raises(vf.InputError, match=cause):
        vf.polynomial_lattice(form)


def test_defaults_are_valid_and_as_good_as_the_known_ones():
    found = {dim: vf.polynomial_lattice(f"default:{dim}") for dim in range(2, 16)}
    assert all(lattice.dim == dim for dim, lattice in found.items())
    assert found[4].discriminant == 725
    assert found[7].discriminant == 20134393
    for m in range(5, 100):
        cosine = fmpz_poly.cos_minpoly(m)
        assert (
            cosine.degree() not in found
            or found[cosine.degree()].discriminant <= cosine.discriminant()
        )


@pytest.mark.parametrize(
    "lattice",
    [vf.polynomial_lattice("frolov:4"), vf.polynomial_lattice("x-3"), vf.chebyshev_lattice(8)],
)
def test_the_dual_is_the_inverse_transpose(lattice):
    dual = lattice.dual()
    assert np.allclose(dual.generator.T @ lattice.generator, np.eye(lattice.dim), atol=1e-9)
    assert float(dual.determinant) == pytest.approx(abs(np.linalg.det(dual.generator)))
    assert dual.dual() == lattice
    assert pickle.loads(pickle.dumps(dual)) == dual


def test_the_generator_is_vandermonde_with_ascending_roots():
    lattice = vf.polynomial_lattice("default:5")
    roots = np.sort(2 * np.cos(2 * np.pi * np.arange(1, 6) / 11))
    assert np.allclose(lattice.generator, np.vander(roots, increasing=True))
    assert np.array_equal(lattice.generator, lattice.vandermonde)


def test_roots_are_exact_numbers_with_a_text_form():
    root = vf.polynomial_lattice("default:3").point([0, 1, 0])[2]
    assert str(root) == "root(x^3+x^2-2*x-1; 3)"
    assert parse(f"{root}-2*cos(2*pi/7)").sign() is Sign.ZERO
    with pytest.raises(vf.InputError, match="from 1 to 2"):
        parse("root(x^2-2; 3)")
