"""The integer points of a parallelogram with rational edges, in a logarithmic number of steps."""

from itertools import pairwise
from typing import NamedTuple


def floor_sum(terms: int, slope: int, offset: int, divisor: int) -> int:
    """The sum of floor((slope * s + offset) / divisor) over s in range(terms), as in Euclid."""
    total = 0
    while terms > 0:
        (whole_slope, slope), (whole, offset) = divmod(slope, divisor), divmod(offset, divisor)
        total += whole_slope * terms * (terms - 1) // 2 + whole * terms
        # What is left is the lattice points under a line; count them along the other axis.
        terms, offset = divmod(slope * terms + offset, divisor)
        slope, divisor = divisor, slope
    return total


class Strip(NamedTuple):
    """The (s, t) with low <= slope * s + unit * t <= high."""

    slope: int
    low: int
    high: int


class Parallelogram(NamedTuple):
    first: Strip  # the one of smaller slope
    second: Strip
    unit: int

    def line(self, s: int) -> tuple[int, int]:
        """The first and the last t."""
        low = max(strip.low - strip.slope * s for strip in (self.first, self.second))
        high = min(strip.high - strip.slope * s for strip in (self.first, self.second))
        return -(-low // self.unit), high // self.unit

    def points(self, start: int, stop: int) -> int:
        """The points with start <= s < stop."""
        a, b, unit = self
        if a.low > a.high or b.low > b.high:
            return 0
        step = b.slope - a.slope
        start, stop = (
            max(start, -((a.high - b.low) // step)),
            min(stop, (b.high - a.low) // step + 1),
        )
        # From these s on, the upper edge is the second strip's, and the lower edge the first's.
        turns = (b.high - a.high) // step + 1, (b.low - a.low) // step + 1
        cuts = [start, *sorted(turn for turn in turns if start < turn < stop), stop]
        total = 0
        for left, right in pairwise(cuts if start < stop else []):
            top, bottom = a if left < turns[0] else b, b if left < turns[1] else a
            total += floor_sum(right - left, -top.slope, top.high - top.slope * left, unit)
            total += floor_sum(right - left, bottom.slope, bottom.slope * left - bottom.low, unit)
            total += right - left
        return total
