"""Theorem 1.1, the determinant, and the Gram matrix of A_n."""

import sympy
from flint import fmpz, fmpz_mat, fmpz_poly

from ..exact.field import cosine_polynomial
from ..lattices.chebyshev import chebyshev_lattice
from . import radicals
from .checks import require, require_equal
from .polynomials import MAX_DEGREE
from .radicals import doubled


def vandermonde_gram(dim: int) -> fmpz_mat:
    """The Gram matrix T^T T. Newton's identities give its entries, the roots' power sums."""
    polynomial, sums = cosine_polynomial(dim), [fmpz(dim)]
    for m in range(1, 2 * dim - 1):
        known = sum(polynomial[dim - i] * sums[m - i] for i in range(1, min(m, dim + 1)))
        sums.append(-known - (m * polynomial[dim - m] if m <= dim else fmpz(0)))
    return fmpz_mat([sums[i : i + dim] for i in range(dim)])


def check_orthogonal_basis() -> str:
    z = fmpz_poly([0, 1])
    for j in range(1, MAX_DEGREE + 1):
        # z^j P_j(z + 1/z) = z^2j + 1, so that P_j(2cos t) = 2cos(jt), which is at most 2.
        terms = (
            c * (z * z + 1) ** i * z ** (j - i) for i, c in enumerate(cosine_polynomial(j).coeffs())
        )
        require(sum(terms, fmpz_poly()) == z ** (2 * j) + 1, f"P_j(2cos t) at j = {j}")
    for dim in range(1, MAX_DEGREE + 1):
        columns = [fmpz_poly([1]), *map(cosine_polynomial, range(1, dim))]
        change = fmpz_mat([[column[i] for column in columns] for i in range(dim)])
        require(change.det() == 1, f"det S at d = {dim}")
        for i, row in enumerate((change.transpose() * vandermonde_gram(dim) * change).tolist()):
            expected = [(i == j) * (2 * dim if i else dim) for j in range(dim)]
            require_equal(row, expected, f"the Gram matrix at d = {dim}, row {i + 1}")
    return "T S has entries 1 and 2cos(jt) and Gram matrix diag(d, 2d, ..., 2d), and det S = 1"


def generator_gram(level: int) -> fmpz_mat:
    """The Gram matrix A^T A, computed as S^T V^T V S by Lemma 3.1."""
    change = radicals.s_matrix(level)
    return change.transpose() * vandermonde_gram(2**level) * change


def check_determinant(max_n: int) -> str:
    for n in range(max_n + 1):
        dim, square = 2**n, generator_gram(n).det()
        require(2 * square == (2 * dim) ** dim, f"det A at n = {n}")
        require(square == chebyshev_lattice(dim).discriminant, f"the library's det A at n = {n}")
    return "|det A_n| = (2d)^(d/2) / sqrt(2)"


def check_not_orthogonal() -> str:
    for n in range(3):
        require(generator_gram(n).is_diagonal() == (n < 2), f"the Gram matrix of A at n = {n}")
    size = sympy.Symbol("d", integer=True, positive=True)
    a, d = (sympy.MatrixSymbol(name, size, size) for name in "AD")
    larger = sympy.BlockMatrix(doubled(a, d))
    corner = sympy.block_collapse(larger.T * larger).blocks[0, 0]
    require(corner == 2 * a.T * a, "the corner of the next Gram matrix")
    return "A_2 is not orthogonal, and twice the Gram matrix of A_n is a corner of the next"
