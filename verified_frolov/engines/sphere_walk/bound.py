"""The sphere engine's doubles, with their error bounds. engines/bounds.md derives them.

Lengths are in units of the half-width of the frame's cube, and measured from its centre, so that
every point p of the box has |p_i| <= 1.
"""

from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat
from numpy.typing import NDArray

from ...errors import LimitError
from ...exact.balls import (
    accumulated_roundoff,
    dot_product_error,
    float_above,
    float_below,
    precision,
)
from ...frames.reduced_frame import ReducedFrame
from ...lattices.base import floats
from ..interface import Floats
from ..nested_loops import last_entry_bounds

_MOST_ERROR = 2.0**-10  # the allowances in engines/bounds.md are derived under this bound
MOST_ENTRY = 2**50  # keeps the entries of k' exact as doubles, with bits to spare


class Sphere(NamedTuple):
    """Nested loops over k', in which y = R k' + offsets is nearly Q p."""

    directions: Floats  # Q: row j is nearly a unit vector, normal to the columns after j
    triangle: Floats  # R, nearly Q B
    offsets: Floats  # nearly -Q centre
    reach: NDArray[np.int64]  # no point of the box has a larger entry of k'
    error: float  # of each entry of y, computed or exact
    limit: float  # of the computed sum of squares
    widening: float  # of each loop's range
    slack: float  # of the test against the cube


class Lines(NamedTuple):
    """The doubles for the last loop, which takes its range from the faces of the box."""

    ratios: Floats  # entry (j, i) is B[i, j] / B[i, d - 1]
    faces: Floats  # (4, d): the outer lower and upper bounds, then the inner, over that column


def faces_error(exact: list[arb], rounded: list[float], reach: list[int]) -> arb:
    """The error of the computed sum over the outer loops, on one axis."""
    return dot_product_error(exact, rounded, reach, accumulated_roundoff(len(reach) + 1))


def plan_sphere(frame: ReducedFrame) -> Sphere:
    """Round the loops' data to doubles, with allowances that lose no point of the box."""
    dim, reach = frame.dim, frame.reach
    directions, triangle = frame.triangulation
    centre, half_width = frame.cube
    with precision(128):
        roundoff, q = accumulated_roundoff(dim + 8), arb_mat(directions.tolist())
        exact = (q * frame.basis / half_width).tolist()
        exact_offsets = (-q * arb_mat([[x] for x in centre]) / half_width).entries()
        offsets = floats(exact_offsets)
        # The computed y_j is within `error` of Q_j p. The last term pays for the loop's range.
        error = max(
            (
                dot_product_error([*row, shift], [*rounded, float(shift)], [*reach, 1], roundoff)
                + 2 * dim * roundoff
            ).upper()
            for row, rounded, shift in zip(exact, triangle.tolist(), exact_offsets, strict=True)
        )
        gram = (q * q.transpose()).tolist()
        skew = max(
            sum((abs(e - (i == j)) for j, e in enumerate(row)), arb(0)).upper()
            for i, row in enumerate(gram)
        )
        if not (error + skew < _MOST_ERROR and max(reach) < MOST_ENTRY):
            raise LimitError(
                "this box is too large, or this lattice too skew, for loops in doubles"
            )
        growth = (1 + skew + error) * (1 + roundoff)
        return Sphere(
            directions,
            triangle,
            offsets,
            np.array(reach, np.int64),
            error=float_above(error),
            limit=float_above(dim * growth * growth),
            widening=float_above(3 * error),
            slack=float_above(2 * dim * error + 11 * dim * dim * roundoff),
        )


def plan_lines(frame: ReducedFrame) -> Lines:
    """Round the last loop's data to doubles, with outer and inner faces a band apart."""
    ratios, faces = np.empty((frame.dim - 1, frame.dim)), np.empty((4, frame.dim))
    with precision(128):
        for i, (quotients, low, high) in enumerate(last_entry_bounds(frame)):
            ratios[:, i] = floats(quotients)
            band = faces_error(quotients, ratios[:, i].tolist(), frame.reach[:-1])
            faces[:2, i] = float_below(low - band), float_above(high + band)
            faces[2:, i] = float_above(low + band), float_below(high - band)
    return Lines(ratios, faces)
