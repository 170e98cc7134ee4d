"""The lattice of any full module in a totally real field: a ring of integers, or an ideal."""

import logging
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from flint import arb, ctx, fmpq, fmpq_poly, fmpz_mat, fmpz_poly

from ..errors import InputError, concerning, excerpt
from ..exact import orders
from ..exact.convert import to_real
from ..exact.parser import first_name, parse_element
from ..exact.polynomials import Coefficients, check_totally_real, real_roots
from ..exact.real import Real
from ..runtime.locks import cached_property
from .base import FieldLattice, horner
from .elements import plain_rational
from .polynomial import Polynomial, plain_name, sympy_text, to_polynomial, variable_of

Elements = str | Iterable[Any]

_SAGE_IDEAL = r"\s*Fractional ideal\s*"


@dataclass(frozen=True, repr=False)
class ModuleLattice(FieldLattice):
    """The integer combinations of d independent elements of a totally real field of degree d.

    Coordinate i of a point is the element's value at the i-th smallest root of the polynomial.
    Build one with `field_lattice`.
    """

    coefficients: Coefficients
    rows: tuple[tuple[Fraction, ...], ...]  # the coefficients of each element, the constant first
    variable: str = field(default="x", compare=False)

    def __repr__(self) -> str:
        return f"field_lattice({self.polynomial!r}, basis={list(self.basis_elements)})"

    def __reduce__(self) -> tuple[object, ...]:
        return ModuleLattice, (self.coefficients, self.rows, self.variable)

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
        basis = orders.dual_basis(self.columns(), self.modulus())
        return _spanned(self.coefficients, basis, self.variable)


def _spanned(coefficients: Coefficients, basis: list[fmpq_poly], variable: str) -> ModuleLattice:
    rows = orders.rows_of(basis, len(basis)).tolist()
    plain = tuple(tuple(Fraction(int(c.p), int(c.q)) for c in row) for row in rows)
    return ModuleLattice(coefficients, plain, plain_name(variable))


def _first_name(element: object) -> str | None:
    if symbols := getattr(element, "free_symbols", None):
        return min(map(str, symbols))
    return first_name(element) if isinstance(element, str) else None


def _element(given: Any, variable: str, modulus: fmpq_poly) -> fmpq_poly:
    if isinstance(given, fmpz_poly | fmpq_poly):
        return fmpq_poly(given) % modulus
    if symbols := getattr(given, "free_symbols", None):
        for other in set(map(str, symbols)) - {variable}:
            raise InputError(
                f"{excerpt(given)} has {other}, but the field's variable is {variable}"
            )
        return parse_element(sympy_text(given), modulus, "x")
    if isinstance(given, str):
        return parse_element(given, modulus, variable)
    value = to_real(given).rational
    if value is None:
        raise InputError(f"{excerpt(given)} is not rational; write it in the field's variable")
    return fmpq_poly([value])


def _at_commas(text: str) -> list[str]:
    """The text, cut at the commas that stand in no parentheses."""
    depths = accumulate((letter == "(") - (letter == ")") for letter in text)
    cuts = [place for place, depth in enumerate(depths) if text[place] == "," and not depth]
    return [text[start + 1 : stop] for start, stop in pairwise([-1, *cuts, len(text)])]


def _items(name: str, given: Elements) -> list[Any]:
    """Text is a list with commas, which may stand in brackets as PARI and Sage print it."""
    if isinstance(given, str):
        if re.search(r"\]\s*~|;|\bMat\(", given):
            raise InputError(
                f"`{name}` is one of PARI's columns or matrices, whose entries refer to PARI's own "
                "basis; write the elements as polynomials, with lift(nfbasistoalg(nf, ...))"
            )
        listed = re.fullmatch(r"\s*(?:%\d+ = )?\[(.*)\]\s*", given, re.S)
        in_parentheses = r"\s*\(((?:[^()]|\([^()]*\))*)\)\s*"
        listed = listed or re.fullmatch(f"(?:{_SAGE_IDEAL})?{in_parentheses}", given)
        return _at_commas(listed[1] if listed else given)
    if isinstance(given, bytes | bytearray | fmpz_poly | fmpq_poly) or not np.iterable(given):
        return [given]
    return list(given)


def _elements(
    name: str, given: Elements, variable: str | None, modulus: fmpz_poly
) -> tuple[list[fmpq_poly], str]:
    """The elements, and the name of the field's root."""
    items = _items(name, given)
    named = next(filter(None, map(_first_name, items)), None)
    # Sage prints a field's polynomial in x, and its elements in another name. A polynomial that is
    # given by its coefficients has no variable at all.
    is_of_sage = variable in ("x", None) and isinstance(given, str) and re.match(_SAGE_IDEAL, given)
    root = (named or variable if is_of_sage else variable or named) or "x"
    is_guess = variable is None and not is_of_sage and any(isinstance(item, str) for item in items)
    if is_guess and len(root) > 1:
        raise InputError(f"`{name}` has {excerpt(root)}; write the field's root as a single letter")
    with concerning(f"`{name}`"):
        return [_element(item, root, fmpq_poly(modulus)) for item in items], root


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
        ideal: The generators of a fractional ideal of the ring of integers. Each is an expression
            in the field's variable, such as "1/x" or PARI's "Mod(x+1, x^2-5)". Give a list, text
            with commas, or Sage's "Fractional ideal (2, a)".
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
    modulus, variable = fmpz_poly(list(coefficients)), variable_of(polynomial)
    degree = modulus.degree()
    if basis is not None:
        elements, root = _elements("basis", basis, variable, modulus)
        if len(elements) != degree:
            raise InputError(f"`basis` needs {degree} elements, not {len(elements)}")
        if orders.rows_of(elements, degree).det() == 0:
            raise InputError("the elements of `basis` are dependent over the rationals")
        return _spanned(coefficients, elements, root)
    if ideal is None:
        return _spanned(coefficients, orders.integral_basis(coefficients), variable or "x")
    generators, root = _elements("ideal", ideal, variable, modulus)
    if all(generator.is_zero() for generator in generators):
        raise InputError("`ideal` is zero, and so is no lattice")
    if len(generators) == degree > 1 and all(generator.degree() < 1 for generator in generators):
        logging.getLogger(__name__).warning(
            f"`ideal` is read as {degree} generators, and not as the coordinates of one element; "
            f"write such an element as a polynomial in {root}"
        )
    ring = orders.integral_basis(coefficients)
    return _spanned(coefficients, orders.ideal_basis(generators, ring, modulus), root)
