"""Exact arithmetic in K = Q(2cos t), t = pi/2d, and the checks of its Galois group and units.

An element is a polynomial in z = exp(it), modulo z^2d + 1, which is irreducible. Cosines have two
terms there, and so the entries of A_n have small coefficients.
"""

import numpy as np
from flint import fmpq, fmpz_mat, fmpz_poly

from ..exact.field import cosine_polynomial
from ..exact.real import Real
from ..lattices import chebyshev
from ..lattices.symmetries import conjugation_matrix, cyclotomic_units, unit_matrix
from ..runtime.locks import cached_property
from .checks import require, require_equal

Row = list[fmpz_poly]


class Field:
    """The field of level n, with the roots of every level up to n. Rows are counted from 0."""

    def __init__(self, level: int) -> None:
        self.level, self.dim = level, 2**level
        self.roots = [list(map(self.element, chebyshev.exact_roots(m))) for m in range(level + 1)]

    def reduced(self, element: fmpz_poly) -> fmpz_poly:
        while element.degree() >= 2 * self.dim:
            element = element.truncate(2 * self.dim) - element.right_shift(2 * self.dim)
        return element

    def element(self, root: Real) -> fmpz_poly:
        """Convert a root 2cos(jt) to the field element z^j + z^-j."""
        factor, cosine = root.factored()
        j = cosine.datum * 2 * self.dim if cosine.op == "cospi" else fmpq(1, 2)
        require(factor == 2 and j.q == 1, f"{root} is no 2cos(j pi/{2 * self.dim})")
        powers = (int(sign * j.p) % (4 * self.dim) for sign in (1, -1))
        return self.reduced(sum((fmpz_poly([1]).left_shift(e) for e in powers), fmpz_poly()))

    def times(self, factor: fmpz_poly, row: Row) -> Row:
        return [self.reduced(factor * entry) for entry in row]

    def evaluate(self, polynomial: fmpz_poly, element: fmpz_poly) -> fmpz_poly:
        value = fmpz_poly()
        for coefficient in reversed(polynomial.coeffs()):
            value = self.reduced(value * element + coefficient)
        return value

    @cached_property
    def generator(self) -> list[Row]:
        """The rows of A_n, as the package's routine for A k computes its columns."""
        diagonals = [
            list(map(self.element, chebyshev.exact_diagonal(m))) for m in range(self.level)
        ]
        columns = (
            chebyshev.times_generator([fmpz_poly([e]) for e in k], diagonals.__getitem__)
            for k in identity(self.dim).tolist()
        )
        return [list(map(self.reduced, row)) for row in zip(*columns, strict=True)]

    def product(self, row: Row, matrix: fmpz_mat) -> Row:
        """A row times an integer matrix."""
        padded = [entry.coeffs() + [0] * (2 * self.dim - len(entry)) for entry in row]
        return [fmpz_poly(column) for column in (matrix.transpose() * fmpz_mat(padded)).tolist()]


def identity(size: int) -> fmpz_mat:
    return fmpz_mat([[int(i == j) for j in range(size)] for i in range(size)])


def check_galois(max_n: int) -> str:
    """Check that the package's conjugation matrix G permutes the coordinates in a single cycle."""
    for n in range(max_n + 1):
        field, matrix = Field(n), fmpz_mat(conjugation_matrix(2**n).tolist())
        roots, row, visited = field.roots[n], 0, set()
        for _ in range(field.dim):
            image = roots.index(field.reduced(roots[row] ** 3 - 3 * roots[row]))
            moved = field.product(field.generator[row], matrix)
            require_equal(moved, field.generator[image], f"A G at n = {n}, row {row + 1}")
            visited.add(row := image)
        require(len(visited) == field.dim, f"one cycle of length d at n = {n}")
        for j in range(n):
            # The first 2^(j+1) entries of the image depend on those entries alone, by signs.
            for i, entries in enumerate(matrix.tolist()[: 2 << j]):
                expected = [(i == c) * (1 if i < 2**j else -1) for c in range(field.dim)]
                require_equal(entries, expected, f"G^{2**j} at n = {n}, row {i + 1}")
            matrix = matrix * matrix
    return "G permutes the coordinates in one cycle; G^(2^j) negates block j and fixes those before"


def check_units(max_n: int) -> str:
    """Check that each u_j is a unit, and that `unit_matrix` multiplies by a product of units."""
    for n in range(1, max_n + 1):
        field, polynomial = Field(n), cosine_polynomial(2**n)
        units = cyclotomic_units(field.dim)
        for j, unit in enumerate(units):
            require(abs(polynomial.resultant(unit)) == 1, f"the norm of u_{j} at n = {n}")
        # One product stands for the code that builds them all: u_1^2 / u_(d-1).
        exponents = np.zeros(field.dim, np.int64)
        exponents[1] += 2
        exponents[-1] -= 1
        matrix = unit_matrix(exponents)
        require(abs(matrix.det()) == 1, f"det M at n = {n}")
        for i, xi in enumerate(field.roots[n]):
            row = field.generator[i]
            left = field.times(field.evaluate(units[-1], xi), field.product(row, matrix))
            right = field.times(field.evaluate(units[1] ** 2, xi), row)
            require_equal(left, right, f"A M at n = {n}, row {i + 1}")
    return "each u_j has norm +-1, so it scales the axes and maps the lattice onto itself"
