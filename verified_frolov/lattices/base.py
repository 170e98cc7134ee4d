"""The base classes of lattices, dual lattices, Frolov's cube, and the default polynomials.

Every lattice comes from an irreducible, totally real polynomial, and is therefore admissible.
"""

from __future__ import annotations

import csv
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from importlib.resources import files
from inspect import isabstract
from numbers import Integral
from typing import Any, Self

import numpy as np
from flint import arb, arb_mat, fmpq_mat, fmpq_poly, fmpz_mat, fmpz_poly
from numpy.typing import NDArray

from ..errors import InputError, LimitError, concerning, excerpt, whole_number
from ..exact import orders
from ..exact.balls import precision, refine
from ..exact.box import Box, Opening
from ..exact.convert import Number, to_real
from ..exact.field import entries
from ..exact.functions import root, sqrt
from ..exact.polynomials import polynomial_text
from ..exact.real import PROOF_BITS, SEARCH_BITS, Real, Sign, rational
from ..runtime.environment import check_thread, guarded
from ..runtime.locks import cached_property
from . import elements

_SHARP_BITS = 96  # so far beyond a double's 53 bits that a ball's width cannot cost a last place

Vectors = Iterable[int] | Iterable[Iterable[int]] | NDArray[Any]


@cache
def default_polynomials() -> dict[int, str]:
    """A polynomial of small discriminant for each degree, from scripts/default_polynomials.py."""
    lines = files(__package__).joinpath("defaults.csv").read_text("ascii").splitlines()
    return {int(row["dim"]): row["polynomial"] for row in csv.DictReader(lines)}


@cache
def smaller_polynomials() -> dict[int, str]:
    """Polynomials of fields with a smaller discriminant than the default of the same degree."""
    lines = files(__package__).joinpath("smallest.csv").read_text("ascii").splitlines()
    return {int(row["dim"]): row["polynomial"] for row in csv.DictReader(lines)}


def checked_bits(bits: int) -> int:
    return whole_number("bits", bits, 2, PROOF_BITS)


def floats(balls: Iterable[arb]) -> NDArray[np.float64]:
    check_thread()
    return np.array([float(ball) for ball in balls])


def horner(coefficients: Sequence[int], x: Real) -> Real:
    """The exact value of a polynomial at x. The constant term is the first coefficient."""
    value = rational(0)
    for coefficient in reversed(coefficients):
        value = value * x + coefficient
    return value


