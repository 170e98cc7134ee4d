"""Pictures over the dimension d and the scale N."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError, LimitError
from ..runtime.environment import guarded
from .style import BELOW, COLOURS, MARKERS, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Cells = Mapping[tuple[int, int], int]

_LARGEST = 1e200


def _drawable(numbers: Iterable[Any]) -> list[float]:
    """The numbers as doubles, with room to spare for the margins of the axes."""
    listed = list(numbers)
    if any(abs(number) > _LARGEST for number in listed):
        raise LimitError(f"a picture cannot show a number beyond {_LARGEST:g}")
    return list(map(float, listed))


def _lines(ax: Axes, series: Iterable[tuple[str, Mapping[Any, Any]]]) -> None:
    for (label, values), colour, marker in zip(series, cycle(COLOURS), cycle(MARKERS)):
        x, y = _drawable(sorted(values)), _drawable(values[scale] for scale in sorted(values))
        ax.plot(x, y, color=colour, marker=marker, markersize=3.5, linewidth=1, label=label)
    ax.grid(color="0.9")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _whole_ticks(ax: Axes) -> None:
    from matplotlib.ticker import MaxNLocator

    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    ax.set_xlabel(r"$\log_2 N$")


def _dimensions(cells: Cells) -> list[int]:
    if not cells:
        raise InputError("there is nothing to draw")
    return sorted({dim for dim, _ in cells})


@guarded
def counts(cells: Cells, *, ax: Axes | None = None) -> Axes:
    """Plot how far the number of nodes is from the scale N, with a line for each dimension.

    Args:
        cells: A mapping from (d, log2 N) to the number of nodes.
        ax: The matplotlib axes to draw on. The default is a new figure.

    Returns:
        The matplotlib axes.

    Raises:
        InputError: `cells` is empty, or matplotlib is not installed.

    See Also:
        verified_frolov.count: Gives the counts to draw.

    Examples:
        >>> from matplotlib.figure import Figure
        >>> len(counts({(2, 12): 4095}, ax=Figure().subplots()).lines)
        1
    """
    dims, ax = _dimensions(cells), axes_or_new(ax)
    excesses = {dim: {m: n - 2**m for (d, m), n in cells.items() if d == dim} for dim in dims}
    _lines(ax, ((f"d = {dim}", excesses[dim]) for dim in dims))
    if max(abs(n - 2**m) for (_, m), n in cells.items()) > 100:
        ax.set_yscale("symlog", linthresh=10)
    else:
        ax.yaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)  # type: ignore[call-arg]
    _whole_ticks(ax)
    ax.set(ylabel="nodes $-$ $N$", title="Certified counts against the scale")
    return ax


@guarded
def error_map(
    cells: Cells, *, title: str = "Points gained or lost", ax: Axes | None = None
) -> Axes:
    """Draw a heat map of the points that a float run gets wrong, by dimension and scale.

    Args:
        cells: A mapping from (d, log2 N) to the number of spurious and missed points.
        title: The title of the plot.
        ax: The matplotlib axes to draw on. The default is a new figure.

    Returns:
        The matplotlib axes.

    Raises:
        InputError: `cells` is empty, or matplotlib is not installed.

    See Also:
        `face`: The wrong points of a single audit.

    Examples:
        >>> from matplotlib.figure import Figure
        >>> error_map({(4, 10): 0, (4, 11): 2}, ax=Figure().subplots()).get_title()
        'Points gained or lost'
    """
    dims, ax = _dimensions(cells), axes_or_new(ax)
    from matplotlib import colormaps
    from matplotlib.colors import LogNorm

    scales = np.arange(min(m for _, m in cells), max(m for _, m in cells) + 1)
    grid = np.array([[cells.get((dim, m), np.nan) for m in scales.tolist()] for dim in dims])
    colours = colormaps["viridis_r"].with_extremes(under="0.9", bad="white")
    edges = np.append(scales, scales[-1] + 1) - 0.5, np.arange(len(dims) + 1) - 0.5
    norm = LogNorm(1, max(10, *cells.values()))
    mesh = ax.pcolormesh(
        *edges, np.maximum(grid, 0.1), cmap=colours, norm=norm, edgecolor="white", linewidth=0.5
    )
    if any(cells.values()):
        ax.figure.colorbar(mesh, ax=ax, extend="min", label="spurious and missed (grey: none)")
    else:
        ax.text(0.5, 0.5, "every set is right", ha="center", va="center", transform=ax.transAxes)
    ax.set_yticks(range(len(dims)), list(map(str, dims)))
    _whole_ticks(ax)
    ax.set(ylabel="dimension $d$", title=title)
    return ax


def first_failures(cells: Cells, start: int, title: str, ax: Axes) -> Axes:
    """Draw, for each dimension, the scales from 2^start up to the first that goes wrong.

    `cells` maps (d, log2 N) to the number of wrong points. It has one entry for each d: the first
    scale with a wrong point, or else the last scale tried.
    """
    dims = _dimensions(cells)
    for (dim, last), wrong in sorted(cells.items()):
        row = dims.index(dim)
        if right := last - start + (not wrong):
            ax.barh(
                row, right, left=start - 0.5, height=0.4, color="0.8", label="every set is right"
            )
        if wrong:
            ax.plot(last, row, "X", color=COLOURS[1], markersize=9, label="the first wrong set")
        text = f"$2^{{{last}}}$: {wrong} wrong" if wrong else f"right up to $2^{{{last}}}$"
        ax.annotate(text, (last + 0.5, row), (6, 0), textcoords="offset points", va="center")
    span = max(last for _, last in cells) + 1 - start
    ax.set_yticks(range(len(dims)), list(map(str, dims)))
    ax.set(xlim=(start - 0.5, start + 1.35 * span), ylim=(-0.7, len(dims) - 0.3))
    ax.set(ylabel="dimension $d$", title=title)
    _whole_ticks(ax)
    handles, labels = ax.get_legend_handles_labels()
    once = dict(zip(labels, handles, strict=True))
    ax.legend(once.values(), once, **BELOW)
    return ax


@guarded
def convergence(errors: Mapping[str, Mapping[Any, Any]], *, ax: Axes | None = None) -> Axes:
    """Plot absolute errors against the scale N on logarithmic axes, a line for each method.

    Args:
        errors: For each method's name, a mapping from N to the method's error at that scale.
        ax: The matplotlib axes to draw on. The default is a new figure.

    Returns:
        The matplotlib axes.

    Raises:
        InputError: `errors` holds no values, or matplotlib is not installed.

    See Also:
        verified_frolov.worst_case_error: Errors that need no integrand.

    Examples:
        >>> from matplotlib.figure import Figure
        >>> convergence({"Frolov": {64: 1e-3, 256: 1e-5}}, ax=Figure().subplots()).get_yscale()
        'log'
    """
    if not any(errors.values()):
        raise InputError("there is nothing to draw")
    ax = axes_or_new(ax)
    _lines(ax, ((name, {n: abs(e) for n, e in values.items()}) for name, values in errors.items()))
    ax.set_xscale("log", base=2)
    if any(float(error) for values in errors.values() for error in values.values()):
        ax.set_yscale("log", nonpositive="mask")
    ax.set(xlabel="scale $N$", ylabel="absolute error", title="Convergence")
    return ax


def envelope(
    edges: Sequence[int], least: Sequence[int], greatest: Sequence[int], dim: int, ax: Axes
) -> None:
    """Draw count - N from its extremes on each stretch of scales between two `edges`."""
    is_narrow = edges[-1] - edges[0] < edges[0] * 1e-6  # then doubles cannot tell the scales apart
    x = [float(edge - edges[0] * is_narrow) for edge in edges]
    low, high = (np.array([*side, side[-1]], float) for side in (least, greatest))
    ax.fill_between(
        x, low, high, step="post", color=COLOURS[0], linewidth=0.6, label="count $-$ $N$"
    )
    style: dict[str, Any] = {"where": "post", "color": COLOURS[1], "linewidth": 1}
    ax.step(x, np.maximum.accumulate(high), label="the extremes so far", **style)
    ax.step(x, np.minimum.accumulate(low), **style)
    if edges[-1] > 100 * edges[0]:
        ax.set_xscale("log")
    ax.grid(color="0.9")
    ax.set_axisbelow(True)
    ax.legend(**BELOW)
    ax.set(xlabel=f"$N - {edges[0]}$" if is_narrow else "the scale $N$", ylabel="count $-$ $N$")
    ax.set_title(f"Certified counts at every scale, d = {dim}")


def running_totals(
    scales: Mapping[int, Sequence[int]], last: int, label: str, title: str, ax: Axes
) -> None:
    """Draw, for each dimension, how many of its `scales` are at most N."""
    for (dim, found), colour in zip(scales.items(), cycle(COLOURS)):
        x, totals = list(map(float, found)), list(range(1, len(found) + 1))
        marker = "o" if len(found) < 100 else ""
        ax.plot(x, totals, marker, color=colour, markersize=3.5, linestyle="none")
        ax.step(
            [*x, float(last)], [*totals, len(found)], where="post", color=colour, label=f"d = {dim}"
        )
    ax.set(xscale="log", xlabel="the scale $N$", ylabel=label, title=title)
    ax.set_yscale("symlog", linthresh=1)
    ax.set_ylim(bottom=0)
    ax.grid(color="0.9")
    ax.legend(**BELOW)


def bits_needed(bits: Mapping[Any, Any], dim: int, ax: Axes) -> None:
    """Draw the significand bits that each scale needs, beside those of the usual formats."""
    known = {scale: number for scale, number in bits.items() if number is not None}
    for name, number, style in (("float32", 24, ":"), ("float64", 53, "--")):
        if number < 2 * max(known.values(), default=0) or number == 24:
            ax.axhline(number, color="0.4", linestyle=style, linewidth=1, label=name)
    _lines(ax, [(f"d = {dim}", known)])
    ax.set_xscale("log", base=2)
    ax.set(xlabel="the scale $N$", ylabel="significand bits", title="The precision that is needed")
