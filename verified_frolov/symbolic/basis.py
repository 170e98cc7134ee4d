"""The checks of Lemma 3.1: A_n = V_n S_n with S_n unimodular.

Row i of V_n is (1, x, ..., x^(d-1)) at x = xi_i. So the proof's identities between matrices are
identities between rows of polynomials, and one check in Z[x] covers all the rows.
"""

from typing import Any

import sympy
from flint import fmpz_mat, fmpz_poly

from ..exact.field import cosine_polynomial
from ..lattices import chebyshev
from . import radicals
from .checks import require, require_equal, require_identity
from .numberfield import Field, Row
from .radicals import doubled

_X = fmpz_poly([0, 1])


def _powers(level: int) -> Row:
    return [_X**j for j in range(2**level)]


def _times(row: Row, matrix: fmpz_mat) -> Row:
    columns = matrix.transpose().tolist()
    return [
        sum((e * f for e, f in zip(column, row, strict=True) if e), fmpz_poly())
        for column in columns
    ]


def _one_level_up(row: Row) -> Row:
    """A row of (M, D M; M, -D M), from the row of M under it, whose root is x^2 - 2."""
    lower = [entry(_X * _X - 2) for entry in row]
    return lower + [_X * entry for entry in lower]


def _require_rows_of_generator(field: Field) -> None:
    """Row i of the package's A_n is built as `_one_level_up` builds it, at x = xi_i."""
    for i, row in enumerate(field.generator):
        expected = [fmpz_poly([1])]
        for m in range(1, field.level + 1):
            x, below = field.roots[m][i % 2**m], field.roots[m - 1][i % 2 ** (m - 1)]
            require(field.reduced(x * x - 2) == below, f"xi^2 - 2 at n = {m}, row {i % 2**m + 1}")
            expected += field.times(x, expected)
        require_equal(row, expected, f"our A at n = {field.level}, row {i + 1}")


def check_lemma(max_n: int) -> str:
    """Check Lemma 3.1 and each identity of its proof, entry by entry, for n up to `max_n`."""
    generator, determinants = [fmpz_poly([1])], []
    for n in range(max_n + 1):
        powers = _powers(n)
        if n > 0:
            w, u = radicals.w_matrix(n), radicals.u_matrix(n - 1)
            swapped, blocks = powers[::2] + powers[1::2], _one_level_up(_powers(n - 1))
            generator = _one_level_up(generator)
            require_equal(_times(powers, w), swapped, f"V W = V' at n = {n}")
            require_equal(_times(swapped, radicals.twice(u)), blocks, f"V' diag(U, U) at n = {n}")
            lower = radicals.twice(radicals.s_matrix(n - 1))
            require_equal(_times(blocks, lower), generator, f"diag(S, S) at n = {n}")
        require_equal(_times(powers, radicals.s_matrix(n)), generator, f"V S = A at n = {n}")
        _require_rows_of_generator(Field(n))
        determinants.append(radicals.s_matrix(n).det())
        require(abs(determinants[-1]) == 1, f"det S at n = {n}")
    return (
        "V S = A and each identity of the proof hold entry by entry; "
        f"det S = {', '.join(map(str, determinants))}"
    )


def _require_columns_of_u() -> None:
    """The sum of U_ij s^i over i is (s - 2)^j, by induction on j.

    Compare the coefficients of column j + 1 with those of (s - 2) times column j.
    """
    i, j = sympy.symbols("i j", integer=True, positive=True)
    s = sympy.Symbol("s")

    def term(row: Any, column: Any) -> Any:
        return radicals.u_entry(row, column, sympy.binomial) * s**row

    require(term(sympy.S.Zero, sympy.S.Zero) == 1, "column 0 of U")
    for column in (sympy.S.Zero, j):
        first = term(sympy.S.Zero, column + 1) + 2 * term(sympy.S.Zero, column)
        last = term(column + 1, column + 1) - s * term(column, column)
        require(sympy.simplify(first) == sympy.simplify(last) == 0, "the ends of a column of U")
    shares = (part / term(i, j + 1) for part in (s * term(i - 1, j), -2 * term(i, j)))
    total = sum(sympy.combsimp(sympy.powsimp(share)) for share in shares)
    require(sympy.cancel(total) == 1, "the recurrence of U")


def check_step() -> str:
    """The inductive step, with the indices, the angle and the size of the matrices as symbols."""
    dim, sigma = sympy.symbols("d sigma", positive=True)
    _require_columns_of_u()

    def xi(size: Any, value: Any) -> Any:
        return 2 * sympy.cos(sympy.expand(sympy.pi * chebyshev.angle(size, value)))

    # With s = xi^2: the even powers of xi, times U, are the powers of xi^2 - 2, the root below.
    upper, lower = xi(2 * dim, sigma), xi(2 * dim, chebyshev.mirrored(dim, sigma))
    for x_value, half in ((upper, "upper"), (lower, "lower")):
        require_identity(x_value**2 - 2, xi(dim, sigma), f"V' diag(U, U) in the {half} half")
    require_identity(lower, -upper, "the sign of D in the lower half")

    size = sympy.Symbol("m", integer=True, positive=True)
    v, d, s = (sympy.MatrixSymbol(name, size, size) for name in "VDS")
    zero = sympy.ZeroMatrix(size, size)
    left = sympy.BlockMatrix(doubled(v, d)) * sympy.BlockMatrix([[s, zero], [zero, s]])
    require(sympy.block_collapse(left) == sympy.BlockMatrix(doubled(v * s, d)), "the block product")
    return (
        "with symbolic indices, angle and size: U takes the powers of xi^2 to those of xi^2 - 2, "
        "so V' diag(U, U) = (V, DV; V, -DV); and diag(S, S) takes that to A"
    )


def check_closed_form(max_n: int) -> str:
    """Column j of S_n, from 0, is the product of the P_(2^(n-1-i)) for the bits i that j has."""
    for n in range(max_n + 1):
        products = [fmpz_poly([1])]
        for bit in range(n):
            products += [entry * cosine_polynomial(2 ** (n - 1 - bit)) for entry in products]
        require_equal(_times(_powers(n), radicals.s_matrix(n)), products, f"S at n = {n}")
    return "the columns of S are the coefficients of the products of x, P_2, P_4, and so on"
