"""Lemma 3.1: A_n = V_n S_n, with S_n unimodular."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import sympy
from flint import fmpz, fmpz_mat, fmpz_poly

from ..lattices.chebyshev import sigma as engine_sigma
from ..lattices.chebyshev import times_generator
from .checks import require, require_equal, require_identity
from .numberfield import Field, Sigma, identity


class Change(NamedTuple):
    """S_n and its inverse, and for n >= 1 the factors in S_n = W_n diag(U, U) diag(S, S)."""

    matrix: fmpz_mat
    inverse: fmpz_mat
    factors: tuple[fmpz_mat, ...]


def twice(matrix: fmpz_mat) -> fmpz_mat:
    """diag(M, M)."""
    zeros, rows = [fmpz(0)] * matrix.ncols(), matrix.tolist()
    return fmpz_mat([[*row, *zeros] for row in rows] + [[*zeros, *row] for row in rows])


def shift_matrix(size: int, shift: int) -> fmpz_mat:
    """Column j holds the coefficients of (s + shift)^j. With shift = -2 it is U_n."""
    return fmpz_mat(
        [[math.comb(j, i) * shift ** max(j - i, 0) for j in range(size)] for i in range(size)]
    )


@cache
def change_of_basis(level: int) -> Change:
    if level == 0:
        return Change(identity(1), identity(1), ())
    size, lower = 2**level, change_of_basis(level - 1)
    even_first = [*range(0, size, 2), *range(1, size, 2)]
    swap = fmpz_mat([[int(i == j) for j in even_first] for i in range(size)])
    factors = swap, twice(shift_matrix(size // 2, -2)), twice(lower.matrix)
    inverse = twice(lower.inverse) * twice(shift_matrix(size // 2, 2)) * swap.transpose()
    return Change(factors[0] * factors[1] * factors[2], inverse, factors)


def _require_library_generator(field: Field) -> None:
    """The library's butterflies, run on elements of the field, give the same A_n."""
    n, rows = field.level, [field.generator_row(field.level, i) for i in range(field.dim)]
    for j, k in enumerate(identity(field.dim).tolist()):
        point = times_generator([fmpz_poly([e]) for e in k], lambda m: field.roots[m + 1][: 2**m])
        for i, entry in enumerate(point):
            require(
                entry % field.modulus == rows[i][j],
                f"our A at n = {n}, row {i + 1}, column {j + 1}",
            )


def check_lemma(
    max_n: int, change: Callable[[int], Change] = change_of_basis, sigma: Sigma = engine_sigma
) -> str:
    determinants = []
    for n in range(max_n + 1):
        field, (matrix, inverse, factors) = Field(n, sigma), change(n)
        for i in range(field.dim):
            row, target = field.vandermonde_row(n, i), field.generator_row(n, i)
            place = f"n = {n}, row {i + 1}"
            require_equal(field.product(row, matrix), target, f"V S = A at {place}")
            if n == 0:
                continue
            swapped = row[::2] + row[1::2]
            blocks = field.doubled_row(n, i, field.vandermonde_row(n - 1, i % (field.dim // 2)))
            require_equal(field.product(row, factors[0]), swapped, f"V W = V' at {place}")
            require_equal(field.product(swapped, factors[1]), blocks, f"V' diag(U, U) at {place}")
            require_equal(field.product(blocks, factors[2]), target, f"diag(S, S) at {place}")
        _require_library_generator(field)
        require(matrix * inverse == identity(field.dim), f"the inverse of S at n = {n}")
        determinants.append(matrix.det())
        require(abs(determinants[-1]) == 1, f"det S at n = {n}")
        require(
            [abs(factor.det()) for factor in factors[:2]] in ([], [1, 1]), f"det W, U at n = {n}"
        )
    return (
        "V S = A and each identity of the proof hold entry by entry; S has an integer inverse; "
        f"det S = {', '.join(map(str, determinants))}"
    )


def check_step(shift: int = -2, sign: int = -1) -> str:
    """The inductive step, with the indices, the angle and the size of the matrices as symbols."""
    i, j, size = sympy.symbols("i j d", integer=True, positive=True)

    def entry(row: sympy.Expr, column: sympy.Expr) -> sympy.Expr:
        return sympy.Integer(shift) ** (column - row) * sympy.binomial(column, row)

    # Column j + 1 of U is column j times (s - 2), so column j expands (s - 2)^j.
    ratio = (entry(i - 1, j) - 2 * entry(i, j)) / entry(i, j + 1)
    require(sympy.combsimp(sympy.expand(ratio)) == 1, "the recurrence of U")
    require(sympy.expand(entry(0, j + 1) + 2 * entry(0, j)) == 0, "the first row of U")
    require(sympy.combsimp(entry(j, j)) == 1, "the diagonal of U")
    t = sympy.Symbol("t")
    require_identity((2 * sympy.cos(t / 2)) ** 2 + shift, 2 * sympy.cos(t), "squaring a root")

    v, d, s = (sympy.MatrixSymbol(name, size, size) for name in "VDS")
    zero = sympy.ZeroMatrix(size, size)
    left = sympy.BlockMatrix([[v, d * v], [v, sign * d * v]]) * sympy.BlockMatrix(
        [[s, zero], [zero, s]]
    )
    a = v * s
    require(
        sympy.block_collapse(left) == sympy.BlockMatrix([[a, d * a], [a, -d * a]]),
        "the block product",
    )
    return "the identities of the inductive step hold with symbolic indices, angle and size"
