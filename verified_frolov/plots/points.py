"""Pictures of points: in their box, and at one face of it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from ..certify.job import Job, checked_box
from ..certify.listing import points
from ..certify.options import Options
from ..engines import limits
from ..errors import InputError, whole_number
from ..exact.balls import fraction
from ..exact.convert import to_real
from ..lattices.base import Lattice
from ..lattices.box import Box
from ..rounding.auditing import Audit
from ..rounding.boundary import closest_points
from ..rounding.margins import BoundaryPoint
from ..runtime.environment import guarded
from .style import COLOURS, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_POINTS = 1e6


@guarded
def nodes(
    lattice: Lattice, box: Box, *, axes: tuple[int, int] = (1, 2), ax: Axes | None = None
) -> Axes:
    """The points of a box and its outline, projected onto two axes, which count from 1."""
    box, dim = checked_box(lattice, box), lattice.dim
    limits.check(
        "size", Job(lattice, box, Options(threads=1)).frame.log_points, MAX_POINTS, "points to draw"
    )
    i, j = (whole_number("an axis", axis, 1, max(dim, 2)) - 1 for axis in axes)
    x, ax = points(lattice, box).x, axes_or_new(ax)
    lower, upper = ([float(b) for b in side] for side in (box.lower, box.upper))
    if dim == 1:
        x, lower, upper = np.hstack([x, 0 * x]), [*lower, -1], [*upper, 1]
        ax.set_yticks([])
    size = min(25, max(0.2, 6000 / max(len(x), 1)))
    ax.scatter(x[:, i], x[:, j], s=size, color=COLOURS[0], linewidths=0, rasterized=len(x) > 10_000)
    corners = [(lower, lower), (upper, lower), (upper, upper), (lower, upper), (lower, lower)]
    ax.plot([a[i] for a, _ in corners], [b[j] for _, b in corners], color="black", linewidth=1)
    if dim > 1 and 0.2 * (upper[i] - lower[i]) < upper[j] - lower[j] < 5 * (upper[i] - lower[i]):
        ax.set_aspect("equal")
    title = f"{len(x):,} lattice points, d = {dim}{', projected' * (dim > 2)}"
    ax.set(xlabel=f"$x_{{{i + 1}}}$", ylabel=f"$x_{{{j + 1}}}$" * (dim > 1), title=title)
    return ax


@guarded
def face(
    audit: Audit, *, axis: int | None = None, side: str | None = None, ax: Axes | None = None
) -> Axes:
    """A zoom on a face, with the points gained and lost there and the numbers of the format.

    By default it is the face with the most wrong points.
    """
    run, wrong = audit.rounded, audit.spurious + audit.missed
    if side not in (None, "lower", "upper"):
        raise InputError('the side must be "lower" or "upper"')
    faces = Counter(
        (p.axis, p.side) for p in wrong if axis in (None, p.axis) and side in (None, p.side)
    )
    axis, side = faces.most_common(1)[0][0] if faces else (axis or 1, side or "upper")
    i, outward = whole_number("the axis", axis, 1, run.dim) - 1, 1 if side == "upper" else -1
    exact = (run.box.upper if side == "upper" else run.box.lower)[i]
    rounded = (run.upper if side == "upper" else run.lower)[i]
    # A face at 0 has no last place of its own.
    ulp = run.format.ulp(rounded or run.upper[i] - run.lower[i] or Fraction(1))

    def here(found: Iterable[BoundaryPoint]) -> list[BoundaryPoint]:
        return [point for point in found if (point.axis, point.side) == (axis, side)]

    def place(point: BoundaryPoint) -> float:
        return float(-fraction(point.margin_ball.mid()) / ulp)

    reach = max([3, *(1.2 * abs(place(point)) for point in here(wrong))])
    near = closest_points(run.lattice, run.box, 1000 * run.dim, within=Fraction(reach) * ulp)
    wrong_vectors, other = {point.k for point in wrong}, (i + 1) % run.dim
    right = [point for point in here(near) if point.k not in wrong_vectors]

    ax = axes_or_new(ax)
    offset = outward * float((to_real(rounded) - exact) / to_real(ulp))
    steps = np.arange(-math.ceil(reach) - 1, math.ceil(reach) + 2) + offset
    ax.axvspan(-reach, 0, color="0.93", label="the box")
    ax.vlines(
        steps, 0, 1, "0.7", transform=ax.get_xaxis_transform(), linewidth=0.6, label="float grid"
    )
    ax.axvline(0, color="black", label="true face")
    ax.axvline(offset, color="black", linestyle="--", label="rounded face")
    kinds = [
        ("right", right, "0.4", "."),
        ("gained", here(audit.spurious), COLOURS[1], "^"),
        ("lost", here(audit.missed), COLOURS[0], "v"),
    ]
    for label, found, colour, marker in kinds:
        positions = [place(point) for point in found], [point.x[other] for point in found]
        ax.scatter(
            *positions, s=45, color=colour, marker=marker, zorder=3, label=f"{label} ({len(found)})"
        )
    low, high = float(run.box.lower[other]), float(run.box.upper[other])
    room = (high - low) / 25 or 1
    ax.set(xlim=(-reach, reach), ylim=(low - room, high + room), ylabel=f"$x_{{{other + 1}}}$")
    ax.set(xlabel=f"distance outside the face, in units of {float(ulp):.2g} (one last place)")
    ax.set_title(f"{audit.model} at the {side} face of axis {axis}, d = {run.dim}")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax
