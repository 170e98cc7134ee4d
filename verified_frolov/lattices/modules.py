"""The lattice of any full module in a totally real field: a ring of integers, or an ideal."""

import logging
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, ctx, fmpq, fmpq_poly, fmpz_mat, fmpz_poly

from ..errors import InputError, concerning, excerpt
from ..exact import orders
from ..exact.convert import to_real
from ..exact.parser import first_name, parse_polynomial
from ..exact.polynomials import Coefficients, check_totally_real, real_roots
from ..exact.real import Real
from ..runtime.locks import cached_property
from .base import FieldLattice, horner, plain_rational
from .polynomial import Polynomial, sympy_text, to_polynomial

Elements = str | Iterable[Any]

_ELEMENT_BITS = 4096  # of a coefficient; a basis has far larger ones than its polynomial


@dataclass(frozen=True, repr=False)
class ModuleLattice(FieldLattice):
    """The integer combinations of d independent elements of a totally real field of degree d.

    Coordinate i of a point is the element's value at the i-th smallest root of the polynomial.
    Build one with `field_lattice`.
    """

    coefficients: Coefficients
    rows: tuple[tuple[Fraction, ...], ...]  # the coefficients of each element, the constant first

    def __repr__(self) -> str:
        return f"field_lattice({self.polynomial!r}, basis={list(self.basis_elements)})"

    def __reduce__(self) -> tuple[object, ...]:
        return ModuleLattice, (self.coefficients, self.rows)

    @property
    def dim(self) -> int:  # type: ignore[override]
        return len(self.coefficients) - 1

    def modulus(self) -> fmpz_poly:
        return fmpz_poly(list(self.coefficients))

    def exact_roots(self) -> list[Real]:
        return [Real("algebraic", (self.coefficients, i)) for i in range(self.dim)]

    def columns(self) -> list[fmpq_poly]:
        return [fmpq_poly([fmpq(*c.as_integer_ratio()) for c in row]) for row in self.rows]

    @cached_property
    def _matrix(self) -> tuple[fmpz_mat, int]:
        """The rows as integers, and their common denominator."""
        numerator, denominator = orders.rows_of(self.columns(), self.dim).numer_denom()
        return numerator, int(denominator)

    @cached_property
    def _volume(self) -> Fraction:
        """|det T| over that of the lattice of the polynomial."""
        numerator, denominator = self._matrix
        return Fraction(abs(int(numerator.det())), denominator**self.dim)

    @cached_property
    def discriminant(self) -> int | Fraction:
        return plain_rational(self._volume**2 * int(self.modulus().discriminant()))

    @property
    def log_unit(self) -> float:  # type: ignore[override]
        numerator, denominator = self._volume.as_integer_ratio()
        return (math.log2(numerator) - math.log2(denominator)) / self.dim

    def _numerator(self, k: Sequence[int]) -> list[Any]:
        return (fmpz_mat([list(k)]) * self._matrix[0]).entries()

    def exact_point(self, k: Sequence[int]) -> list[Real]:
        numerator = list(map(int, self._numerator(k)))
        return [horner(numerator, root) / self._matrix[1] for root in self.exact_roots()]

    def point_balls(self, k: Sequence[int]) -> list[arb]:
        numerator, denominator = fmpz_poly(self._numerator(k)), self._matrix[1]
        return [numerator(root) / denominator for root in real_roots(self.coefficients, ctx.prec)]

    def dual(self) -> "ModuleLattice":
        """The trace dual, whose generator is the inverse transpose of T.

        Returns:
            The lattice of the elements whose products with this lattice have integer traces. For a
            ring of integers, that is the inverse of the different.
        """
        return _spanned(self.coefficients, orders.dual_basis(self.columns(), self.modulus()))


def _spanned(coefficients: Coefficients, basis: list[fmpq_poly]) -> ModuleLattice:
    rows = orders.rows_of(basis, len(basis)).tolist()
    return ModuleLattice(
        coefficients, tuple(tuple(Fraction(int(c.p), int(c.q)) for c in row) for row in rows)
    )


def _variable(polynomial: object) -> str | None:
    """The name of the polynomial's variable, if it has one."""
    if hasattr(polynomial, "free_symbols"):
        return str(next(iter(polynomial.free_symbols)))
    if isinstance(polynomial, str):
        return "x" if ":" in polynomial else first_name(polynomial)
    return None


def _first_name(element: object) -> str | None:
    if symbols := getattr(element, "free_symbols", None):
        return min(map(str, symbols))
    return first_name(element) if isinstance(element, str) else None


