"""A box as the float enumerator sees it, and proved bounds on how far that can go wrong.

docs/rounding.md derives the bounds. They are computed in balls, and their upper ends are kept.
"""

import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb, fmpq

from ..errors import InputError
from ..exact.balls import fraction, precision
from ..exact.box import Box, in_dimension, require_closed
from ..exact.real import Real, map_once
from ..lattices.chebyshev import chebyshev_lattice, diagonal_balls
from .formats import Format
from .model import FloatModel


class Drift(NamedTuple):
    """For each axis, how far a float run can stray from the bounds that it is given."""

    outward: list[arb]  # it reaches no point further outside than this
    inward: list[arb]  # it reaches every point at least this far inside
    point: list[arb]  # the error of the coordinates alpha of a point that it reaches


def _ball(value: Fraction) -> arb:
    return arb(fmpq(*value.as_integer_ratio()))


def _sums(first: list[arb], second: list[arb]) -> list[arb]:
    return [(a + b).upper() for a, b in zip(first, second, strict=True)]


def _drift(size: list[arb], number_format: Format, u: arb) -> Drift:
    """The drift of a block whose float bounds are at most `size` in absolute value.

    `u` bounds the relative error of an operation. Dividing and fusing each save a rounding, so the
    same formulas cover them.
    """
    if len(size) == 1:
        number_format.check_index(size[0])
        return Drift([arb(0)], [arb(0)], [arb(0)])
    m = len(size) // 2
    tiny = _ball(number_format.smallest)
    # (1 + u)^2 - 1 and (1 + u)^3 / (1 - u) - 1, written so that nothing cancels.
    two_roundings, four_roundings = u * (2 + u), u * (4 + u * (3 + u)) / (1 - u)
    diagonal = diagonal_balls(m.bit_length() - 1)

    mean = [(size[i] + size[m + i]) / 2 for i in range(m)]
    rho = [u * b + tiny for b in mean]
    x = _drift(_sums(mean, rho), number_format, u)
    # `limit` bounds max(b1 - x, x - c2) and its twin; `phi` the error of D phi and D psi.
    limit = [mean[i] + rho[i] + x.outward[i] + x.point[i] for i in range(m)]
    phi = [four_roundings * limit[i] + diagonal[i] * tiny for i in range(m)]
    z_size = [((limit[i] + phi[i]) / diagonal[i]).upper() for i in range(m)]
    z = _drift(z_size, number_format, u)

    drift = Drift([], [], [])
    for axis, i in enumerate([*range(m)] * 2):
        outward = x.point[i] + phi[i] + diagonal[i] * z.outward[i]
        inward = (x.point[i] + phi[i] + diagonal[i] * z.inward[i]).max(rho[i] + x.inward[i])
        y_error = (
            diagonal[i] * (z.point[i] + two_roundings * (z_size[i] + z.outward[i] + z.point[i]))
            + tiny
        )
        terms = x.point[i] + y_error
        drift.outward.append(outward.upper())
        drift.inward.append(inward.upper())
        drift.point.append((terms + u * (size[axis] + outward + terms)).upper())
        largest = 2 * (size[axis] + limit[i] + outward + drift.point[-1])  # of any result here
        number_format.check_range(fraction(largest.upper()))
    return drift


class RoundedBox:
    """The bounds that a float run starts from, and its drift measured from the exact box."""

    def __init__(self, box: Box, model: FloatModel) -> None:
        self.box, self.model, self.format, self.dim = box, model, model.format, len(box.lower)
        require_closed(box, "Algorithm 2 in floating point")
        require_closed(model.bounds or box, "a float model")
        self.given = box if model.bounds is None else in_dimension(model.bounds, self.dim)
        if not (box.is_exact and self.given.is_exact):
            raise InputError(f"a bound given as a ball cannot be rounded to {self.format}")
        self.lattice = chebyshev_lattice(self.dim)
        rounded = map_once(self.format.nearest, self.given.lower + self.given.upper)
        self.format.check_range(max(map(abs, rounded)))
        self.lower, self.upper = rounded[: self.dim], rounded[self.dim :]
        sizes = _larger_ends(self.given.lower, self.given.upper)
        offsets = self._offsets()
        with precision(64):
            nearest = arb((1, -self.format.bits))
            u = nearest if model.rounding == "nearest" else 2 * nearest
            # Only the worst case of this rounding is used, so more bits never widen the drift.
            rounding = [size * nearest + _ball(self.format.smallest) for size in sizes]
            drift = _drift(_sums(sizes, rounding), self.format, u)
            moved = _sums(rounding, offsets)
            self.drift = Drift(_sums(drift.outward, moved), _sums(drift.inward, moved), drift.point)
        self.shell_width = max(self.drift.outward + self.drift.inward)  # exact, so comparable

    def _offsets(self) -> list[arb]:
        """For each axis, how far the program's bounds are from the true ones."""
        if self.given is self.box:
            return [arb(0)] * self.dim
        lower = map_once(operator.sub, self.given.lower, self.box.lower)
        upper = map_once(operator.sub, self.given.upper, self.box.upper)
        return _larger_ends(lower, upper, 64 + self.format.bits)


def _larger_ends(lower: Sequence[Real], upper: Sequence[Real], bits: int = 64) -> list[arb]:
    """For each axis, an upper bound on the absolute values of both `lower` and `upper`."""
    ends = [(b.ball(bits), c.ball(bits)) for b, c in zip(lower, upper, strict=True)]
    with precision(64):
        return [b.abs_upper().max(c.abs_upper()) for b, c in ends]
