"""Counting in dimension 2 in logarithmic time, by sums of floors in integers.

The vectors (s, t) of a box lie in two strips with irrational slopes. Each strip is bracketed by
two with one dyadic slope, and the integer points of a dyadic parallelogram can be summed exactly.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ..exact.balls import ceil, floor, precision
from ..frames.frame import Frame
from ..runtime import limits
from .interface import Counter, Tally
from .nested_loops import doubtful_vectors, last_entry_bounds
from .workers import Workers


def floor_sum(terms: int, slope: int, offset: int, divisor: int) -> int:
    """Sum floor((slope * s + offset) / divisor) over s in range(terms), by Euclid's algorithm."""
    total = 0
    while terms > 0:
        (whole_slope, slope), (whole, offset) = divmod(slope, divisor), divmod(offset, divisor)
        total += whole_slope * terms * (terms - 1) // 2 + whole * terms
        # What is left is the lattice points under a line; count them along the other axis.
        terms, offset = divmod(slope * terms + offset, divisor)
        slope, divisor = divisor, slope
    return total


class Strip(NamedTuple):
    """The integer points (s, t) with low <= slope * s + unit * t <= high.

    `unit` is a power of two, which the two strips of a `Parallelogram` share.
    """

    slope: int
    low: int
    high: int


class Parallelogram(NamedTuple):
    """The intersection of two strips."""

    first: Strip  # the strip of smaller slope
    second: Strip
    unit: int

    def line(self, s: int) -> tuple[int, int]:
        """Return the least and the greatest t for which (s, t) is in both strips."""
        low = max(strip.low - strip.slope * s for strip in (self.first, self.second))
        high = min(strip.high - strip.slope * s for strip in (self.first, self.second))
        return -(-low // self.unit), high // self.unit

    def points(self, start: int, stop: int) -> int:
        """Count the integer points with start <= s < stop."""
        a, b, unit = self
        if a.low > a.high or b.low > b.high:
            return 0
        step = b.slope - a.slope
        start = max(start, -((a.high - b.low) // step))
        stop = min(stop, (b.high - a.low) // step + 1)
        # From these s on, the upper edge is the second strip's, and the lower edge the first's.
        upper_turn, lower_turn = turns = (b.high - a.high) // step + 1, (b.low - a.low) // step + 1
        cuts = [start, *sorted(turn for turn in turns if start < turn < stop), stop]
        total = 0
        for left, right in pairwise(cuts if start < stop else []):
            top = a if left < upper_turn else b
            bottom = b if left < lower_turn else a
            total += floor_sum(right - left, -top.slope, top.high - top.slope * left, unit)
            total += floor_sum(right - left, bottom.slope, bottom.slope * left - bottom.low, unit)
            total += right - left
        return total


class PlanarEngine(Counter):
    """Counts an outer and an inner parallelogram, and doubts the points between them.

    It is used only for exact bounds, where few points are in doubt.
    """

    name = "planar"

    def __init__(self, frame: Frame) -> None:
        super().__init__(frame)
        self._reach, unit = frame.reach[0], 2**frame.bits
        outer, inner = [], []
        with precision(3 * frame.bits):
            for (ratio,), low, high in last_entry_bounds(frame):
                slope = floor((ratio * unit).mid())
                band = abs(ratio * unit - slope) * self._reach
                low, high = low * unit, high * unit
                outer.append(Strip(slope, ceil((low - band).lower()), floor((high + band).upper())))
                # A sure point is strictly inside, since the box may leave out its faces.
                inner.append(
                    Strip(slope, floor((low + band).upper()) + 1, ceil((high - band).lower()) - 1)
                )
        self._outer, self._inner = (Parallelogram(min(s), max(s), unit) for s in (outer, inner))

    def load(self) -> None:
        """Nothing is compiled."""

    def tallies(self, workers: Workers) -> Iterator[Tally]:
        lines, ranges = [], [(-self._reach, self._reach + 1)]
        inside = self._inner.points(*ranges[0])
        limits.check_doubtful(math.log2(1 + self._outer.points(*ranges[0]) - inside))
        while ranges:  # bisect down to the lines on which the two parallelograms differ
            start, stop = ranges.pop()
            if self._outer.points(start, stop) == self._inner.points(start, stop):
                continue
            if stop - start == 1:
                lines.append([start, *self._outer.line(start), *self._inner.line(start)])
            else:
                ranges += pairwise([start, (start + stop) // 2, stop])
        vectors = doubtful_vectors(lines, 2)
        yield Tally(inside, vectors, [1] * len(vectors))
