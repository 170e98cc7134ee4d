"""How far the count strays from the scale, over a range too long to hold in memory."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...exact.convert import Number
from ...exact.pickling import Versioned
from ...files import writing
from ...lattices.base import Lattice
from ...runtime.environment import guarded
from .windows import ScaleRange, Window, windows

_STRETCHES = 1000
_ROWS_AT_ONCE = 1 << 16

Extreme = tuple[int, int]  # a scale, and its excess


@dataclass(frozen=True, kw_only=True)
class Extremes(Versioned):
    """The extremes of the excess, which is the count minus N, as `counting_extremes` finds them.

    Attributes:
        least, greatest: Each is a pair of the first scale N that attains it, and the excess.
        stretches: For a picture, about a thousand parts of the range. Each is a triple of its first
            scale, its least excess and its greatest excess.

    See Also:
        counting_extremes: Returns this class.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> counting_extremes(chebyshev_lattice(2), 1, 3).stretches
        ((1, 0, 0), (2, 1, 1), (3, 2, 2))
    """

    least: Extreme
    greatest: Extreme
    stretches: tuple[tuple[int, int, int], ...] = field(repr=False)


def _edges(scales: ScaleRange) -> list[int]:
    """Where the stretches begin: evenly on a picture's axis, which may be logarithmic."""
    first, steps = scales.first, range(_STRETCHES)
    if scales.last < 100 * first:
        return sorted({first + scales.size * i // _STRETCHES for i in steps})
    return sorted({int(first * (scales.last / first) ** (i / _STRETCHES)) for i in steps})


def _rows(window: Window, *, with_scales: bool) -> Iterator[NDArray[Any]]:
    for start in range(0, len(window.gains), _ROWS_AT_ONCE):
        counts = window._replace(gains=window.gains[start : start + _ROWS_AT_ONCE]).counts()
        first = window.first + start
        scales = np.arange(len(counts), dtype=np.int64 if first < 2**62 else object) + first
        yield np.column_stack([scales, counts]) if with_scales else counts


@guarded
def counting_extremes(
    lattice: Lattice,
    first: Number,
    last: Number,
    *,
    file: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Extremes:
    """Certify the least and the greatest value of count - N over the integer scales of a range.

    Unlike `counting_function`, this keeps no counts, so the range may have up to 2^40 scales.

    Args:
        lattice: Any lattice of the package.
        first: The first scale, an integer from 1 on. Text such as "2^20" is read exactly.
        last: The last scale, which is included.
        file: Also write every count, to a .npy file, or to a .csv file beside its scale.
        threads: How many threads to use. The default is all cores.
        progress: Whether to show a bar on standard error.

    Returns:
        The `Extremes`.

    Raises:
        InputError: A scale is not a positive integer, or the file cannot be written.
        LimitError: The range or the largest cube is past a limit, or the file would not fit.

    See Also:
        counting_function: The counts themselves.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> counting_extremes(chebyshev_lattice(4), 1, 10**5)
        Extremes(least=(80874, -37), greatest=(62513, 56))
    """
    target = None if file is None else writing.Target(file, ".csv", ".npy")
    is_text = target is not None and target.suffix == ".csv"

    def plan(scales: ScaleRange) -> Iterator[Window]:
        if target is not None:
            row_bytes = 2 * len(str(scales.last)) + 2 if is_text else 8
            target.check_room(math.log2(scales.size * row_bytes))
        return windows(scales)

    scales = ScaleRange(lattice, first, last, threads, progress)
    pending, edges = scales.planned(plan), _edges(scales)
    found: list[list[Extreme]] = []  # for each stretch, the extremes of its parts in each window

    def measured() -> Iterator[Window]:
        from .kernels import extreme_places

        for window in pending:
            size = len(window.gains)
            cuts = [edge - window.first for edge in edges if 0 < edge - window.first < size]
            for start, stop in pairwise([0, *cuts, size]):
                if start > 0 or window.first in edges:
                    found.append([])
                for place in extreme_places(window.gains[start:stop]):
                    scale = window.first + start + place
                    found[-1].append((scale, window.count(start + place) - scale))
            yield window

    if target is None:
        for _ in measured():
            pass
    else:
        rows = (block for window in measured() for block in _rows(window, with_scales=is_text))
        with target.opened() as stream:
            if is_text:
                stream.write(b"scale,count\n")
                writing.write_csv(stream, rows)
            else:
                writing.write_npy(stream, rows, (), np.int64)
    every = [extreme for part in found for extreme in part]
    excesses = ([excess for _, excess in part] for part in found)
    return Extremes(
        least=min(every, key=lambda extreme: (extreme[1], extreme[0])),
        greatest=min(every, key=lambda extreme: (-extreme[1], extreme[0])),
        stretches=tuple((e, min(x), max(x)) for e, x in zip(edges, excesses, strict=True)),
    )
