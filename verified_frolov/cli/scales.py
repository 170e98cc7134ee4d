"""`frolov scales`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import reduce
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import click

from ..runtime.atomic import to_path
from .help import command
from .options import (
    LatticeOptions,
    json_option,
    lattice_options,
    picture,
    plot_option,
    threads_option,
)
from .output import on_terminal, print_json, say
from .question import lattice_text

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..enumeration.scales.windows import ScaleRange, Window

_STRETCHES = 1000  # in a picture, each drawn from its least to its greatest excess
_ROWS_AT_ONCE = 1 << 16


def _edges(scales: ScaleRange) -> list[int]:
    """Where the stretches begin: evenly on the picture's axis, which may be logarithmic."""
    first, size = scales.first, scales.size
    if scales.last < 100 * first:
        return sorted({first + size * i // _STRETCHES for i in range(_STRETCHES)})
    return sorted(
        {int(first * (scales.last / first) ** (i / _STRETCHES)) for i in range(_STRETCHES)}
    )


def _rows(window: Window, *, with_scales: bool) -> Iterator[NDArray[Any]]:
    import numpy as np

    from ..enumeration.scales.function import checked_counts

    for start in range(0, len(window.gains), _ROWS_AT_ONCE):
        part = window._replace(gains=window.gains[start : start + _ROWS_AT_ONCE])
        counts = checked_counts(part)
        first = window.first + start
        scales = np.arange(len(counts), dtype=np.int64 if first < 2**62 else object) + first
        yield np.column_stack([scales, counts]) if with_scales else counts


@command("Certify the count at every integer scale of a range.", "scales --dim 4 --max-scale 1e6")
@lattice_options
@click.option("--min-scale", default="1", metavar="A", help="The first scale. [default: 1]")
@click.option("--max-scale", required=True, metavar="M", help="The last scale.")
@click.option("-o", "--output", metavar="FILE", help="Write every count to a .npy or .csv file.")
@plot_option
@threads_option
@json_option
def scales(
    query: LatticeOptions,
    min_scale: str,
    max_scale: str,
    output: str | None,
    plot: str | None,
    threads: int | None,
    as_json: bool,
) -> None:
    """Certify the count at every integer scale of a range.

    It reports the least and the greatest excess, which is the count minus N, each with the first
    scale N that attains it.
    """
    import numpy as np

    from ..enumeration.scales.windows import ScaleRange, Stretch, extremes, windows
    from ..files import writing

    asked = ScaleRange(query.lattice(), min_scale, max_scale, threads, on_terminal())
    pending, edges, stretches = windows(asked), _edges(asked), list[Stretch]()

    def measured() -> Iterator[Window]:
        for window in pending:
            size = len(window.gains)
            cuts = [edge - window.first for edge in edges if 0 < edge - window.first < size]
            for start, stop in pairwise([0, *cuts, size]):
                stretch = extremes(window, start, stop)
                if start == 0 and window.first not in edges:
                    stretch = stretches.pop().followed_by(stretch)
                stretches.append(stretch)
            yield window

    with picture(plot) as ax:
        if output is None:
            for _ in measured():
                pass
        else:
            is_text = output.lower().endswith(".csv")
            blocks = (rows for w in measured() for rows in _rows(w, with_scales=is_text))
            shape, names = ((2,), ["scale", "count"]) if is_text else ((), None)
            writing.save(to_path(output), blocks, shape, np.int64, math.log2(asked.size), names)
            say(f"wrote {asked.size} counts to {output}")
        if ax is not None:
            from ..plots.series import envelope

            least, greatest = ([e.excess for e in side] for side in zip(*stretches, strict=True))
            envelope([*edges, asked.last + 1], least, greatest, asked.lattice.dim, ax)
    whole = reduce(Stretch.followed_by, stretches)
    if as_json:
        print_json({name: extreme._asdict() for name, extreme in whole._asdict().items()})
        return
    for name, extreme in whole._asdict().items():
        click.echo(f"the {name} count - N is {extreme.excess}, first at N = {extreme.scale}")
    scope = f"every scale N from {asked.first} to {asked.last}"
    click.echo(f"certified, for {lattice_text(asked.lattice)} and {scope}")
