"""Field elements on their way in and out."""

import pickle

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.lattices import elements

THETA = sympy.Symbol(r"\theta_1")
LATTICES = [
    vf.chebyshev_lattice(1),
    vf.chebyshev_lattice(8).dual(),
    vf.field_lattice("x^2-5"),
    vf.field_lattice("x^3-x^2-10*x+8"),
    vf.field_lattice("x^3-x^2-10*x+8", ideal="7/2, x").dual(),
    vf.field_lattice("x^2-2", basis="2^29, x/2^32"),
    vf.polynomial_lattice("frolov:6"),
]


@settings(max_examples=50)
@given(st.sampled_from(LATTICES), st.integers(1, 62), st.integers(0, 99))
def test_a_whole_list_agrees_with_its_elements(lattice, bits, seed):
    """A single element's norm is a resultant. The sizes pass the edge of 64 bits."""
    rng = np.random.default_rng(seed)
    k = rng.integers(-(2**bits), 2**bits, (70, lattice.dim)) >> rng.integers(bits, size=(70, 1))
    k[0] = 0
    for function in lattice.norm, lattice.trace:
        singly = [function(row) for row in k.tolist()]
        assert [(value, type(value)) for value in function(k)] == [(v, type(v)) for v in singly]


def test_norms_near_64_bits_need_no_resultant(monkeypatch):
    monkeypatch.delattr(elements.orders, "norm")
    k = np.random.default_rng(0).integers(2**30, 2**31, (99, 2))
    norms = vf.chebyshev_lattice(2).norm(k)
    assert norms.tolist() == [a * a - 2 * b * b for a, b in k.tolist()]
    assert max(map(abs, norms)) > 2**62


def test_the_norms_of_units_whose_conjugates_cancel():
    fibonacci = [0, 1]
    while len(fibonacci) < 62:
        fibonacci.append(fibonacci[-1] + fibonacci[-2])
    units = np.array([fibonacci[:-1], fibonacci[1:]]).T.repeat(2, axis=0)
    assert vf.field_lattice("x^2-5").norm(units).tolist() == [
        (-1) ** (n // 2 + 1) for n in range(122)
    ]


@pytest.mark.parametrize(
    ("polynomial", "ideal", "plain", "variable"),
    [
        ("x^2-5", "Mod(x + 1, x^2 - 5)", "x+1", "x"),
        ("y^2-5", "[Mod(4, y^2 - 5), Mod(1/2*y + 7/2, y^2 - 5)]", "4, x/2+7/2", "y"),
        ("x^2-5", "1/x", "x/5", "x"),
        ("x^2-5", "(x+1)^-2 * x^40", "5^20*(x-1)^2/16", "x"),
        ("x^2-5", "Fractional ideal (3, a)", "3, x", "a"),
        ("Number Field in zeta0 with defining polynomial x^2 - 5", "2*zeta0", "2*x", "zeta0"),
        ("alpha^2-5", "Fractional ideal (1/2*alpha + 7/2)", "x/2+7/2", "alpha"),
        ([1, 0, -5], "Mod(d, d^2 - 5)", "x", "d"),
        ("Number Field in a with defining polynomial x^2 - 5 with a = 2.23606?", "a", "x", "a"),
        ("x^2-5", "Fractional ideal (sqrt5)", "x", "sqrt5"),
        ("e1^2-5", "2e1+1", "2*x+1", "e1"),
        ("e^2-5", "1E2", "100", "e"),
        (THETA**2 - 5, [THETA + 1], "x+1", "x"),
        ("e^2-5", "3e+1", "3*x+1", "e"),
    ],
)
def test_what_pari_and_sage_print(polynomial, ideal, plain, variable):
    lattice = vf.field_lattice(polynomial, ideal=ideal)
    assert lattice == vf.field_lattice("x^2-5", ideal=plain)
    assert pickle.loads(pickle.dumps(lattice.dual())).variable == variable
    assert lattice.polynomial == "x^2-5"


@pytest.mark.parametrize(
    ("polynomial", "ideal", "cause"),
    [
        ("x^2-5", "Mod(x + 1, x^2 - 7)", "not the field's polynomial"),
        ("x^2-5", "Mod(3, 7)", "not the field's polynomial"),
        ("x^2-5", "1/(x^2-5)", "divides by zero"),
        ("x^2-5", "2, a", "variable is x"),
        ("x^2-5", "x^(1/2)", "whole powers"),
        ("x^2-5", "x^(10^9)", "bits"),
        ("x^2-10", "Fractional ideal (2, sqrt(10))", "not known here"),
        ("x^2-10", "Fractional ideal (pi)", "not known here"),
        ([1, 0, -10], "2, sqrt(10)", "single letter"),
        ([1, 0, -10], "2*x2+1", "single letter"),
        ("x2-5", None, r"is \^ missing"),
        ("pi^2-5", None, "one variable"),
    ],
)
def test_bad_elements(polynomial, ideal, cause):
    with pytest.raises(vf.InputError, match=cause):
        vf.field_lattice(polynomial, ideal=ideal)