def _element(given: Any, variable: str | None) -> fmpq_poly:
    if isinstance(given, fmpz_poly | fmpq_poly):
        return fmpq_poly(given)
    if getattr(given, "free_symbols", None):
        given = sympy_text(given, keep_name=True)
    if not isinstance(given, str):
        value = to_real(given).rational
        if value is None:
            raise InputError(f"{excerpt(given)} is not rational; write it in the field's variable")
        return fmpq_poly([value])
    text = given if variable is None else given.replace(variable, "\0")
    if variable is not None and (other := first_name(text)):
        raise InputError(f"{excerpt(given)} has {other}, but the field's variable is {variable}")
    return parse_polynomial(text.replace("\0", "x"), _ELEMENT_BITS)


def _elements(
    name: str, given: Elements, variable: str | None, field: fmpq_poly
) -> list[fmpq_poly]:
    """Text is a list with commas, which may stand in brackets as PARI and Sage print it."""
    items: Iterable[Any] = given
    if isinstance(given, str):
        if re.search(r"\]\s*~|;|\bMat\(", given):
            raise InputError(
                f"`{name}` is one of PARI's columns or matrices, whose entries refer to PARI's own "
                "basis; write the elements as polynomials, with lift(nfbasistoalg(nf, ...))"
            )
        listed = re.fullmatch(r"\s*(?:%\d+ = )?\[(.*)\]\s*", given, re.S)
        listed = listed or re.fullmatch(r"\s*\(((?:[^()]|\([^()]*\))*)\)\s*", given)
        items = (listed[1] if listed else given).split(",")
    elif isinstance(given, bytes | bytearray | fmpz_poly | fmpq_poly) or not np.iterable(given):
        items = [given]
    items = list(items)
    # A polynomial given by its coefficients has no variable, so the first one named is taken.
    variable = variable or next(filter(None, map(_first_name, items)), None)
    with concerning(f"`{name}`"):
        return [_element(item, variable) % field for item in items]


def field_lattice(
    polynomial: Polynomial, *, ideal: Elements | None = None, basis: Elements | None = None
) -> ModuleLattice:
    """The lattice of the ring of integers of a totally real field, or of an ideal or a module.

    An element of the field becomes the point whose coordinates are its conjugates, in the order of
    the polynomial's roots from the smallest up. Such a lattice works wherever that of a polynomial
    does. Its `basis_elements` say what the entries of a vector k refer to.

    Args:
        polynomial: The field's monic, irreducible and totally real polynomial, in any form that
            `polynomial_lattice` takes. "smallest:d" names the field of degree d, up to 16, with
            the least discriminant that the package knows.
        ideal: The generators of a fractional ideal of the ring of integers. Each is a polynomial
            in the field's variable with rational coefficients. Give a list, or text with commas.
            A list of d numbers is d generators too, and not the coordinates of one, as in Magma.
        basis: Any d independent elements, written in the same way, or as PARI prints `nf.zk`. They
            become the columns of the generator as they are, and nothing has to be factored.

    Returns:
        The lattice. A ring or an ideal has its Hermite basis, in which element j has degree j.

    Raises:
        InputError: The field is not totally real, the ideal is zero, or the elements of the basis
            are not d independent ones.
        LimitError: The polynomial's discriminant cannot be factored in a few seconds.

    See Also:
        polynomial_lattice: The lattice of Z[x], which may be only a part of the ring of integers.

    References:
        H. Cohen, A Course in Computational Algebraic Number Theory, Section 6.1, for Round 2.

    Examples:
        >>> from verified_frolov import Box, count
        >>> ring = field_lattice("x^2-5")
        >>> ring.basis_elements
        ('1', '1/2*x+1/2')
        >>> count(ring, Box(0, 11, open=True)).count
        54
        >>> field_lattice("x^2-10", ideal="2, x").basis_elements
        ('2', 'x')
    """
    if ideal is not None and basis is not None:
        raise InputError("give `ideal` or `basis`, not both")
    coefficients = check_totally_real(to_polynomial(polynomial))
    modulus, variable = fmpz_poly(list(coefficients)), _variable(polynomial)
    degree = modulus.degree()
    if basis is not None:
        elements = _elements("basis", basis, variable, fmpq_poly(modulus))
        if len(elements) != degree:
            raise InputError(f"`basis` needs {degree} elements, not {len(elements)}")
        if orders.rows_of(elements, degree).det() == 0:
            raise InputError("the elements of `basis` are dependent over the rationals")
        return _spanned(coefficients, elements)
    if ideal is None:
        return _spanned(coefficients, orders.integral_basis(coefficients))
    generators = _elements("ideal", ideal, variable, fmpq_poly(modulus))
    if all(generator.is_zero() for generator in generators):
        raise InputError("`ideal` is zero, and so is no lattice")
    if len(generators) == degree > 1 and all(generator.degree() < 1 for generator in generators):
        logging.getLogger(__name__).warning(
            f"`ideal` is read as {degree} generators, and not as the coordinates of one element; "
            f"write such an element as a polynomial in {variable or 'x'}"
        )
    ring = orders.integral_basis(coefficients)
    return _spanned(coefficients, orders.ideal_basis(generators, ring, modulus))
