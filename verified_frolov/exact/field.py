"""Exact arithmetic on the integer vectors k of lattice points.

The vectors are rows of arrays that never overflow. For a Chebyshev lattice, each vector also stands
for an algebraic integer of the field K = Q(2cos(pi/2d)).
"""

from functools import cache
from typing import Any

import numpy as np
from flint import fmpq_poly, fmpz_mat, fmpz_poly
from numpy.typing import NDArray


def entries(matrix: fmpz_mat) -> NDArray[Any]:
    """The matrix as an array of Python integers."""
    return np.array([[int(entry) for entry in row] for row in matrix.tolist()], object)


def transform(vectors: NDArray[Any], matrix: NDArray[Any]) -> NDArray[Any]:
    """Apply an integer matrix to each row of `vectors`, exactly.

    The result is int64 if that type is sure to hold every partial sum, and else has Python
    integers.
    """
    reach = max(int(vectors.max(initial=1)), -int(vectors.min(initial=0)))
    largest = reach * max(np.abs(matrix).sum(axis=1))
    kind = np.int64 if largest < 2**63 else object
    # Doubles are exact on small integers in any order of summation, and far faster.
    working = np.float64 if largest < 2**53 else kind
    product: NDArray[Any] = (vectors.astype(working) @ matrix.T.astype(working)).astype(kind)
    return product


def cosine_polynomial(j: int) -> fmpz_poly:
    """The rescaled Chebyshev polynomial P_j, which takes 2cos(t) to 2cos(jt)."""
    coefficients = fmpz_poly.chebyshev_t(j).coeffs()
    return fmpz_poly([2 * c // 2**degree for degree, c in enumerate(coefficients)])


class Ring:
    """The ring Z[x]/(P_d), which is the ring of integers of K.

    The conjugates of an element are the coordinates of a lattice point A_n k, where k lists the
    element's coefficients in `basis`.
    """

    def __init__(self, dim: int) -> None:
        self.dim = dim
        self.modulus = cosine_polynomial(dim)
        # Column j of A_n is a product of cosines, one for each set bit of j.
        self.basis = [fmpz_poly([1])]
        while len(self.basis) < dim:
            factor = cosine_polynomial(dim // (2 * len(self.basis)))
            self.basis += [factor * element for element in self.basis]
        numerator, denominator = self._columns(self.basis).inv().numer_denom()  # type: ignore[attr-defined]
        self._to_vectors: fmpz_mat = numerator / denominator

    def _columns(self, elements: list[fmpz_poly]) -> fmpz_mat:
        return fmpz_mat([[element[i] for element in elements] for i in range(self.dim)])

    def unit_power(self, unit: fmpz_poly, exponent: int) -> fmpz_poly:
        """A power of a unit. A negative power of a non-unit raises ArithmeticError."""
        if exponent < 0:
            gcd, inverse, _ = fmpq_poly(unit).xgcd(self.modulus)
            if not gcd.is_one() or inverse.denom() != 1:
                raise ArithmeticError(f"{unit} is not a unit")
            unit = inverse.numer()
        result = fmpz_poly([1])
        for bit in f"{abs(exponent):b}":
            result = result * result * (unit if bit == "1" else 1) % self.modulus
        return result

    def multiplication(self, element: fmpz_poly) -> fmpz_mat:
        """The integer matrix by which multiplying with `element` acts on the vectors k."""
        return self._to_vectors * self._columns([element * b % self.modulus for b in self.basis])

    def conjugation(self) -> fmpz_mat:
        """The integer matrix by which the automorphism 2cos(t) -> 2cos(3t) acts on the vectors k.

        This automorphism generates the Galois group.
        """
        image = cosine_polynomial(3)
        return self._to_vectors * self._columns([b(image) % self.modulus for b in self.basis])


@cache
def ring_of_integers(dim: int) -> Ring:
    return Ring(dim)
