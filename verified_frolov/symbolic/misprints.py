"""Counterexamples to misprints, and to one misreading. A check passes if its example stands."""

from collections.abc import Callable
from typing import Any

import sympy
import z3

from ..counts.counting import count
from ..lattices.box import Box
from ..lattices.chebyshev import chebyshev_lattice
from .checks import RefutedError, require
from .inequalities import axis, first_half, phi, psi
from .radicals import sympy_matrices
from .solver import context, reals, require_valid, uses_z3
from .updates import new_blocks


def check_exponent(first_power: int = 1) -> str:
    v, _, a, _ = sympy_matrices(chebyshev_lattice(4))
    printed = sympy.diag(*(xi**first_power for xi in v[:, 1])) * v
    x = sympy.Symbol("x")
    ratio = sympy.minimal_polynomial(a.det(method="berkowitz") / printed.det(method="berkowitz"), x)
    require(ratio == 2 * x + 1, f"det S_2 is a root of {ratio}")
    return "with the exponent j in V_n, det S_2 = -1/2; it should be j - 1"


def check_index_set(level: int = 2, tops: range = range(2)) -> str:
    for top in tops:
        known, complete = {(j, 1) for j in range(top + 1)}, True
        for i in range(1, 2**level):
            r = (i & -i).bit_length() - 1
            complete &= (r + 1, ((i >> r) + 1) // 2) in known
            known |= new_blocks(i, 1)
        require(not complete, f"B_0 up to r = {top} is enough at n = {level}")
    return "with B_0 ending at any r < n = 2, a bound that is needed is missing; it should end at n"


def check_matrix_size(level: int = 2) -> str:
    k = sympy.Matrix(sympy.symbols("k1:5"))
    try:
        sympy_matrices(chebyshev_lattice(2**level)).A * k[: k.rows // 2, :]
    except sympy.ShapeError:
        pass
    else:
        raise RefutedError(f"A_{level} does fit a half of k at n = L = 2")
    return "at n = L = 2, A_n has 4 columns and the half of k has 2 entries; it should be A_(L-1)"


@uses_z3
def check_limit(
    ratio: Callable[[Any, Any], Any] = lambda nodes, determinant: nodes / determinant,
) -> str:
    nodes, determinant = reals("nodes det")
    hypotheses = [nodes >= 1, determinant > 0, 2 * determinant < 1]
    require_valid(hypotheses, ratio(nodes, determinant) > 2, "the printed quotient")
    return "the origin alone makes nodes / det exceed 2 once det < 1/2; it should be nodes * |det|"


@uses_z3
def check_integer_half(width: str = "1/2") -> str:
    a = axis()
    values = [(a.b1, "1/4"), (a.b2, f"-{width}"), (a.c1, width), (a.c2, "-1/4")]
    hypotheses = [
        a.d > 0,
        a.d * a.d == 2,
        *(bound == z3.RealVal(value, context()) for bound, value in values),
    ]
    require_valid(
        hypotheses, z3.And(first_half(z3.RealVal(0, context())), phi(0) > 0, psi(0) < 1), "k2"
    )
    box = Box([value for _, value in values[:2]], [value for _, value in values[2:]])
    require(count(chebyshev_lattice(2), box, engine="arb").count == 0, "the box is not empty")
    return "Remark 3.4 is about real x2: in [1/4, 1/2] x [-1/2, -1/4], k1 = 0 has no integer k2"
