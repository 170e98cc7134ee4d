"""A box as the float enumerator sees it, and proved bounds on how far that can go wrong.

floats/bounds.md derives the bounds. They are computed in balls, and their upper ends are kept.
"""

import operator
from collections.abc import Sequence
from typing import NamedTuple

from flint import arb

from ..errors import InputError, LimitError
from ..exact.balls import fraction, precision, to_ball
from ..exact.box import Box, require_closed
from ..exact.real import Real, map_once
from ..lattices.chebyshev import chebyshev_lattice, diagonal_balls
from ..lattices.drawn import DrawnBox
from .constants import (
    Allowance,
    computes_bounds,
    program_box,
    program_table,
    roundoff,
    table_errors,
)
from .draws import draw_bounds
from .formats import Format
from .model import FloatModel
from .tables import reciprocals


class Drift(NamedTuple):
    """For each axis, how far a float run can stray from the bounds that it is given."""

    outward: list[arb]  # it reaches no point further outside than this
    inward: list[arb]  # it reaches every point at least this far inside
    point: list[arb]  # the error of the coordinates alpha of a point that it reaches

    @property
    def width(self) -> arb:
        return max(self.outward + self.inward)  # these are exact, and so can be compared


def _sums(first: list[arb], second: list[arb]) -> list[arb]:
    return [(a + b).upper() for a, b in zip(first, second, strict=True)]


def _drift(size: list[arb], number_format: Format, u: arb, table: list[arb]) -> Drift:
    """The drift of a block whose float bounds are at most `size` in absolute value.

    `u` bounds the relative error of an operation, and `table` those of the entries of D_n. Dividing
    and fusing each save a rounding, so the same formulas cover them.
    """
    if len(size) == 1:
        number_format.check_index(size[0])
        return Drift([arb(0)], [arb(0)], [arb(0)])
    m = len(size) // 2
    tiny = to_ball(number_format.smallest)
    diagonal, errors = diagonal_balls(m.bit_length() - 1), table[m - 1 : 2 * m - 1]
    if not all(e < 0.5 for e in errors):
        raise LimitError(f"the table of D_n may be too far off in {number_format} for any bound")
    # (1 + e) (1 + u) - 1 and (1 + u)^3 / (1 - e) - 1, written so that nothing cancels.
    times_entry = [e + u * (1 + e) for e in errors]
    over_entry = [(e + u * (3 + u * (3 + u))) / (1 - e) for e in errors]

    mean = [(size[i] + size[m + i]) / 2 for i in range(m)]
    rho = [u * b + tiny for b in mean]
    x = _drift(_sums(mean, rho), number_format, u, table)
    # `limit` bounds max(b1 - x, x - c2) and its twin; `phi` the error of D phi and D psi.
    limit = [mean[i] + rho[i] + x.outward[i] + x.point[i] for i in range(m)]
    phi = [over_entry[i] * limit[i] + diagonal[i] * tiny for i in range(m)]
    z_size = [((limit[i] + phi[i]) / diagonal[i]).upper() for i in range(m)]
    z = _drift(z_size, number_format, u, table)

    drift = Drift([], [], [])
    for axis, i in enumerate([*range(m)] * 2):
        outward = x.point[i] + phi[i] + diagonal[i] * z.outward[i]
        inward = (x.point[i] + phi[i] + diagonal[i] * z.inward[i]).max(rho[i] + x.inward[i])
        y_error = (
            diagonal[i] * (z.point[i] + times_entry[i] * (z_size[i] + z.outward[i] + z.point[i]))
            + tiny
        )
        terms = x.point[i] + y_error
        drift.outward.append(outward.upper())
        drift.inward.append(inward.upper())
        drift.point.append((terms + u * (size[axis] + outward + terms)).upper())
        largest = 2 * (size[axis] + limit[i] + outward + drift.point[-1])  # of any result here
        number_format.check_range(fraction(largest.upper()))
    return drift


def drift_within(
    model: FloatModel, sizes: list[arb], offsets: list[arb], table: list[arb]
) -> Drift:
    """The drift of any run whose bounds are within `offsets` of true bounds of these `sizes`."""
    with precision(64):
        return _from_true_box(model, _sums(sizes, offsets), offsets, table)


def _from_true_box(
    model: FloatModel, sizes: list[arb], offsets: list[arb], table: list[arb]
) -> Drift:
    """The drift of a program whose bounds, of these sizes, are `offsets` from the true ones."""
    with precision(64):
        # Only the worst case of this rounding is used, so more bits never widen the drift.
        nearest = arb((1, -model.format.bits))
        rounding = [size * nearest + to_ball(model.format.smallest) for size in sizes]
        drift = _drift(_sums(sizes, rounding), model.format, roundoff(model), table)
        moved = _sums(rounding, offsets)
        return Drift(_sums(drift.outward, moved), _sums(drift.inward, moved), drift.point)


def widest_shell(box: Box, model: FloatModel, allowance: Allowance) -> arb:
    """The width of the shell of any run on this box whose constants keep to an allowance."""
    sizes = _larger_ends(box.lower, box.upper)
    with precision(64):
        offsets = [(size * allowance.bounds).upper() for size in sizes]
        if computes_bounds(box, model) and isinstance(box, DrawnBox):
            h, u, v = (
                _larger_ends(x, x) for x in (box.lattice.cube(box.scale).upper, box.u, box.v)
            )
            reach = h[0].max(1) * max(u).max(1)
            _, offsets = draw_bounds(model.format, reach, max(v), *allowance)
    return drift_within(model, sizes, offsets, allowance.table).width


class RoundedBox:
    """The constants that a float run starts from, and its drift measured from the exact box."""

    def __init__(self, box: Box, model: FloatModel) -> None:
        self.box, self.model, self.format, self.dim = box, model, model.format, len(box.lower)
        require_closed(box, "Algorithm 2 in floating point")
        require_closed(model.bounds or box, "a float model")
        self.given = program_box(model, box)
        if not (box.is_exact and self.given.is_exact):
            raise InputError(f"a bound given as a ball cannot be rounded to {self.format}")
        self.lattice, self.table = chebyshev_lattice(self.dim), program_table(model, self.dim)
        self.reciprocals = reciprocals(self.format, self.table)
        rounded = map_once(self.format.nearest, self.given.lower + self.given.upper)
        self.format.check_range(max(map(abs, rounded)))
        self.lower, self.upper = rounded[: self.dim], rounded[self.dim :]
        sizes = _larger_ends(self.given.lower, self.given.upper)
        self.drift = _from_true_box(model, sizes, self._offsets(), table_errors(model, self.dim))
        self.shell_width = self.drift.width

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
