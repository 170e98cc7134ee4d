"""The box of a randomised rule as a float program computes it, and how far off that can be.

The program rounds u and v, and finds A v by the paper's recursion with its own table. Its bounds
are -(h u) - A v and h u - A v. All of this is rounded to nearest, as its other constants are.
"""

from collections.abc import Sequence
from fractions import Fraction

from flint import arb

from ..exact.balls import precision, to_ball
from ..exact.box import Box
from ..lattices.chebyshev import diagonal_balls
from ..lattices.drawn import DrawnBox
from .formats import Format
from .model import FloatModel
from .tables import Table, by_level


def _moved(model: FloatModel, table: Table, v: Sequence[Fraction]) -> list[Fraction]:
    """A v, in the program's arithmetic."""
    if len(v) == 1:
        return list(v)
    m, rounded = len(v) // 2, model.format.round
    x, z = _moved(model, table, v[:m]), _moved(model, table, v[m:])
    products = [entry * b for entry, b in zip(table[m - 1 : 2 * m - 1], z, strict=True)]
    pairs = list(zip(x, products if model.fma else map(rounded, products), strict=True))
    return [rounded(a + y) for a, y in pairs] + [rounded(a - y) for a, y in pairs]


def computed_draw(model: FloatModel, table: Table, half_width: Fraction, box: DrawnBox) -> Box:
    rounded, nearest = model.format.round, model.format.nearest
    reaches = [rounded(half_width * nearest(u)) for u in box.u]
    moved = _moved(model, table, list(map(nearest, box.v)))
    sides = [(rounded(-r - x), rounded(r - x)) for r, x in zip(reaches, moved, strict=True)]
    return Box(*zip(*sides, strict=True))


def draw_bounds(
    number_format: Format, reach: arb, shift: arb, table: list[arb], half_width_error: arb
) -> tuple[list[arb], list[arb]]:
    """For each axis, bounds on the size of a draw's true bounds, and on the computed ones' error.

    They hold for every draw with max(h, 1) max(u_i, 1) <= `reach` and |v_i| <= `shift`. `table`
    bounds the relative errors of the entries of D_n, and `half_width_error` that of h before it is
    rounded. floats/bounds.md derives them.
    """
    with precision(64):
        u, tiny = arb((1, -number_format.bits)), to_ball(number_format.smallest)
        sizes, errors = [shift], [u * shift + tiny]
        for level, entries in enumerate(by_level(table)):
            axes = list(zip(sizes, errors, diagonal_balls(level), entries, strict=True))
            sizes, errors = [], []
            for size, error, diagonal, e in axes * 2:
                terms = error + diagonal * (error + (e + u * (1 + e)) * (size + error)) + tiny
                sizes.append(size * (1 + diagonal))
                errors.append(terms + u * (sizes[-1] + terms))
        three = u * (3 + u * (3 + u))  # h, u and their product are rounded
        product = reach * (three + half_width_error * (1 + three) + 8 * tiny)
        sizes, errors = [reach + size for size in sizes], [product + error for error in errors]
        errors = [error + u * (size + error) for size, error in zip(sizes, errors, strict=True)]
        return [size.upper() for size in sizes], [error.upper() for error in errors]
