"""Plots of lattice points: all the points of a box, or those near a face in an audit."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ..enumeration.job import Job, checked_box
from ..enumeration.listing import Listing
from ..enumeration.sizes import planned
from ..errors import InputError, excerpt, whole_number
from ..exact.balls import fraction
from ..exact.box import Box
from ..exact.convert import to_real
from ..lattices.base import Cube, Lattice
from ..rounding.auditing import Audit
from ..rounding.boundary import nearest_points
from ..rounding.margins import BoundaryPoint
from ..rounding.miscounts import Miscount
from ..runtime import limits
from ..runtime.environment import guarded
from .style import BELOW, COLOURS, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes


P = TypeVar("P", bound=BoundaryPoint)

_NEAR = 12  # about how many correct points are drawn beside each face
_FURTHEST = Fraction(10**100)  # in ulps; larger distances are clipped so that they fit a double
_NOTED = 2  # the most wrong points that are explained in words
_NOTE_HEIGHT = 0.2  # the height of a note, as a share of the axes
_MOST_VECTOR_POINTS = 10_000  # more are rasterised, to keep PDF and SVG files small


@guarded
def nodes(
    lattice: Lattice, box: Box, *, axes: tuple[int, int] = (1, 2), ax: Axes | None = None
) -> Axes:
    """Draw the lattice points of a box and the box's outline, projected onto two axes.

    Args:
        lattice: The lattice whose points are drawn.
        box: The box, such as `lattice.cube(N)`.
        axes: The horizontal and the vertical coordinate, counted from 1.
        ax: The matplotlib axes to draw on. The default is a new figure.

    Returns:
        The matplotlib axes.

    Raises:
        InputError: An axis is out of range, or matplotlib is not installed.
        LimitError: The box has more than about a million points.

    See Also:
        `face`: A close view of one face.

    Examples:
        >>> from matplotlib.figure import Figure
        >>> from verified_frolov import chebyshev_lattice
        >>> nodes(chebyshev_lattice(1), Box(0, 4), ax=Figure().subplots()).get_title()
        '5 lattice points, d = 1'
    """

    def plan(region: Box) -> Listing:
        job = Job(lattice, region)
        limits.check("size", job.frame.log_points, limits.MAX_DRAWN, "points to draw")
        return Listing(job)

    box, dim = checked_box(lattice, box), lattice.dim
    i, j = (whole_number("an axis", axis, 1, max(dim, 2)) - 1 for axis in axes)
    blocks, drawn = [np.empty((0, dim))], limits.Meter(limits.MAX_DRAWN, "points to draw")
    for block in planned(box, plan).coordinates():
        blocks.append(block)
        drawn.add(len(block))
    x, ax = np.concatenate(blocks), axes_or_new(ax)
    lower, upper = ([float(b) for b in side] for side in (box.lower, box.upper))
    if dim == 1:
        x, lower, upper = np.hstack([x, 0 * x]), [*lower, -1], [*upper, 1]
        ax.set_yticks([])
    size = min(25, max(0.2, 6000 / max(len(x), 1)))
    is_many = len(x) > _MOST_VECTOR_POINTS
    ax.scatter(x[:, i], x[:, j], s=size, color=COLOURS[0], linewidths=0, rasterized=is_many)
    corners = [(lower, lower), (upper, lower), (upper, upper), (lower, upper), (lower, lower)]
    ax.plot([a[i] for a, _ in corners], [b[j] for _, b in corners], color="black", linewidth=1)
    if dim > 1 and 0.2 * (upper[i] - lower[i]) < upper[j] - lower[j] < 5 * (upper[i] - lower[i]):
        ax.set_aspect("equal")
    title = f"{len(x):,} lattice {'point' if len(x) == 1 else 'points'}, d = {dim}"
    if dim > 2:
        title += ", projected"
    ax.set(xlabel=f"$x_{{{i + 1}}}$", ylabel=f"$x_{{{j + 1}}}$" if dim > 1 else "", title=title)
    return ax


class _Face:
    """One face of an audited box. Distances run outward, in ulps of the face's rounded bound."""

    def __init__(self, audit: Audit, axis: int, side: str) -> None:
        run, i = audit.rounded, axis - 1
        self.axis, self.side, self.along = axis, side, axis % run.dim
        exact = (run.box.upper if side == "upper" else run.box.lower)[i]
        rounded = (run.upper if side == "upper" else run.lower)[i]
        # A face at 0 has no last place of its own.
        self.ulp = run.format.ulp(rounded or run.upper[i] - run.lower[i] or Fraction(1))
        moved = float((to_real(rounded) - exact) / to_real(self.ulp))
        moved = max(-float(_FURTHEST), min(moved, float(_FURTHEST)))
        self.rounded = moved if side == "upper" else -moved

    def own(self, points: Iterable[P]) -> list[P]:
        return [point for point in points if (point.axis, point.side) == (self.axis, self.side)]

    def distance(self, point: BoundaryPoint) -> float:
        distance = -fraction(point.margin_ball.mid()) / self.ulp
        return float(max(-_FURTHEST, min(distance, _FURTHEST)))


def _chosen(
    axis: int | None, side: str | None, wrong: Iterable[BoundaryPoint], near: list[BoundaryPoint]
) -> tuple[int, str]:
    """The face with the most wrong points, or else the one with the nearest point."""
    for points in wrong, near[:1]:
        faces = [
            (p.axis, p.side) for p in points if axis in (None, p.axis) and side in (None, p.side)
        ]
        if faces:
            return Counter(faces).most_common(1)[0][0]
    return axis or 1, side or "upper"