class Lattice(ABC):
    """The lattice of the points T k, for a generator matrix T and all integer vectors k.

    You get a lattice from `chebyshev_lattice`, `polynomial_lattice` or `field_lattice`, or as the
    `dual` of another. Lattices are immutable, and they compare and hash by value. Properties such
    as `generator` give doubles, and the matching methods such as `generator_arb` give balls.

    Attributes:
        dim: The dimension d.
        variable: The name that the field's root had when the lattice was made. Pass it to `element`
            to get text in that name.

    See Also:
        FieldLattice: The lattices that also have a polynomial and its roots.
        count: The number of points of a lattice in a box.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> lattice = chebyshev_lattice(2)
        >>> lattice.generator.round(3).tolist(), lattice.discriminant
        ([[1.0, 1.414], [1.0, -1.414]], 8)
    """

    dim: int
    variable = "x"
    primal: FieldLattice  # itself, unless it is the dual of a lattice of Z[x]
    log_unit = 0.0  # log2 of its scale beside the lattice of Z[x]; this only guides estimates

    def __new__(cls, *arguments: Any, **options: Any) -> Self:
        if isabstract(cls):
            raise TypeError(
                f"a {cls.__name__} cannot be made from a matrix, since it must come from a number "
                "field: call chebyshev_lattice, polynomial_lattice or field_lattice"
            )
        return super().__new__(cls)

    @property
    @abstractmethod
    def discriminant(self) -> int | Fraction:
        """The exact square of the determinant of the generator T."""

    @abstractmethod
    def exact_point(self, k: Sequence[int]) -> list[Real]:
        """The exact coordinates of T k. Unlike `point`, this method does not check k.

        :meta private:
        """

    @abstractmethod
    def point_balls(self, k: Sequence[int]) -> list[arb]:
        """Enclosures of the coordinates of the point T k, at FLINT's working precision.

        :meta private:
        """

    @abstractmethod
    def dual(self) -> Lattice:
        """The dual lattice, whose generator is the inverse transpose of T.

        Returns:
            The dual as a `Lattice`. For an order or an ideal it is the dual under the trace form.

        See Also:
            discriminant: That of the dual is the reciprocal.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> chebyshev_lattice(2).dual().discriminant
            Fraction(1, 8)
        """

    @property
    def determinant(self) -> Real:
        """The exact volume `|det T|` of a cell of the lattice."""
        return sqrt(rational(*self.discriminant.as_integer_ratio()))

    @property
    def log_determinant(self) -> float:
        """The base-2 logarithm of `|det T|`, as a double.

        :meta private:
        """
        numerator, denominator = self.discriminant.as_integer_ratio()
        return (math.log2(numerator) - math.log2(denominator)) / 2

    @property
    def generator(self) -> NDArray[np.float64]:
        """The generator matrix T in doubles. For a Chebyshev lattice, T is the paper's A_n."""
        return np.array([self.rounded_point(k) for k in np.eye(self.dim, dtype=int).tolist()]).T

    def generator_arb(self, bits: int = 128) -> arb_mat:
        """Enclose the generator matrix T.

        Args:
            bits: The working precision, from 2 to 2^20.

        Returns:
            A d by d matrix of balls, whose columns enclose the basis vectors.

        Raises:
            InputError: `bits` is out of range.

        See Also:
            generator: The same matrix in doubles.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> print(chebyshev_lattice(2).generator_arb(100)[0, 1].str(20, radius=False))
            1.4142135623730950488
        """
        with precision(checked_bits(bits)):
            columns = [self.point_balls(k) for k in np.eye(self.dim, dtype=int).tolist()]
            return arb_mat(columns).transpose()

    def rounded_point(self, k: Sequence[int]) -> list[float]:
        """The point T k in doubles. Only the origin has a zero coordinate.

        Args:
            k: The point's d integer coefficients.

        Returns:
            The d coordinates, each within one unit in the last place.

        Raises:
            LimitError: So many digits cancel that the coordinates cannot be evaluated.

        :meta private:
        """

        def attempt() -> list[float] | None:
            balls = self.point_balls(k)
            is_sharp = all(ball.rel_accuracy_bits() > _SHARP_BITS for ball in balls)
            return floats(balls).tolist() if is_sharp else None

        point = refine(attempt, 128, PROOF_BITS)
        if point is None:
            raise LimitError(f"the coordinates of k = {excerpt(k)} lose too many digits")
        return point

    def point(self, k: Iterable[Number]) -> tuple[Real, ...]:
        """The exact point T k, whose coordinates can serve as bounds of a box.

        Args:
            k: The point's d coefficients. Integers give a lattice point. Other rational numbers,
                such as the shift v of a randomised rule, are taken exactly too.

        Returns:
            The d coordinates, as `Real` numbers.

        Raises:
            InputError: `k` is not a sequence of d rational numbers.

        See Also:
            generator: The matrix T in doubles.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> chebyshev_lattice(2).point([3, 1])
            (<Real 3+2*cos(pi/4)>, <Real 3-2*cos(pi/4)>)
        """
        given = list(k) if isinstance(k, Iterable) and not isinstance(k, str) else []
        with concerning("k"):
            entries: list[Any] = [
                e if isinstance(e, Integral) else to_real(e).rational for e in given
            ]
        if len(entries) != self.dim or any(entry is None for entry in entries):
            raise InputError(f"k must be {self.dim} integers or rational numbers, not {excerpt(k)}")
        ratios = [Fraction(int(e.numerator), int(e.denominator)) for e in entries]
        common = math.lcm(*(ratio.denominator for ratio in ratios))
        point = self.exact_point([int(ratio * common) for ratio in ratios])
        return tuple(point if common == 1 else (x / common for x in point))

    @abstractmethod
    def columns(self) -> list[fmpq_poly]:
        """The field elements whose conjugates are the columns of T, as polynomials in a root x.

        :meta private:
        """

    @property
    def basis_elements(self) -> tuple[str, ...]:
        """The field elements that the entries of a vector k multiply, as text in a root x."""
        return tuple(map(polynomial_text, self.columns()))

    def _for_each(self, k: Vectors, function: Callable[[NDArray[Any]], NDArray[Any]]) -> Any:
        """A function of rows of vectors, applied to one vector or to an array of any shape."""
        is_plain = isinstance(k, np.ndarray) and k.dtype.kind in "iu"
        vectors = np.asarray(k) if is_plain else np.array(k, object)
        is_integral = is_plain or all(isinstance(entry, Integral) for entry in vectors.flat)
        if not is_integral or vectors.shape[-1:] != (self.dim,):
            raise InputError(f"k must be {self.dim} integers, or rows of them, not {excerpt(k)}")
        rows = vectors.reshape(-1, self.dim)
        found = function(rows if is_plain else np.frompyfunc(int, 1, 1)(rows))
        return found.reshape(vectors.shape[:-1])[()]

    @guarded
    def norm(self, k: Vectors) -> int | Fraction | NDArray[np.object_]:
        """The exact norm of the field element of a vector: the product of its coordinates.

        Args:
            k: A vector of d integers, or an array of shape (n, d), such as `Points.k`.

        Returns:
            An int or a Fraction, or for an array of vectors an array of n of them.

        Raises:
            InputError: `k` does not consist of integers, d to a row.

        See Also:
            trace: The sum of the coordinates.

        Examples:
            >>> from verified_frolov import field_lattice
            >>> field_lattice("x^2-5").norm([[0, 1], [3, 1]]).tolist()
            [-1, 11]
        """
        field = self.columns(), self.primal.modulus()
        return self._for_each(k, partial(elements.norms, *field, self.generator_arb))  # type: ignore[no-any-return]

    def trace(self, k: Vectors) -> int | Fraction | NDArray[np.object_]:
        """The exact trace of the field element of a vector: the sum of its coordinates.

        Args:
            k: A vector of d integers, or an array of shape (n, d), such as `Points.k`.

        Returns:
            An int or a Fraction, or for an array of vectors an array of n of them.

        Raises:
            InputError: `k` does not consist of integers, d to a row.

        See Also:
            norm: The product of the coordinates.

        Examples:
            >>> from verified_frolov import field_lattice
            >>> field_lattice("x^2-5").trace([3, 1])
            7
        """
        return self._for_each(k, partial(elements.traces, self.columns(), self.primal.modulus()))  # type: ignore[no-any-return]

    def element(self, k: Vectors, variable: str = "x") -> str | NDArray[np.object_]:
        """The field element of a vector, as text that sympy, PARI and Sage all read.

        Args:
            k: A vector of d integers, or an array of shape (n, d), such as `Points.k`.
            variable: The name to give to the root of the lattice's polynomial.

        Returns:
            A polynomial in that root, or for an array of vectors an array of n of them.

        Raises:
            InputError: `k` does not consist of integers, or `variable` is not a name.

        See Also:
            basis_elements: The elements that the entries of k multiply.

        Examples:
            >>> from verified_frolov import field_lattice
            >>> field_lattice("x^2-5").element([3, 1], "a")
            '1/2*a+7/2'
        """
        if not (isinstance(variable, str) and variable.isidentifier()):
            raise InputError(f"`variable` must be a name, not {excerpt(variable)}")
        text = partial(polynomial_text, variable=variable)
        return self._for_each(k, partial(elements.each, self.columns(), function=text))  # type: ignore[no-any-return]

    def cube(self, scale: Number, *, open: Opening = False) -> Box:
        """The centred cube whose lattice points become Frolov's nodes at scale N.

        Args:
            scale: The paper's N, which is about the number of nodes: a positive number, or text
                such as "2^20".
            open: Which faces to leave out, as for a `Box`.

        Returns:
            The `Box` of volume N `|det T|` with equal sides, centred on the origin.

        Raises:
            InputError: `scale` is not a positive real number.

        See Also:
            `FrolovRule`: The cubature rule on these nodes.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> float(chebyshev_lattice(1).cube(10).upper[0])
            5.0
        """
        return Cube(self, to_scale(scale), open)


