"""Irreducibility, admissibility, and Frolov's own polynomial."""

import sympy
from flint import fmpz_poly

from ..exact.field import cosine_polynomial
from ..lattices.chebyshev import chebyshev_lattice
from ..lattices.polynomial import frolov_polynomial
from .checks import require, require_equal
from .numberfield import Field

MAX_DEGREE = 64
MAX_FROLOV_DEGREE = 12


def _require_eisenstein(polynomial: fmpz_poly, place: str) -> None:
    *lower, leading = polynomial.coeffs()
    holds = leading == 1 and all(c % 2 == 0 for c in lower) and lower[0] % 4 != 0
    require(polynomial.degree() == 1 or holds, f"Eisenstein's criterion at {place}")


def check_irreducibility() -> str:
    for dim in range(1, MAX_DEGREE + 1):
        polynomial = cosine_polynomial(dim)
        power = dim & -dim  # the largest power of two that divides d
        require(polynomial.degree() == dim, f"the degree at d = {dim}")
        if power == dim:
            _require_eisenstein(polynomial, f"d = {dim}")
        else:
            require(
                (polynomial % cosine_polynomial(power)).is_zero(),
                f"the factor P_{power} at d = {dim}",
            )
    return "P_d is irreducible for powers of two; else P_m divides it, m the largest such in d"


def check_zero_product() -> str:
    for dim in range(1, MAX_DEGREE + 1):
        if (power := dim & -dim) < dim:
            witness = cosine_polynomial(power)  # its coefficients are k, and its values T k
            require(
                cosine_polynomial(dim).resultant(witness) == 0,
                f"the coordinate product at d = {dim}",
            )
    return "if d is no power of two, a nonzero point has coordinate product 0"


def check_admissibility(max_n: int) -> str:
    for n in range(max_n + 1):
        field, polynomial = Field(n), chebyshev_lattice(2**n).modulus()
        _require_eisenstein(polynomial, f"n = {n}")
        # Expanding the product of the x - xi shows that a coordinate product is a resultant.
        product = [fmpz_poly([1])]
        for xi in field.roots[n]:
            shifted, scaled = [fmpz_poly(), *product], [*field.times(xi, product), fmpz_poly()]
            product = [a - b for a, b in zip(shifted, scaled, strict=True)]
        expected = [fmpz_poly([c]) for c in polynomial.coeffs()]
        require_equal(product, expected, f"the product of the x - xi at n = {n}")
        ones = all(row[0].is_one() for row in field.generator)
        require(ones, f"the point (1, ..., 1) at n = {n}")
    return (
        "a nonzero point's coordinate product is a nonzero integer; the least size, 1, is reached"
    )


def check_frolov_polynomial() -> str:
    for dim in range(1, MAX_FROLOV_DEGREE + 1):
        polynomial = frolov_polynomial(dim)
        require(polynomial.degree() == dim and polynomial[dim] == 1, f"monic at d = {dim}")
        require(polynomial.factor()[1] == [(polynomial, 1)], f"irreducible at d = {dim}")
        coefficients = [int(c) for c in reversed(polynomial.coeffs())]
        real_roots = sympy.Poly(coefficients, sympy.Symbol("x")).count_roots()
        require(real_roots == dim, f"{real_roots} real roots at d = {dim}")
    return "Frolov's q_d is monic, irreducible, and has d distinct real roots"
