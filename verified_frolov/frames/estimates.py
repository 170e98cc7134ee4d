"""Estimates of a box's points and work, and the choice of a unit that balances its widths.

The estimates guide choices and prove nothing. Sizes are base-2 logarithms, because widths may be
far outside the range of doubles. The last axis of `widths` runs over the axes of the box.
"""

import math
from fractions import Fraction
from functools import cache

import numpy as np
from flint import arb
from numpy.typing import NDArray

from ..exact.balls import precision
from ..exact.box import Box
from ..exact.real import Real, map_once
from ..lattices.chebyshev import diagonal_floats, sigma

Logs = NDArray[np.float64]

_MAX_MOVES = 40  # steps of the descent towards the best unit
_LEAST_GAIN = 0.01  # in log2 of the work; a step that gains less ends the descent
_LOG_SMALL_JOB = 10  # a box with at most 2^10 points in its halves is not worth balancing


def log_determinant(dim: int) -> float:
    """The base-2 logarithm of |det A_n|, for the Chebyshev lattice of dimension `dim`."""
    return (dim.bit_length() * dim - 1) / 2


def log_points(widths: Logs) -> Logs:
    """The log of the volume over |det A_n|, which is about the number of points in a large box."""
    points: Logs = widths.sum(axis=-1) - log_determinant(widths.shape[-1])
    return points


def padded(widths: Logs) -> Logs:
    """Raise the smallest widths until the volume is at least 1.

    A thinner box may still hold a point, so its true volume would underestimate the work.
    """
    if widths.sum() >= 0:
        return widths
    ordered = np.sort(widths)
    rest = ordered.sum() - np.cumsum(ordered)
    return np.maximum(widths, float(np.min(-rest / np.arange(1, len(widths) + 1))))


def half_widths(widths: Logs) -> tuple[Logs, Logs]:
    """The widths of the boxes that hold A_{n-1} k1 and A_{n-1} k2."""
    half = widths.shape[-1] // 2
    mean = np.logaddexp2(widths[..., :half], widths[..., half:]) - 1
    return mean, mean - np.log2(diagonal_floats(half.bit_length() - 1))


def log_points_below(widths: Logs) -> Logs:
    """The log of the total number of points in the box's halves, their halves, and so on."""
    total = np.zeros(widths.shape[:-1])
    boxes = widths[..., None, :]
    while boxes.shape[-1] > 1:
        boxes = np.concatenate(half_widths(boxes), axis=-2)
        total = np.logaddexp2(total, np.logaddexp2.reduce(log_points(boxes), axis=-1))
    return total


def log_loop_steps(widths: Logs) -> Logs:
    """The number of times that Algorithm 2 computes the range of a loop."""
    half = widths.shape[-1] // 2
    if half == 0:
        return np.zeros(widths.shape[:-1])
    first, second = half_widths(widths)
    # On average over k1, the interval for D A k2 has width w1 w2 / (w1 + w2).
    inner = second + widths[..., :half] + widths[..., half:] - 2 * first - 1
    repeats = np.maximum(0.0, log_points(first))
    steps: Logs = np.logaddexp2(log_loop_steps(first), repeats + log_loop_steps(inner))
    return steps


def log_widths(box: Box, log_unit: float = 0.0) -> Logs:
    """The logs of a box's widths. A width too small to matter is raised to a floor.

    What is small depends on the lattice's `log_unit`.
    """
    widths = map_once(lambda b, c: c - b, box.lower, box.upper)
    if shift := round(log_unit):
        scaled = Box(0, [width * Fraction(2) ** -shift for width in widths])
        return log_widths(scaled) + shift

    def log_width(width: Real, bits: int) -> float:
        ball = width.ball(bits + 8)
        with precision(64):
            return float((ball.abs_upper() + arb((1, -bits))).log_base(2))

    def logs(bits: int) -> Logs:
        return np.array(map_once(lambda width: log_width(width, bits), widths))

    rough = logs(64)
    return rough if rough.min() > -32 else logs(64 + math.ceil(np.maximum(rough, 0).sum()))


def log_sphere_volume(dim: int, radius: float) -> float:
    return dim * math.log2(math.sqrt(math.pi) * radius) - math.lgamma(dim / 2 + 1) / math.log(2)


def log_sphere_points(radius: float, heights: Logs) -> list[float]:
    """The lattice points in a sphere's projections onto 0, 1, 2, ... axes.

    `heights` are the spacings of the lattice's layers. However far apart the layers are, the layer
    through the centre is counted.
    """
    levels, volume = [0.0], 0.0
    for j, height in enumerate(np.log2(heights).tolist(), 1):
        larger = log_sphere_volume(j, radius)
        levels.append(max(0.0, levels[-1] + larger - volume - height))
        volume = larger
    return levels


def share_of(points: int, log_total: float) -> float:
    """The share that `points` make of about 2^log_total points, for a progress bar."""
    return points / (1 << max(0, round(log_total)))


@cache
def _unit_logs(dim: int) -> Logs:
    """log2 |u_j| at each coordinate, one row for each j, with u_0 = 1 first."""
    angles = (2 * np.array(sigma(dim.bit_length() - 1)) - 1) * np.pi / (4 * dim)
    odd = 2 * np.arange(dim)[:, None] + 1
    logs: Logs = np.log2(np.abs(np.sin(odd * angles) / np.sin(angles)))
    return logs


def balancing_exponents(widths: Logs) -> tuple[NDArray[np.int64], Logs]:
    """Exponents of a unit to divide the box by (all zero if none helps), and the new widths."""
    dim = len(widths)
    none = np.zeros(dim, np.int64)
    if np.ptp(widths) <= 1 or (before := log_points_below(widths)) <= _LOG_SMALL_JOB:
        return none, widths
    logs, target = _unit_logs(dim), padded(widths)
    exponents = none.copy()
    exponents[1:] = np.rint(np.linalg.lstsq(logs[1:].T, target - target.mean(), rcond=None)[0])
    # Rounding leaves some skew. Descend from there, by quotients u_i / u_j.
    moves = (logs[:, None] - logs[None, :]).reshape(-1, dim)
    for _ in range(_MAX_MOVES):
        costs = log_points_below(target - exponents @ logs - moves)
        best = int(np.argmin(costs))
        if costs[best] > costs[0] - _LEAST_GAIN:
            break
        exponents[best // dim] += 1
        exponents[best % dim] -= 1
    after = widths - exponents @ logs
    return (exponents, after) if log_points_below(after) < before - 1 else (none, widths)
