"""The paper's matrices over K = Q(2cos(pi/2d)), a row at a time, as polynomials modulo P_d."""

from collections.abc import Callable, Sequence

from flint import fmpz_mat, fmpz_poly

from ..exact.field import cosine_polynomial
from ..lattices.chebyshev import sigma as engine_sigma

Row = list[fmpz_poly]
Sigma = Callable[[int], Sequence[int]]


class Field:
    """The field of level n, with the roots of every level up to n. Rows are counted from 0."""

    def __init__(self, level: int, sigma: Sigma = engine_sigma) -> None:
        self.level, self.dim = level, 2**level
        self.modulus = cosine_polynomial(self.dim)
        # xi_{m,i} = 2cos(j pi/2d) = P_j(2cos(pi/2d)), where j = (2 sigma(m, i) - 1) 2^(n - m).
        self.roots = [
            [cosine_polynomial((2 * s - 1) << level - m) % self.modulus for s in sigma(m)]
            for m in range(level + 1)
        ]

    def times(self, factor: fmpz_poly, row: Row) -> Row:
        return [factor * entry % self.modulus for entry in row]

    def evaluate(self, polynomial: fmpz_poly, element: fmpz_poly) -> fmpz_poly:
        value = fmpz_poly()
        for coefficient in reversed(polynomial.coeffs()):
            value = (value * element + coefficient) % self.modulus
        return value

    def vandermonde_row(self, level: int, i: int) -> Row:
        row = [fmpz_poly([1])]
        while len(row) < 2**level:
            row.append(row[-1] * self.roots[level][i] % self.modulus)
        return row

    def doubled_row(self, level: int, i: int, row: Row) -> Row:
        """Row i of (M, D M; M, -D M) with D = D_(level - 1), given the row of M under it."""
        half = 2 ** (level - 1)
        entry = self.roots[level][i % half]
        return row + self.times(entry if i < half else -entry, row)

    def generator_row(self, level: int, i: int) -> Row:
        """Row i of A_level, by its own recursion."""
        if level == 0:
            return [fmpz_poly([1])]
        return self.doubled_row(level, i, self.generator_row(level - 1, i % 2 ** (level - 1)))

    def product(self, row: Row, matrix: fmpz_mat) -> Row:
        """A row times an integer matrix."""
        padded = [entry.coeffs() + [0] * (self.dim - len(entry)) for entry in row]
        return [fmpz_poly(column) for column in (matrix.transpose() * fmpz_mat(padded)).tolist()]


def identity(size: int) -> fmpz_mat:
    return fmpz_mat([[int(i == j) for j in range(size)] for i in range(size)])
