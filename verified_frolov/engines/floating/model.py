"""A box as the float enumerator sees it, and proved bounds on how far that can go wrong.

docs/rounding.md derives the bounds. They are computed in balls, and their upper ends are kept.
"""

from fractions import Fraction
from typing import NamedTuple

from flint import arb, fmpq

from ...errors import InputError
from ...exact.balls import precision
from ...exact.real import map_once
from ...lattices.box import Box
from ...lattices.chebyshev import chebyshev_lattice, diagonal_balls
from .formats import Format


class Drift(NamedTuple):
    """For each axis, how far a float run can stray from the bounds that it is given."""

    outward: list[arb]  # it reaches no point further outside than this
    inward: list[arb]  # it reaches every point at least this far inside
    point: list[arb]  # the error of the coordinates alpha of a point that it reaches


def _ball(value: Fraction) -> arb:
    return arb(fmpq(*value.as_integer_ratio()))


def _sums(first: list[arb], second: list[arb]) -> list[arb]:
    return [(a + b).upper() for a, b in zip(first, second, strict=True)]


def _drift(size: list[arb], number_format: Format) -> Drift:
    """The drift of a block whose float bounds are at most `size` in absolute value."""
    if len(size) == 1:
        number_format.check_index(size[0])
        return Drift([arb(0)], [arb(0)], [arb(0)])
    m = len(size) // 2
    u, tiny = arb((1, -number_format.bits)), _ball(number_format.smallest)
    # (1 + u)^2 - 1 and (1 + u)^3 / (1 - u) - 1, written so that nothing cancels.
    two, four = u * (2 + u), u * (4 + u * (3 + u)) / (1 - u)
    diagonal = diagonal_balls(m.bit_length() - 1)

    mean = [(size[i] + size[m + i]) / 2 for i in range(m)]
    rho = [u * b + tiny for b in mean]
    x = _drift(_sums(mean, rho), number_format)
    # `limit` bounds max(b1 - x, x - c2) and its twin; `phi` the error of D phi and D psi.
    limit = [mean[i] + rho[i] + x.outward[i] + x.point[i] for i in range(m)]
    phi = [four * limit[i] + diagonal[i] * tiny for i in range(m)]
    z_size = [((limit[i] + phi[i]) / diagonal[i]).upper() for i in range(m)]
    z = _drift(z_size, number_format)

    drift = Drift([], [], [])
    for axis, i in enumerate([*range(m)] * 2):
        outward = x.point[i] + phi[i] + diagonal[i] * z.outward[i]
        inward = (x.point[i] + phi[i] + diagonal[i] * z.inward[i]).max(rho[i] + x.inward[i])
        y_error = diagonal[i] * (z.point[i] + two * (z_size[i] + z.outward[i] + z.point[i])) + tiny
        terms = x.point[i] + y_error
        drift.outward.append(outward.upper())
        drift.inward.append(inward.upper())
        drift.point.append((terms + u * (size[axis] + outward + terms)).upper())
    return drift


class FloatModel:
    """The bounds rounded to the format, and the drift measured from the exact box."""

    def __init__(self, box: Box, number_format: Format) -> None:
        if not box.is_exact:
            raise InputError(f"a bound given as a ball cannot be rounded to {number_format}")
        self.box, self.format, self.dim = box, number_format, len(box.lower)
        self.lattice = chebyshev_lattice(self.dim)
        rounded = map_once(number_format.nearest, box.lower + box.upper)
        number_format.check_range(max(map(abs, rounded)))
        self.lower, self.upper = rounded[: self.dim], rounded[self.dim :]
        sides = zip(box.lower, box.upper, strict=True)
        reach = [(b.ball(64), c.ball(64)) for b, c in sides]
        with precision(64):
            # Only the worst case of this rounding is used, so more bits never widen the drift.
            sizes = [b.abs_upper().max(c.abs_upper()) for b, c in reach]
            moved = [size / 2**number_format.bits + _ball(number_format.smallest) for size in sizes]
            drift = _drift(_sums(sizes, moved), number_format)
            self.drift = Drift(_sums(drift.outward, moved), _sums(drift.inward, moved), drift.point)
        self.shell_width = max(self.drift.outward + self.drift.inward)  # exact, so comparable
