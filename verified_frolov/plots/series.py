"""Pictures over the dimension d and the scale N."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..runtime.environment import guarded
from .style import COLOURS, MARKERS, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Cells = Mapping[tuple[int, int], int]


def _lines(ax: Axes, series: Iterable[tuple[str, Mapping[Any, Any]]]) -> None:
    for (label, values), colour, marker in zip(series, cycle(COLOURS), cycle(MARKERS)):
        scales = sorted(values)
        heights = [float(values[scale]) for scale in scales]
        ax.plot(
            list(map(float, scales)),
            heights,
            color=colour,
            marker=marker,
            markersize=3.5,
            linewidth=1,
            label=label,
        )
    ax.grid(color="0.9")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _dimensions(cells: Cells) -> list[int]:
    if not cells:
        raise InputError("there is nothing to draw")
    return sorted({dim for dim, _ in cells})


@guarded
def counts(cells: Cells, *, ax: Axes | None = None) -> Axes:
    """The count minus N, against N. `cells` maps (d, log2 N) to the count."""
    dims, ax = _dimensions(cells), axes_or_new(ax)
    _lines(
        ax,
        ((f"d = {dim}", {m: n - 2**m for (d, m), n in cells.items() if d == dim}) for dim in dims),
    )
    ax.set_yscale("symlog", linthresh=10)
    ax.set(
        xlabel=r"$\log_2 N$",
        ylabel="nodes $-$ $N$ (linear within $\\pm 10$)",
        title="Certified counts against the scale",
    )
    return ax


@guarded
def error_map(
    cells: Cells, *, title: str = "Points gained or lost", ax: Axes | None = None
) -> Axes:
    """Where a format errs. `cells` maps (d, log2 N) to the number of spurious and missed points."""
    dims, ax = _dimensions(cells), axes_or_new(ax)
    from matplotlib import colormaps
    from matplotlib.colors import LogNorm
    from matplotlib.ticker import MaxNLocator

    scales = np.arange(min(m for _, m in cells), max(m for _, m in cells) + 1)
    grid = np.array([[cells.get((dim, m), np.nan) for m in scales.tolist()] for dim in dims])
    colours = colormaps["viridis_r"].with_extremes(under="0.9", bad="white")
    edges = np.append(scales, scales[-1] + 1) - 0.5, np.arange(len(dims) + 1) - 0.5
    norm = LogNorm(1, max(10, *cells.values()))
    mesh = ax.pcolormesh(
        *edges, np.maximum(grid, 0.1), cmap=colours, norm=norm, edgecolor="white", linewidth=0.5
    )
    ax.figure.colorbar(mesh, ax=ax, extend="min", label="wrong points (grey: none)")
    ax.set_yticks(range(len(dims)), list(map(str, dims)))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel=r"$\log_2 N$", ylabel="dimension $d$", title=title)
    return ax


@guarded
def convergence(errors: Mapping[str, Mapping[Any, Any]], *, ax: Axes | None = None) -> Axes:
    """Errors against N. `errors` maps each method's name to a mapping from N to its error."""
    ax = axes_or_new(ax)
    _lines(ax, ((name, {n: abs(e) for n, e in values.items()}) for name, values in errors.items()))
    ax.set_xscale("log", base=2)
    ax.set_yscale("log", nonpositive="mask")
    ax.set(xlabel="scale $N$", ylabel="absolute error", title="Convergence")
    return ax
