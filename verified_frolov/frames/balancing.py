"""Choosing a unit that turns a thin box into a rough cube. Any choice is an exact symmetry."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..lattices.chebyshev import sigma
from .estimates import Logs, log_points_below, padded

_MAX_MOVES = 40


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
    if np.ptp(widths) <= 1 or (before := log_points_below(widths)) <= 10:
        return none, widths
    logs, target = _unit_logs(dim), padded(widths)
    exponents = none.copy()
    exponents[1:] = np.rint(np.linalg.lstsq(logs[1:].T, target - target.mean(), rcond=None)[0])
    # Rounding leaves some skew. Descend from there, by quotients u_i / u_j.
    moves = (logs[:, None] - logs[None, :]).reshape(-1, dim)
    for _ in range(_MAX_MOVES):
        costs = log_points_below(target - exponents @ logs - moves)
        best = int(np.argmin(costs))
        if costs[best] > costs[0] - 0.01:
            break
        exponents[best // dim] += 1
        exponents[best % dim] -= 1
    after = widths - exponents @ logs
    return (exponents, after) if log_points_below(after) < before - 1 else (none, widths)
