"""What all lattices share. Each comes from a totally real polynomial, so each is admissible."""

from __future__ import annotations

import csv
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from importlib.resources import files
from numbers import Integral

import numpy as np
from flint import arb, arb_mat, fmpq_mat, fmpz_mat, fmpz_poly
from numpy.typing import NDArray

from ..errors import InputError, LimitError, excerpt, whole_number
from ..exact.balls import precision, refine
from ..exact.box import Box
from ..exact.convert import to_real
from ..exact.field import entries
from ..exact.functions import root, sqrt
from ..exact.polynomials import polynomial_text
from ..exact.real import PROOF_BITS, SEARCH_BITS, Real, Sign, rational
from ..runtime.environment import check_thread
from ..runtime.locks import cached_property


@cache
def default_polynomials() -> dict[int, str]:
    """A polynomial of small discriminant for each degree, from scripts/default_polynomials.py."""
    lines = files(__package__).joinpath("defaults.csv").read_text("ascii").splitlines()
    return {int(row["dim"]): row["polynomial"] for row in csv.DictReader(lines)}


def checked_bits(bits: int) -> int:
    return whole_number("bits", bits, 2, PROOF_BITS)


def floats(balls: Iterable[arb]) -> NDArray[np.float64]:
    check_thread()
    return np.array([float(ball) for ball in balls])


def horner(coefficients: Sequence[int], x: Real) -> Real:
    """A polynomial's value; the constant comes first."""
    value = rational(0)
    for coefficient in reversed(coefficients):
        value = value * x + coefficient
    return value


class Lattice(ABC):
    """The points T k for integer vectors k. Each array has a twin, ending in `_arb`, of balls."""

    dim: int
    primal: OrderLattice  # itself, unless it is a dual

    @property
    @abstractmethod
    def discriminant(self) -> int | Fraction:
        """The square of det T."""

    @abstractmethod
    def exact_point(self, k: Sequence[int]) -> list[Real]: ...

    @abstractmethod
    def point_balls(self, k: Sequence[int]) -> list[arb]:
        """T k at the working precision."""

    @abstractmethod
    def dual(self) -> Lattice:
        """The lattice whose generator is the inverse transpose of T."""

    @property
    def determinant(self) -> Real:
        """`|det T|`, exactly."""
        return sqrt(rational(*self.discriminant.as_integer_ratio()))

    @property
    def log_determinant(self) -> float:
        numerator, denominator = self.discriminant.as_integer_ratio()
        return (math.log2(numerator) - math.log2(denominator)) / 2

    @property
    def generator(self) -> NDArray[np.float64]:
        """T; for a Chebyshev lattice, the paper's A_n."""
        return np.array([self.rounded_point(k) for k in np.eye(self.dim, dtype=int).tolist()]).T

    def generator_arb(self, bits: int = 128) -> arb_mat:
        with precision(checked_bits(bits)):
            columns = [self.point_balls(k) for k in np.eye(self.dim, dtype=int).tolist()]
            return arb_mat(columns).transpose()

    def rounded_point(self, k: Sequence[int]) -> list[float]:
        """T k in doubles, each within one unit in the last place. Only the origin has a zero."""

        def attempt() -> list[float] | None:
            balls = self.point_balls(k)
            return (
                floats(balls).tolist() if all(b.rel_accuracy_bits() > 96 for b in balls) else None
            )

        point = refine(attempt, 128, PROOF_BITS)
        if point is None:
            raise LimitError(f"the coordinates of k = {excerpt(k)} lose too many digits")
        return point

    def point(self, k: Iterable[int]) -> tuple[Real, ...]:
        """The exact coordinates of T k. They can serve as bounds of a box.

        >>> from verified_frolov import chebyshev_lattice
        >>> chebyshev_lattice(2).point([3, 1])
        (<Real 3+2*cos(pi/4)>, <Real 3-2*cos(pi/4)>)
        """
        vector = list(k) if isinstance(k, Iterable) else []
        if len(vector) != self.dim or not all(isinstance(e, Integral) for e in vector):
            raise InputError(f"k must be {self.dim} integers, not {excerpt(k)}")
        return tuple(self.exact_point([int(entry) for entry in vector]))

    def cube(self, scale: object) -> Box:
        """The centred cube of volume N `|det T|`, whose points are Frolov's nodes at scale N."""
        return Cube(self, to_scale(scale))


class Cube(Box):
    """A box that remembers the scale that it was made from, to be named by it in a certificate."""

    def __init__(self, lattice: Lattice, scale: Real) -> None:
        square = scale * scale * rational(*lattice.discriminant.as_integer_ratio())
        half_width = root(square, 2 * lattice.dim) / 2
        super().__init__([-half_width] * lattice.dim, [half_width] * lattice.dim)
        self.lattice, self.scale = lattice, scale


def to_scale(scale: object) -> Real:
    try:
        size = to_real(scale)
    except InputError as error:
        raise type(error)(f"scale: {error}") from None
    if size.sign(SEARCH_BITS) is not Sign.POSITIVE:
        raise InputError(f"the scale must be positive, not {excerpt(size)}")
    return size


def check_lattice(lattice: object) -> None:
    if not isinstance(lattice, Lattice):
        raise InputError(
            f"expected a lattice, such as chebyshev_lattice(4), not {excerpt(lattice)}"
        )


class OrderLattice(Lattice):
    """The ring Z[x]/(p), with one coordinate for each root of p."""

    @abstractmethod
    def modulus(self) -> fmpz_poly: ...

    @abstractmethod
    def exact_roots(self) -> Sequence[Real]: ...

    @abstractmethod
    def basis(self) -> list[fmpz_poly]:
        """The polynomials whose values at the roots are the columns of T."""

    @property
    def polynomial(self) -> str:
        return polynomial_text(self.modulus())

    @property
    def roots(self) -> NDArray[np.float64]:
        """The roots, in the order of the coordinates: the paper's xi_{n,i} or zeta_i."""
        return floats(self.roots_arb())

    @property
    def vandermonde(self) -> NDArray[np.float64]:
        """Rows of the powers 0, ..., d - 1 of the roots: the paper's V_n or T."""
        return floats(self.vandermonde_arb().entries()).reshape(self.dim, self.dim)

    def roots_arb(self, bits: int = 128) -> list[arb]:
        with precision(checked_bits(bits)):
            return [xi.evaluate() for xi in self.exact_roots()]

    def vandermonde_arb(self, bits: int = 128) -> arb_mat:
        with precision(checked_bits(bits)):
            rows = [[arb(1)] for _ in range(self.dim)]
            for row, xi in zip(rows, self.roots_arb(bits), strict=True):
                while len(row) < self.dim:
                    row.append(row[-1] * xi)
            return arb_mat(rows)

    @property
    def primal(self) -> OrderLattice:  # type: ignore[override]
        return self

    def dual(self) -> DualLattice:
        return DualLattice(self)


@dataclass(frozen=True, repr=False)
class DualLattice(Lattice):
    """T^-T Z^d. As a set it is the primal lattice, with coordinate i divided by p'(root i)."""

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

    def dual(self) -> OrderLattice:
        return self.primal

    @cached_property
    def divisors(self) -> list[Real]:
        """p' at each root."""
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
