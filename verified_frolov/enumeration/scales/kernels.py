"""The loops over all points of a shell, and over all scales of a window."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engines.compiling import kernel
from ...engines.interface import Floats, Longs

_CHUNK = 1024  # rows that stay in the fastest cache


class Bins(NamedTuple):
    """A sum for each scale, in two parts. Most weights go to the bytes, which fit the cache."""

    small: NDArray[np.uint8]
    large: Longs


@kernel
def evaluate(coefficients: Floats, positions: Floats, values: Floats) -> None:
    """A polynomial at each position, by Horner's rule. The constant comes first."""
    for start in range(0, positions.shape[0], _CHUNK):
        t, value = positions[start : start + _CHUNK], values[start : start + _CHUNK]
        for row in range(t.shape[0]):
            value[row] = coefficients[-1]
        for power in range(coefficients.shape[0] - 2, -1, -1):
            coefficient = coefficients[power]
            for row in range(t.shape[0]):
                value[row] = value[row] * t[row] + coefficient


@kernel
def add_to_bins(
    scales: Floats, weights: NDArray[np.uint8], reach: float, bins: Bins, near: Longs
) -> int:
    """Add each weight to the bin of the first integer from its scale on, or from 0.

    A row whose scale is within `reach` of an integer is written to `near` instead, and their number
    is returned. The distance to the nearest integer is computed without any rounding error.
    """
    # Two passes, so that no access to a bin has to wait for the arithmetic of the one before.
    size, found = bins.small.shape[0], 0
    for row in range(scales.shape[0]):
        scale = scales[row]
        place = min(max(np.ceil(scale), 0.0), float(size))
        near[row] = np.int64(place if abs(scale - np.rint(scale)) > reach else -1.0)
    for row in range(scales.shape[0]):
        slot = np.uint64(near[row])
        if near[row] < 0:
            near[np.uint64(found)] = row
            found += 1
        elif near[row] < size:
            total = np.int64(bins.small[slot]) + np.int64(weights[row])
            if total > 255:
                bins.large[slot] += total
                total = np.int64(0)
            bins.small[slot] = total
    return found


@kernel
def accumulate(bins: Bins) -> None:
    """Turn the large bins into the running sums of all weights."""
    total = 0
    for i in range(bins.large.shape[0]):
        total += bins.large[i] + np.int64(bins.small[i])
        bins.large[i] = total


@kernel
def extreme_places(gains: Longs) -> tuple[int, int]:
    """The first i at which gains[i] - i is least, and the first at which it is greatest."""
    least = greatest = gains[0]
    at_least = at_greatest = 0
    for i in range(gains.shape[0]):
        excess = gains[i] - i
        if excess < least:
            least, at_least = excess, i
        if excess > greatest:
            greatest, at_greatest = excess, i
    return at_least, at_greatest
