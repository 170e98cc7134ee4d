"""The admissible lattice of any monic, irreducible, totally real integer polynomial."""

import math
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from flint import arb, ctx, fmpq_poly, fmpz_poly

from ..errors import InputError, excerpt, whole_number
from ..exact.convert import Number, to_real
from ..exact.orders import small_index
from ..exact.parser import first_name, parse_polynomial
from ..exact.polynomials import MAX_DEGREE, Coefficients, check_totally_real, real_roots
from ..exact.real import Real
from .base import OrderLattice, default_polynomials, horner, smaller_polynomials

Polynomial = str | Iterable[Number] | fmpz_poly | fmpq_poly  # or a polynomial of sympy

# An embedding may follow. It changes nothing here, since a lattice has all the embeddings.
_SAGE_FIELD = re.compile(
    r"\s*Number Field in ([A-Za-z]\w*) with defining polynomial (.*?)( with \1 = \S+\s*)?", re.S
)


@dataclass(frozen=True, repr=False)
class PolynomialLattice(OrderLattice):
    """The lattice T Z^d, where T is the Vandermonde matrix of the roots in ascending order.

    Build such a lattice with `polynomial_lattice`.
    """

    coefficients: Coefficients
    variable: str = field(default="x", compare=False)

    def __repr__(self) -> str:
        return f"polynomial_lattice({self.polynomial!r})"

    @property
    def dim(self) -> int:  # type: ignore[override]
        return len(self.coefficients) - 1

    @property
    def discriminant(self) -> int:
        return int(self.modulus().discriminant())

    def modulus(self) -> fmpz_poly:
        return fmpz_poly(list(self.coefficients))

    def basis(self) -> list[fmpz_poly]:
        return [fmpz_poly([0] * j + [1]) for j in range(self.dim)]

    def exact_roots(self) -> list[Real]:
        return [Real("algebraic", (self.coefficients, i)) for i in range(self.dim)]

    def exact_point(self, k: Sequence[int]) -> list[Real]:
        return [horner(k, xi) for xi in self.exact_roots()]

    def point_balls(self, k: Sequence[int]) -> list[arb]:
        element = fmpz_poly(list(k))
        return [element(xi) for xi in real_roots(self.coefficients, ctx.prec)]


def frolov_polynomial(dim: int) -> fmpz_poly:
    """Frolov's original polynomial q_d = (x - 1)(x - 3)...(x - 2d + 1) - 1."""
    factors = (fmpz_poly([1 - 2 * j, 1]) for j in range(1, dim + 1))
    return math.prod(factors, start=fmpz_poly([1])) - 1


def variable_of(polynomial: object) -> str | None:
    """The name of the root of a polynomial that `to_polynomial` has accepted, if it has one."""
    if hasattr(polynomial, "free_symbols"):
        return str(next(iter(polynomial.free_symbols)))
    if not isinstance(polynomial, str):
        return None
    if of_sage := _SAGE_FIELD.fullmatch(polynomial):
        return of_sage[1]
    return "x" if ":" in polynomial else first_name(polynomial)


def plain_name(variable: str | None) -> str:
    """The name, if PARI and Sage would read it, and otherwise x."""
    return variable if variable and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", variable) else "x"


def _from_text(text: str) -> fmpq_poly:
    if of_sage := _SAGE_FIELD.fullmatch(text):
        return parse_polynomial(of_sage[2])
    named = re.fullmatch(r"\s*(default|frolov|smallest):([0-9]{1,9})\s*", text)
    if named is None:
        return parse_polynomial(text)
    if named[1] == "frolov":
        return fmpq_poly(
            frolov_polynomial(whole_number("the degree", int(named[2]), 1, MAX_DEGREE))
        )
    table = default_polynomials()
    if named[1] == "smallest":
        table = {1: "x"} | table | smaller_polynomials()
        return parse_polynomial(table[whole_number("the degree", int(named[2]), 1, max(table))])
    return parse_polynomial(table[whole_number("a default's degree", int(named[2]), 2, max(table))])


def sympy_text(polynomial: Any) -> str:
    """A sympy polynomial as text. Parsing that keeps the limits on size before it is expanded."""
    sympy, expression = sys.modules["sympy"], polynomial.as_expr()
    # A Float prints rounded, which would give another polynomial.
    plain = {number: sympy.sympify(to_real(number)) for number in expression.atoms(sympy.Float)}
    plain |= {symbol: sympy.Symbol("x") for symbol in polynomial.free_symbols}
    return str(expression.xreplace(plain))


def to_polynomial(polynomial: Any) -> fmpq_poly:
    if isinstance(polynomial, str):
        return _from_text(polynomial)
    if isinstance(polynomial, fmpz_poly | fmpq_poly):
        return fmpq_poly(polynomial)
    if hasattr(polynomial, "free_symbols"):
        if len(polynomial.free_symbols) != 1:
            raise InputError(f"{excerpt(polynomial)} does not have exactly one variable")
        return parse_polynomial(sympy_text(polynomial))
    if hasattr(polynomial, "convert") and hasattr(polynomial, "coef"):  # NumPy's, constant first
        raise InputError("pass a NumPy polynomial as its coefficients, the highest power first")
    if not isinstance(polynomial, Iterable) or isinstance(polynomial, set | dict | bytes):
        raise InputError(
            f"expected a polynomial, as text or coefficients, not {excerpt(polynomial)}"
        )
    values = [to_real(c).rational for c in polynomial]
    coefficients = [value for value in reversed(values) if value is not None]
    if len(coefficients) < len(values):
        raise InputError("the polynomial does not have integer coefficients")
    return fmpq_poly(coefficients)


def polynomial_lattice(polynomial: Polynomial) -> PolynomialLattice:
    """The admissible lattice that the roots of a polynomial generate, as in Section 2.

    Args:
        polynomial: Text, a sympy or FLINT polynomial, or the coefficients with the highest power
            first. "default:d" names a polynomial of degree d with a small discriminant, and
            "frolov:d" names Frolov's original polynomial.

    Returns:
        The lattice T Z^d, where row i of T holds the powers 0, ..., d - 1 of the i-th smallest
            root.

    Raises:
        InputError: The polynomial is not monic, integral, irreducible and totally real.
        LimitError: The degree is above 32, or a coefficient has more than 256 bits.

    See Also:
        `chebyshev_lattice`: The paper's lattices, for dimensions that are powers of two.

    Examples:
        >>> polynomial_lattice([1, 1, -2, -1])
        polynomial_lattice('x^3+x^2-2*x-1')
        >>> polynomial_lattice("frolov:3").discriminant
        229
    """
    coefficients = check_totally_real(to_polynomial(polynomial))
    lattice = PolynomialLattice(coefficients, plain_name(variable_of(polynomial)))
    if (
        isinstance(polynomial, str)
        and "smallest" in polynomial
        and small_index(lattice.modulus()) > 1
    ):
        raise InputError(
            f"the ring of {polynomial} is not that of a polynomial: use it as a `field`"
        )
    return lattice
