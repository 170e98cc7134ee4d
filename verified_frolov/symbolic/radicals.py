"""The paper's matrices in sympy, with the roots as radicals and not from sigma."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import sympy
from flint import fmpz, fmpz_mat

from ..errors import InputError, LimitError
from ..exact.convert import to_real
from ..exact.field import entries
from ..exact.real import Sign
from ..lattices.chebyshev import ChebyshevLattice, chebyshev_lattice, exact_roots, require_chebyshev
from . import maps
from .checks import require
from .numberfield import identity

MAX_LEVEL = 3  # of the check: expanding deeper radicals is slow
_MAX_DIM = 64


class Matrices(NamedTuple):
    """The paper's matrices in nested radicals, as `sympy_matrices` returns them.

    All are d by d sympy matrices. The object unpacks as V, D, A and S, and displays in a notebook.
    Its methods are the paper's maps between this level and the next, on symbols of your own.

    Attributes:
        V: The Vandermonde matrix V_n of the roots.
        D: The diagonal matrix D_n.
        A: The recursive generator A_n, which equals V S.
        S: The integer matrix S_n, of determinant 1 or -1.

    See Also:
        sympy_matrices: Returns this class.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> sympy_matrices(chebyshev_lattice(2)).A.tolist()
        [[1, sqrt(2)], [1, -sqrt(2)]]
    """

    V: Any
    D: Any
    A: Any
    S: Any

    @property
    def W(self) -> Any:
        """The permutation W_n from the proof of Lemma 3.1, which puts the even powers first."""
        return _to_sympy(w_matrix(self.V.rows.bit_length() - 1))

    @property
    def U(self) -> Any:
        """The integer matrix U_n from the proof of Lemma 3.1."""
        return _to_sympy(u_matrix(self.V.rows.bit_length() - 1))

    @property
    def V_prime(self) -> Any:
        """The matrix V'_n = V_n W_n from the proof of Lemma 3.1."""
        return self.V * self.W

    def rho(self, b: Any) -> Any:
        """The paper's map rho_n, which gives the bounds on A_n x_1 in Lemma 3.3.

        Args:
            b: The lower or the upper bounds of a box, as 2 d symbols or numbers.

        Returns:
            A sympy column of d entries.

        Raises:
            InputError: A vector has the wrong length, or holds text.

        See Also:
            phi: The bounds on the second half.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> line, (b1, b2) = chebyshev_lattice(1), sympy.symbols("b1 b2")
            >>> sympy_matrices(line).rho([b1, b2]).tolist()
            [[b1/2 + b2/2]]
        """
        return maps.rho(self.D.diagonal(), b)

    def phi(self, a: Any, b: Any, c: Any) -> Any:
        """The paper's map phi_n, which gives the lower bounds on A_n x_2 in Lemma 3.3.

        Args:
            a: The point A_n x_1, as d symbols or numbers.
            b, c: The lower and the upper bounds of a box, as 2 d symbols or numbers each.

        Returns:
            A sympy column of d entries.

        Raises:
            InputError: A vector has the wrong length, or holds text.

        See Also:
            psi: The upper bounds.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> line, (a, b1, b2, c1, c2) = chebyshev_lattice(1), sympy.symbols("a b1 b2 c1 c2")
            >>> sympy_matrices(line).phi([a], [b1, b2], [c1, c2]).tolist()
            [[sqrt(2)*Max(-a + b1, a - c2)/2]]
        """
        return maps.phi_and_psi(self.D.diagonal(), a, b, c)[0]

    def psi(self, a: Any, b: Any, c: Any) -> Any:
        """The paper's map psi_n, which gives the upper bounds on A_n x_2 in Lemma 3.3.

        Args:
            a: The point A_n x_1, as d symbols or numbers.
            b, c: The lower and the upper bounds of a box, as 2 d symbols or numbers each.

        Returns:
            A sympy column of d entries.

        Raises:
            InputError: A vector has the wrong length, or holds text.

        See Also:
            phi: The lower bounds.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> line, (a, b1, b2, c1, c2) = chebyshev_lattice(1), sympy.symbols("a b1 b2 c1 c2")
            >>> sympy_matrices(line).psi([a], [b1, b2], [c1, c2]).tolist()
            [[sqrt(2)*Min(-a + c1, a - b2)/2]]
        """
        return maps.phi_and_psi(self.D.diagonal(), a, b, c)[1]

    def tau(self, x: Any, z: Any) -> Any:
        """The paper's map tau_(n+1), which joins two points into (x + D_n z; x - D_n z).

        Args:
            x, z: The points of the two halves, as d symbols or numbers each.

        Returns:
            A sympy column of 2 d entries.

        Raises:
            InputError: A vector has the wrong length, or holds text.

        See Also:
            rho: Goes the other way, from a box to its first half.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> line, (x, z) = chebyshev_lattice(1), sympy.symbols("x z")
            >>> sympy_matrices(line).tau([x], [z]).tolist()
            [[x + sqrt(2)*z], [x - sqrt(2)*z]]
        """
        return maps.tau(self.D.diagonal(), x, z)

    def _repr_latex_(self) -> str:
        lines = (rf"{name} &= {sympy.latex(matrix)}" for name, matrix in self._asdict().items())
        return r"$$\begin{aligned}" + r" \\ ".join(lines) + r"\end{aligned}$$"


