"""Statements that act coordinate by coordinate, decided by Z3 over the reals: so for all n."""

from collections.abc import Callable
from typing import Any, NamedTuple

import sympy
import z3

from ..exact.functions import power
from ..exact.real import Sign, rational
from ..lattices.chebyshev import chebyshev_lattice
from .checks import require
from .gram import generator_gram
from .solver import context, integers, reals, require_valid, uses_z3

Formula = Callable[..., Any]


class Axis(NamedTuple):
    """One coordinate of each half of the bounds, of A x1 and A x2, and the entry of D."""

    b1: Any
    b2: Any
    c1: Any
    c2: Any
    x: Any
    z: Any
    d: Any


def axis() -> Axis:
    return Axis(*reals("b1 b2 c1 c2 x z D"))


def between(low: Any, value: Any, high: Any) -> Any:
    return z3.And(low <= value, value <= high)


def phi(x: Any) -> Any:
    a = axis()
    return z3.If(a.b1 - x >= x - a.c2, a.b1 - x, x - a.c2) / a.d


def psi(x: Any) -> Any:
    a = axis()
    return z3.If(a.c1 - x <= x - a.b2, a.c1 - x, x - a.b2) / a.d


def _in_box(x: Any, z: Any) -> Any:
    a = axis()
    return z3.And(between(a.b1, x + a.d * z, a.c1), between(a.b2, x - a.d * z, a.c2))


def first_half(x: Any) -> Any:
    a = axis()
    return between((a.b1 + a.b2) / 2, x, (a.c1 + a.c2) / 2)


def second_half(x: Any, z: Any) -> Any:
    return between(phi(x), z, psi(x))


@uses_z3
def check_halving(second: Formula = second_half) -> str:
    a = axis()
    require_valid(
        [a.d > 0], _in_box(a.x, a.z) == z3.And(first_half(a.x), second(a.x, a.z)), "the equivalence"
    )
    require_valid(
        [a.d > 0, second(a.x, a.z)], first_half(a.x), "the second inequality implies the first"
    )
    return "a box of dimension 2d is equivalent to the two of dimension d; the second suffices"


@uses_z3
def check_nonempty(first: Formula = first_half) -> str:
    a = axis()
    require_valid(
        [a.d > 0, a.b1 <= a.c1, a.b2 <= a.c2, first(a.x)], phi(a.x) <= psi(a.x), "phi <= psi"
    )
    return "if b <= c and x1 meets its bounds, then phi <= psi: a real x2 exists"


def ceiling(x: Any) -> Any:
    return -z3.ToInt(-x)


@uses_z3
def check_recursion(second: Formula = second_half, ceil: Formula = ceiling) -> str:
    a = axis()
    k = z3.Int("k", context())
    require_valid(
        [], between(a.b1, k, a.c1) == between(ceil(a.b1), k, z3.ToInt(a.c1)), "the case n = 0"
    )
    # A coordinate of A k is any function of k at all.
    vectors = z3.DeclareSort("Vector", context())
    row = z3.Function("A", vectors, z3.RealSort(context()))
    x, z = (row(vector) for vector in z3.Consts("k1 k2", vectors))
    require_valid([a.d > 0], _in_box(x, z) == z3.And(first_half(x), second(x, z)), "the step")
    return "the points of a box are the pairs (k1; k2) from the two smaller sets, down to n = 0"


def y_box(y: Any) -> Any:
    a = axis()
    return between((a.b1 - a.c2) / 2, y, (a.c1 - a.b2) / 2)


@uses_z3
def check_join(second: Formula = y_box) -> str:
    a = axis()
    require_valid(
        [a.d > 0, _in_box(a.x, a.z)],
        z3.And(first_half(a.x), second(a.d * a.z)),
        "the tables' boxes",
    )
    query = between(a.d * phi(a.x), a.d * a.z, a.d * psi(a.x))
    require_valid([a.d > 0], _in_box(a.x, a.z) == query, "the range query")
    cube = [a.d > 0, a.b1 == a.b2, a.c1 == a.c2]
    require_valid(cube, _in_box(a.x, a.z) == _in_box(a.x, -a.z), "y and -y in a cube")
    return "x and y lie in fixed boxes, and the point is inside exactly when y is in x's range"


def shrinking(determinant: Any, scale: Any, dim: Any) -> Any:
    """s(N)."""
    return (determinant * scale) ** (-1 / dim)


def check_scaling(max_n: int, factor: Formula = shrinking) -> str:
    determinant, scale, dim = sympy.symbols("Delta N d", positive=True)
    scaled = sympy.powdenest(factor(determinant, scale, dim) ** dim) * determinant
    require(sympy.expand_power_base(scaled) == 1 / scale, f"det(s A) is {scaled}")
    for n in range(max_n + 1):
        lattice = chebyshev_lattice(2**n)
        volume = power(2 * lattice.cube(3).upper[0], rational(lattice.dim)).ball(64)
        require(volume.overlaps((3 * lattice.determinant).ball(64)), f"our cube at n = {n}")
    return "s(N) A_n has determinant 1/N in absolute value"


def node(x: Any, s: Any, u: Any, shift: Any) -> Any:
    """A coordinate of s U^-1 (A k + A v)."""
    return s * (x + shift) / u


@uses_z3
def check_bijections(image: Formula = node) -> str:
    a = axis()
    s, u, shift, other = reals("s u Av y")
    for name, case in (("Frolov's rule", [u == 1, shift == 0]), ("the randomised rule", [u > 0])):
        in_box = between(-u / (2 * s) - shift, a.x, u / (2 * s) - shift)
        in_cube = between(-1, 2 * image(a.x, s, u, shift), 1)
        require_valid([s > 0, *case], in_box == in_cube, f"{name}: the box maps onto the cube")
        distinct = image(a.x, s, u, shift) != image(other, s, u, shift)
        require_valid([s > 0, other != a.x, *case], distinct, f"{name}: the map is injective")
    return "both maps of Section 4 take the points of their box one to one onto the nodes"


def _squared_exponent(level: Any, dim: Any) -> Any:
    """log2 of det A_n squared."""
    return (level + 1) * dim - 1


@uses_z3
def check_empty_faces(max_n: int, exponent: Formula = _squared_exponent) -> str:
    level, half, other = integers("n h m")
    require_valid([], exponent(level, 2 * half) != 2 * other, "det A_n squared is twice a square")
    # If a^d = q sqrt(2), a conjugate of a, to the power d/2, would be a real t as follows.
    q, root, t = reals("q r t")
    require_valid([q > 0, root > 0, root * root == 2], t * t != -q * root, "a negative square")
    for n in range(1, max_n + 1):
        lattice = chebyshev_lattice(2**n)
        require(generator_gram(n).det() == 2 ** exponent(n, lattice.dim), f"det A at n = {n}")
        conjugates = lattice.point([0, 1] + [0] * (lattice.dim - 2))[:2]
        signs = [(x * x - 2).sign() for x in conjugates] + [x.sign() for x in conjugates]
        require(
            signs == [Sign.ZERO, Sign.ZERO, Sign.POSITIVE, Sign.NEGATIVE], f"sqrt(2) at n = {n}"
        )
    return "for rational N, no lattice point lies on a face of the cube"