class Cube(Box):
    """Frolov's cube, which remembers its lattice and scale so that a certificate can name them."""

    def __init__(self, lattice: Lattice, scale: Real, open: Opening = False) -> None:
        square = scale * scale * rational(*lattice.discriminant.as_integer_ratio())
        half_width = root(square, 2 * lattice.dim) / 2
        super().__init__([-half_width] * lattice.dim, [half_width] * lattice.dim, open=open)
        self.lattice, self.scale = lattice, scale


def to_scale(scale: object) -> Real:
    with concerning("scale"):
        size = to_real(scale)
    if size.sign(SEARCH_BITS) is not Sign.POSITIVE:
        raise InputError(f"the scale must be positive, not {excerpt(size)}")
    return size


def check_lattice(lattice: object) -> None:
    if not isinstance(lattice, Lattice):
        raise InputError(
            f"expected a lattice, such as chebyshev_lattice(4), not {excerpt(lattice)}"
        )


class FieldLattice(Lattice):
    """A lattice in the field Q[x]/(p), with one coordinate for each root of the polynomial p.

    The results of `chebyshev_lattice`, `polynomial_lattice` and `field_lattice` are all of this
    kind. They have the members of a `Lattice`, and those below.

    See Also:
        ChebyshevLattice: The lattices that also have the recursive structure of the paper.

    Examples:
        >>> from verified_frolov import field_lattice
        >>> ring = field_lattice("x^2-5")
        >>> ring.polynomial, ring.roots.round(3).tolist()
        ('x^2-5', [-2.236, 2.236])
    """

    @abstractmethod
    def modulus(self) -> fmpz_poly:
        """The defining polynomial p, as a FLINT polynomial.

        :meta private:
        """

    @abstractmethod
    def exact_roots(self) -> Sequence[Real]:
        """The exact roots of p, in the order of the coordinates.

        :meta private:
        """

    @property
    def polynomial(self) -> str:
        """The defining polynomial p, as text that `polynomial_lattice` accepts."""
        return polynomial_text(self.modulus())

    @property
    def roots(self) -> NDArray[np.float64]:
        """The roots, in the order of the coordinates: the paper's xi_{n,i} or zeta_i."""
        return floats(self.roots_arb())

    @property
    def vandermonde(self) -> NDArray[np.float64]:
        """The matrix whose row i has the powers 0, ..., d - 1 of root i: the paper's V_n or T."""
        return floats(self.vandermonde_arb().entries()).reshape(self.dim, self.dim)

    def roots_arb(self, bits: int = 128) -> list[arb]:
        """Enclose the roots of p.

        Args:
            bits: The working precision, from 2 to 2^20.

        Returns:
            A ball for each root, in the order of the coordinates.

        Raises:
            InputError: `bits` is out of range.

        See Also:
            roots: The same roots in doubles.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> print(chebyshev_lattice(2).roots_arb(100)[0].str(20, radius=False))
            1.4142135623730950488
        """
        with precision(checked_bits(bits)):
            return [xi.evaluate() for xi in self.exact_roots()]

    def vandermonde_arb(self, bits: int = 128) -> arb_mat:
        """Enclose the matrix `vandermonde`.

        Args:
            bits: The working precision, from 2 to 2^20.

        Returns:
            A d by d matrix of balls.

        Raises:
            InputError: `bits` is out of range.

        See Also:
            vandermonde: The same matrix in doubles.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> chebyshev_lattice(2).vandermonde_arb().det().overlaps(-arb(8).sqrt())
            True
        """
        with precision(checked_bits(bits)):
            rows = [[arb(1)] for _ in range(self.dim)]
            for row, xi in zip(rows, self.roots_arb(bits), strict=True):
                while len(row) < self.dim:
                    row.append(row[-1] * xi)
            return arb_mat(rows)

    @property
    def primal(self) -> FieldLattice:  # type: ignore[override]
        """The lattice itself, since it is not held as a dual.

        :meta private:
        """
        return self