def _title(audit: Audit, face: _Face, wrong: int) -> str:
    box, title = audit.rounded.box, f"{audit.model}, d = {audit.rounded.dim}"
    if isinstance(box, Cube):
        power = round(float(box.scale.ball(64).log_base(2)))
        is_power = power > 0 and box.scale == 2**power
        title += f", $N = 2^{{{power}}}$" if is_power else f", N = {excerpt(box.scale)}"
    total = len(audit.spurious + audit.missed)
    share = f"{wrong} of the {total} wrong points" if total else "no point of the box is wrong"
    return f"{title}\n{face.side} face of axis {face.axis}: {share}"


def _set_distances(ax: Axes, smallest: float, largest: float) -> float:
    """Make the x-axis logarithmic on both sides of the face, and return its upper limit."""
    first, last = math.floor(math.log10(smallest)), math.ceil(math.log10(1.5 * largest))
    ax.set_xscale("symlog", linthresh=10.0**first, linscale=max(1, (last - first) / 5))
    powers = range(last, first - 1, -math.ceil((last - first + 1) / 4))
    ax.set_xticks([0, *(sign * 10.0**power for power in powers for sign in (-1, 1))])
    ax.set_xticks([], minor=True)
    ax.set_xlim(-(10.0**last), 10.0**last)
    return 10.0**last


def _explain(ax: Axes, face: _Face, point: Miscount, number: int) -> None:
    distance = face.distance(point)
    place = "on the true face"
    if point.margin:
        place = f"{abs(point.margin):.3g} {'inside' if point.inside else 'outside'} the true face"
    if (distance <= face.rounded) != point.inside:
        why = f"but {'outside' if point.inside else 'inside'} the rounded one"
    else:
        cause = "table's error" if point.cause == "table" else "loops' rounding"
        why = f"but the {cause} {'loses it' if point.inside else 'lets it in'}"
    ax.annotate(
        f"k = {excerpt(list(point.k), 30)}\nis {place},\n{why}",
        (distance, point.x[face.along]),
        (0.02, 0.97 - _NOTE_HEIGHT * number),
        textcoords="axes fraction",
        va="top",
        fontsize="small",
        arrowprops={"arrowstyle": "->", "color": "0.3", "shrinkB": 5},
        bbox={"facecolor": "white", "edgecolor": "0.7"},
    )


@guarded
def face(
    audit: Audit, *, axis: int | None = None, side: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw one face of an audited box, with the spurious, missed and correct points near it.

    The plot also shows where rounding moved the face. By default the face is the one with the most
    wrong points, or else the one with the nearest point.

    Args:
        audit: The result of `audit`.
        axis: The axis to which the face is perpendicular, counted from 1.
        side: "lower" or "upper".
        ax: The matplotlib axes to draw on. The default is a new figure.

    Returns:
        The matplotlib axes.

    Raises:
        InputError: `axis` or `side` names no face, or matplotlib is not installed.

    See Also:
        `error_map`: The errors of many audits in one picture.

    Examples:
        >>> from verified_frolov import Box, audit, chebyshev_lattice
        >>> found = audit(chebyshev_lattice(2), Box("-3.41", "3.41"), 6)
        >>> ax = face(found)
    """
    run, wrong = audit.rounded, audit.spurious + audit.missed
    if side not in (None, "lower", "upper"):
        raise InputError('the side must be "lower" or "upper"')
    axis = None if axis is None else whole_number("the axis", axis, 1, run.dim)
    near = nearest_points(run.lattice, run.box, 2 * run.dim * _NEAR + min(2 * len(wrong), 2000))
    shown, wrong_vectors = _Face(audit, *_chosen(axis, side, wrong, near)), {p.k for p in wrong}
    right = [point for point in shown.own(near) if point.k not in wrong_vectors]

    ax = axes_or_new(ax)
    sizes = [abs(shown.distance(point)) for point in shown.own(wrong) + right]
    sizes = [size for size in (*sizes, abs(shown.rounded), 1.0) if size > 1e-9]
    reach = _set_distances(ax, min(sizes), max(sizes))
    ax.axvspan(-reach, 0, color="0.93", label="the box")
    ax.axvline(0, color="black", label="true face")
    ax.axvline(shown.rounded, color="black", linestyle="--", label="rounded face")
    ax.axvspan(0, shown.rounded, color=COLOURS[1 if shown.rounded > 0 else 0], alpha=0.15)
    kinds: list[tuple[str, Sequence[BoundaryPoint], str, str]] = [
        ("right", right, "0.4", "."),
        ("spurious", shown.own(audit.spurious), COLOURS[1], "^"),
        ("missed", shown.own(audit.missed), COLOURS[0], "v"),
    ]
    for label, found, colour, marker in kinds:
        places = [shown.distance(p) for p in found], [p.x[shown.along] for p in found]
        style = {"color": colour, "marker": marker, "label": f"{label} ({len(found)})"}
        ax.scatter(*places, s=45, zorder=3, **style)  # type: ignore[arg-type]
    noted = shown.own(wrong) if len(shown.own(wrong)) <= _NOTED else []
    for number, point in enumerate(noted):
        _explain(ax, shown, point, number)
    ax.margins(y=0.1)
    bottom, top = ax.get_ylim()  # the notes get their own room, so that they hide no point
    ax.set_ylim(bottom, bottom + (top - bottom) / (1 - _NOTE_HEIGHT * len(noted)))
    ax.set(ylabel=f"$x_{{{shown.along + 1}}}$", title=_title(audit, shown, len(shown.own(wrong))))
    ax.set_xlabel(f"distance outside the face, in last places ({float(shown.ulp):.2g}); log scale")
    ax.legend(**BELOW)
    return ax
