"""Counting in dimension 2 in logarithmic time, by sums of floors in integers.

The vectors (s, t) of a box lie in two strips with irrational slopes. Each strip is bracketed by
two with one dyadic slope, and the integer points of a dyadic parallelogram can be summed exactly.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

from ...exact.balls import ceil, floor, precision
from ...frames.frame import Frame
from .. import limits
from ..interface import Tally
from ..nested_loops import doubtful_vectors, last_entry_bounds
from ..workers import Workers
from .floor_sums import Parallelogram, Strip


class PlanarEngine:
    """For exact bounds, where few points are in doubt."""

    name = "planar"
    certified = True
    symmetric = False
    cost = 0.0

    def __init__(self, frame: Frame) -> None:
        self._reach, unit = frame.reach[0], 2**frame.bits
        outer, inner = [], []
        with precision(3 * frame.bits):
            for (ratio,), low, high in last_entry_bounds(frame):
                slope = floor((ratio * unit).mid())
                band = abs(ratio * unit - slope) * self._reach
                low, high = low * unit, high * unit
                outer.append(Strip(slope, ceil((low - band).lower()), floor((high + band).upper())))
                inner.append(Strip(slope, ceil((low + band).upper()), floor((high - band).lower())))
        self._outer, self._inner = (Parallelogram(min(s), max(s), unit) for s in (outer, inner))

    def load(self) -> None:
        """Nothing is compiled."""

    def tallies(self, workers: Workers) -> Iterator[Tally]:
        lines, ranges = [], [(-self._reach, self._reach + 1)]
        inside = self._inner.points(*ranges[0])
        limits.check_doubtful(math.log2(1 + self._outer.points(*ranges[0]) - inside))
        while ranges:  # bisect down to the lines on which the two differ
            start, stop = ranges.pop()
            if self._outer.points(start, stop) == self._inner.points(start, stop):
                continue
            if stop - start == 1:
                lines.append([start, *self._outer.line(start), *self._inner.line(start)])
            else:
                ranges += pairwise([start, (start + stop) // 2, stop])
        vectors = doubtful_vectors(lines, 2)
        yield Tally(inside, vectors, [1] * len(vectors))
