"""The integer matrices in the proof of Lemma 3.1."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

from flint import fmpz, fmpz_mat

from .numberfield import identity


def u_entry(i: Any, j: Any, binomial: Callable[[Any, Any], Any] = math.comb) -> Any:
    """Entry (i, j) of U for i <= j, counted from 0."""
    return (-2) ** (j - i) * binomial(j, i)


def u_matrix(level: int) -> fmpz_mat:
    """U_n. Column j holds the coefficients of (s - 2)^j."""
    size = 2**level
    return fmpz_mat([[u_entry(i, j) if i <= j else 0 for j in range(size)] for i in range(size)])


def w_matrix(level: int) -> fmpz_mat:
    """W_n, which puts the even powers first."""
    size = 2**level
    even_first = [*range(0, size, 2), *range(1, size, 2)]
    return fmpz_mat([[int(i == j) for j in even_first] for i in range(size)])


def twice(matrix: fmpz_mat) -> fmpz_mat:
    """diag(M, M)."""
    zeros, rows = [fmpz(0)] * matrix.ncols(), matrix.tolist()
    return fmpz_mat([[*row, *zeros] for row in rows] + [[*zeros, *row] for row in rows])


@cache
def s_matrix(level: int) -> fmpz_mat:
    if level == 0:
        return identity(1)
    return w_matrix(level) * twice(u_matrix(level - 1)) * twice(s_matrix(level - 1))