class OrderLattice(FieldLattice):
    """The lattice of the ring Z[x]/(p)."""

    @abstractmethod
    def basis(self) -> list[fmpz_poly]:
        """The polynomials whose values at the roots are the columns of T.

        :meta private:
        """

    def columns(self) -> list[fmpq_poly]:
        return list(map(fmpq_poly, self.basis()))

    def dual(self) -> DualLattice:
        return DualLattice(self)


@dataclass(frozen=True, repr=False)
class DualLattice(Lattice):
    """The dual T^-T Z^d of a lattice. Build a dual lattice with `Lattice.dual`.

    As a set, the dual is the primal lattice with coordinate i divided by p'(root i).
    """

    primal: OrderLattice

    def __repr__(self) -> str:
        return f"{self.primal!r}.dual()"

    def __reduce__(self) -> tuple[object, ...]:
        return DualLattice, (self.primal,)

    @property
    def dim(self) -> int:  # type: ignore[override]
        return self.primal.dim

    @property
    def discriminant(self) -> Fraction:
        return 1 / Fraction(self.primal.discriminant)

    @property
    def variable(self) -> str:  # type: ignore[override]
        return self.primal.variable

    def columns(self) -> list[fmpq_poly]:
        return orders.dual_basis(self.primal.columns(), self.primal.modulus())

    def dual(self) -> OrderLattice:
        return self.primal

    @cached_property
    def divisors(self) -> list[Real]:
        """The derivative p' at each root, by which the primal coordinates are divided."""
        derivative = [int(c) for c in self.primal.modulus().derivative().coeffs()]
        return [horner(derivative, xi) for xi in self.primal.exact_roots()]

    @cached_property
    def from_primal(self) -> fmpz_mat:
        """T^T diag(1/p') T, which takes a point's vector in the primal basis to its vector here.

        By Euler's lemma, the sum of f/p' over the roots is the coefficient of x^(d-1) in f mod p.
        """
        basis, modulus = self.primal.basis(), self.primal.modulus()
        return fmpz_mat([[(f * g % modulus)[self.dim - 1] for g in basis] for f in basis])

    @cached_property
    def _to_primal(self) -> NDArray[np.object_]:
        numerator, denominator = fmpq_mat(self.from_primal).inv().numer_denom()
        return entries(numerator / denominator)

    def exact_point(self, k: Sequence[int]) -> list[Real]:
        point = self.primal.exact_point((self._to_primal @ np.array(k, object)).tolist())
        return [x / divisor for x, divisor in zip(point, self.divisors, strict=True)]

    def point_balls(self, k: Sequence[int]) -> list[arb]:
        point = self.primal.point_balls((self._to_primal @ np.array(k, object)).tolist())
        return [x / divisor.evaluate() for x, divisor in zip(point, self.divisors, strict=True)]
