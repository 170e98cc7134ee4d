"""The picture of points in their box."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..certify.job import Job, checked_box
from ..certify.listing import points
from ..certify.options import Options
from ..engines import limits
from ..errors import whole_number
from ..lattices.base import Lattice
from ..lattices.box import Box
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
    title = f"{len(x):,} lattice point{'s' * (len(x) != 1)}, d = {dim}{', projected' * (dim > 2)}"
    ax.set(xlabel=f"$x_{{{i + 1}}}$", ylabel=f"$x_{{{j + 1}}}$" * (dim > 1), title=title)
    return ax
