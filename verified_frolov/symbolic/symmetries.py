"""The Galois action and the units, as the engines use them."""

import numpy as np
from flint import fmpz_mat

from ..exact.field import cosine_polynomial
from ..lattices.galois import conjugation_matrix
from ..lattices.units import cyclotomic_units, unit_matrix
from .checks import require, require_equal
from .numberfield import Field


def check_galois(max_n: int) -> str:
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
