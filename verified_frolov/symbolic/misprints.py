"""Counterexamples to misprints, and to one misreading.

A check passes if the printed statement fails on its example, and the corrected one holds there.
"""

from fractions import Fraction

import sympy
from flint import arb

from ..cubature.frolov_rule import FrolovRule
from ..engines import algorithms
from ..enumeration.counting import count
from ..exact.balls import precision
from ..exact.box import Box
from ..lattices.chebyshev import chebyshev_lattice, diagonal_balls
from .checks import RefutedError, require
from .loops import Definitions, run_rounds
from .radicals import sympy_matrices
from .solver import uses_z3


def check_exponent() -> str:
    v, _, a, _ = sympy_matrices(chebyshev_lattice(4))
    printed, x = sympy.diag(*v[:, 1]) * v, sympy.Symbol("x")
    for name, matrix, expected in (("printed", printed, 2 * x + 1), ("corrected", v, x + 1)):
        ratio = sympy.minimal_polynomial(
            a.det(method="berkowitz") / matrix.det(method="berkowitz"), x
        )
        require(ratio == expected, f"the {name} det S_2 is a root of {ratio}")
    return "with the exponent j in V_n, det S_2 = -1/2; with j - 1 it is -1"


@uses_z3
def check_index_set() -> str:
    defined = Definitions(2)

    def runs_through(top: int) -> bool:
        try:
            list(run_rounds(defined, forgotten=[(j, 1) for j in range(top + 1, 3)]))
        except RefutedError:
            return False
        return True

    enough = [top for top in range(3) if runs_through(top)]
    require(enough == [2], f"at n = 2, B_0 may end at any r in {enough}")
    return "at n = 2, the bounds of B_0 up to any r < n do not determine the rest; up to n they do"


def check_matrix_size() -> str:
    whole, half = chebyshev_lattice(4), chebyshev_lattice(2)
    k, box = [1, 1, 1, 0], Box([-2] * 4, 5)
    require(all(-2 <= x <= 5 for x in whole.point(k)), "the example is outside its box")
    with precision(128):
        bounds = [b.evaluate() for b in box.lower], [c.evaluate() for c in box.upper]
        x = half.point_balls(k[:2])
        lower, upper = algorithms.second_half(bounds, x, diagonal_balls(1))

        def holds(image: list[arb]) -> bool:
            return all(b < z < c for b, z, c in zip(lower, image, upper, strict=True))

        require(holds(half.point_balls(k[2:])), "the inequality with A_1")
        require(not holds(whole.point_balls([0, 0, *k[2:]])[:2]), "the inequality with A_2")
    return (
        "at n = L = 2, A_n does not fit a half of k, and on that half padded with zeros it "
        "excludes a point of the box; A_(L-1) admits it"
    )


def check_limit() -> str:
    lattice = chebyshev_lattice(2)
    for scale in (2**10, 2**20, 2**30):
        rule = FrolovRule(lattice, scale)
        nodes, determinant = count(lattice, rule.box).count or 0, Fraction(rule.weight)
        require(nodes / determinant > scale, f"the printed quotient at N = {scale}")
        require(abs(nodes * determinant - 1) < Fraction(8, scale), f"the product at N = {scale}")
    return (
        "at d = 2 and N = 2^10, 2^20, 2^30, nodes / det exceeds N; nodes * |det| is within 8/N of 1"
    )


def check_integer_half() -> str:
    box = Box(["1/4", "-1/2"], ["1/2", "-1/4"])
    with precision(128):
        bounds = [b.evaluate() for b in box.lower], [c.evaluate() for c in box.upper]
        lines = list(algorithms.recursive(bounds))
        require([line.prefix for line in lines] == [(0,)], "the values of k1")
        require(lines[0].beta > 0 and lines[0].beta < lines[0].gamma < 1, "the bounds of k2")
    require(count(chebyshev_lattice(2), box, engine="arb").count == 0, "the box is not empty")
    return "Remark 3.4 is about real x2: in [1/4, 1/2] x [-1/2, -1/4], k1 = 0 has no integer k2"