def _to_sympy(matrix: fmpz_mat) -> Any:
    return sympy.Matrix(entries(matrix).tolist())


def doubled(matrix: Any, diagonal: Any) -> list[list[Any]]:
    """The blocks of equation (4)."""
    return [[matrix, diagonal * matrix], [matrix, -diagonal * matrix]]


def _roots(level: int) -> list[Any]:
    if level == 0:
        return [sympy.Integer(0)]
    first = [sympy.sqrt(2 + xi) for xi in _roots(level - 1)]
    return first + [-xi for xi in first]


def sympy_matrices(lattice: ChebyshevLattice) -> Matrices:
    """The paper's matrices for a Chebyshev lattice, in sympy with nested radicals.

    Args:
        lattice: A Chebyshev lattice of dimension at most 64. For any other lattice, use its
            `basis_elements`, or `point` for the exact columns of its generator.

    Returns:
        The named tuple (V, D, A, S) of V_n, D_n, A_n and S_n. Its properties `W`, `U` and `V_prime`
            are the matrices of the proof of Lemma 3.1. `sympy.latex` exports each matrix.

    Raises:
        InputError: The lattice is not a Chebyshev lattice.
        LimitError: The dimension is above 64.

    See Also:
        `prove`: Checks the identities between these matrices.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> sympy_matrices(chebyshev_lattice(2)).A.tolist()
        [[1, sqrt(2)], [1, -sqrt(2)]]
    """
    try:
        require_chebyshev(lattice, "sympy_matrices")
    except InputError as error:
        raise InputError(
            f"{error}; for another lattice, lattice.basis_elements are the field elements of its "
            "columns, and sympy.sympify takes each exact coordinate of lattice.point(k)"
        ) from None
    if lattice.dim > _MAX_DIM:
        raise LimitError(f"sympy matrices are built up to dimension {_MAX_DIM}, not {lattice.dim}")

    def diagonal(level: int) -> Any:
        return sympy.diag(*_roots(level + 1)[: 2**level])

    generator, change = sympy.eye(1), _to_sympy(s_matrix(lattice.level))
    for level in range(lattice.level):
        generator = sympy.Matrix(doubled(generator, diagonal(level)))
    vandermonde = sympy.Matrix(
        [[xi**j for j in range(lattice.dim)] for xi in _roots(lattice.level)]
    )
    return Matrices(vandermonde, diagonal(lattice.level), generator, change)


def check_radicals(max_n: int) -> str:
    for n in range(min(max_n, MAX_LEVEL) + 1):
        v, d, a, s = sympy_matrices(chebyshev_lattice(2**n))
        # Expanding only multiplies out and replaces sqrt(x)^2 by x, so a zero is a proof.
        for (i, j), entry in (v * s - a).todok().items():
            require(sympy.expand(entry) == 0, f"V S = A at n = {n}, row {i + 1}, column {j + 1}")
        require(all(e.is_Integer for e in s) and abs(s.det()) == 1, f"det S at n = {n}")
        for i, (radical, cosine) in enumerate(zip(d.diagonal(), exact_roots(n + 1), strict=False)):
            same = (to_real(radical) - cosine).sign() is Sign.ZERO
            require(same, f"D at n = {n}, entry {i + 1}, as a radical and as a cosine")
    return "V S = A and det S = +-1 again, in sympy with nested radicals, which equal the cosines"


def u_entry(i: Any, j: Any, binomial: Callable[[Any, Any], Any] = math.comb) -> Any:
    """Entry (i, j) of U for i <= j, counted from 0."""
    return (-2) ** (j - i) * binomial(j, i)


def u_matrix(level: int) -> fmpz_mat:
    """The paper's matrix U_n, whose column j holds the coefficients of (s - 2)^j."""
    size = 2**level
    return fmpz_mat([[u_entry(i, j) if i <= j else 0 for j in range(size)] for i in range(size)])


def w_matrix(level: int) -> fmpz_mat:
    """The paper's permutation matrix W_n, which puts the even powers first."""
    size = 2**level
    even_first = [*range(0, size, 2), *range(1, size, 2)]
    return fmpz_mat([[int(i == j) for j in even_first] for i in range(size)])


def twice(matrix: fmpz_mat) -> fmpz_mat:
    """The block diagonal matrix diag(M, M)."""
    zeros, rows = [fmpz(0)] * matrix.ncols(), matrix.tolist()
    return fmpz_mat([[*row, *zeros] for row in rows] + [[*zeros, *row] for row in rows])


@cache
def s_matrix(level: int) -> fmpz_mat:
    """The paper's unimodular matrix S_n, for which A_n = V_n S_n."""
    if level == 0:
        return identity(1)
    return w_matrix(level) * twice(u_matrix(level - 1)) * twice(s_matrix(level - 1))
