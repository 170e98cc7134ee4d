"""Monic, irreducible, totally real integer polynomials, and their roots."""

from functools import lru_cache

from flint import arb, fmpq_poly, fmpz_poly

from ..errors import InputError, LimitError, excerpt
from .balls import accurate

MAX_DEGREE = 32
MAX_COEFFICIENT_BITS = 256

Coefficients = tuple[int, ...]  # the constant first


def polynomial_text(polynomial: fmpz_poly | fmpq_poly, variable: str = "x") -> str:
    terms = []
    for degree, c in reversed(list(enumerate(fmpq_poly(polynomial).coeffs()))):
        if c == 0:
            continue
        term = str(abs(c))
        if degree > 0:
            power = variable if degree == 1 else f"{variable}^{degree}"
            term = power if abs(c) == 1 else f"{term}*{power}"
        terms.append(("-" if c < 0 else "+") + term)
    return "".join(terms).removeprefix("+") or "0"


def check_size(polynomial: fmpq_poly, most_bits: int = MAX_COEFFICIENT_BITS) -> fmpq_poly:
    if polynomial.degree() > MAX_DEGREE:
        raise LimitError(f"a polynomial's degree may be at most {MAX_DEGREE}")
    if any(c.height_bits() > most_bits for c in polynomial.coeffs()):
        raise LimitError(f"a polynomial's coefficients may have at most {most_bits} bits")
    return polynomial


def check_totally_real(given: fmpz_poly | fmpq_poly) -> Coefficients:
    """Prove that a polynomial meets the conditions of Section 2, and return its coefficients."""
    rational = check_size(fmpq_poly(given))
    polynomial, name = rational.numer(), f"the polynomial {excerpt(polynomial_text(given), 70)}"
    if polynomial.degree() < 1:
        raise InputError(f"{name} is constant")
    if rational.denom() != 1:
        raise InputError(f"{name} does not have integer coefficients")
    if (leading := polynomial[polynomial.degree()]) != 1:
        raise InputError(f"{name} is not monic: its leading coefficient is {leading}")
    factor, _ = polynomial.factor()[1][0]
    if factor.degree() < polynomial.degree():
        witness = excerpt(polynomial_text(factor))
        raise InputError(f"{name} is not irreducible: it has the factor {witness}")
    coefficients = tuple(map(int, polynomial.coeffs()))
    if (real := len(real_roots(coefficients, 64))) < polynomial.degree():
        raise InputError(
            f"{name} is not totally real: {real} of its {polynomial.degree()} roots are real"
        )
    return coefficients


@lru_cache(maxsize=256)
def real_roots(coefficients: Coefficients, bits: int) -> tuple[arb, ...]:
    """Disjoint enclosures of the real roots, in ascending order.

    FLINT sets an imaginary part to zero only when the root is proved to be real.
    """

    def isolate() -> list[arb]:
        roots = fmpz_poly(list(coefficients)).complex_roots()
        real = [root.real for root, _ in roots if root.imag.is_zero()]  # type: ignore[misc, has-type]
        return sorted(real, key=lambda ball: ball.mid())

    return accurate(isolate, bits)
