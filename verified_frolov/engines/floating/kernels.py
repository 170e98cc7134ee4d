"""Algorithm 2 for float32 and float64 alike.

No float literal or integer enters the arithmetic, since either would promote float32 to float64.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...choices import ROUNDINGS
from ..algorithms import Update
from ..compiling import fused, inline, kernel, set_rounding
from ..interface import Longs

Values = NDArray[Any]

_NEAREST = ROUNDINGS.index("nearest")
_POINT, _FIRST_HALF = int(Update.POINT), int(Update.FIRST_HALF)


class Machine(NamedTuple):
    """The arrays and the settings of a float run of Algorithm 2.

    Entry j of block (L, a) is at L d + (a - 1) 2^L + j, and entry j of D_L is at 2^L + j.
    """

    steps: NDArray[np.uint32]  # (update, entries of a half, target, source)
    rounds: NDArray[np.uint32]  # where each round of the schedule starts in `steps`
    alpha: Values
    beta: Values
    gamma: Values
    diagonal: Values  # entry 0 holds 1/2
    inverse: Values
    divide: bool
    fma: bool
    rounding: int  # each kernel sets it, and restores the default before Python runs again


@inline
def take_step(machine: Machine, update: Any, m: Any, target: Any, source: Any) -> None:
    """Apply one step of the schedule (tau, rho, or phi and psi) to halves of m entries."""
    alpha, beta, gamma = machine.alpha, machine.beta, machine.gamma
    if update == _POINT and machine.fma:
        for j in range(m):
            x, entry, z = alpha[source + j], machine.diagonal[m + j], alpha[source + m + j]
            alpha[target + j], alpha[target + m + j] = fused(entry, z, x), fused(-entry, z, x)
    elif update == _POINT:
        for j in range(m):
            x, y = alpha[source + j], machine.diagonal[m + j] * alpha[source + m + j]
            alpha[target + j], alpha[target + m + j] = x + y, x - y
    elif update == _FIRST_HALF:
        for j in range(m):
            beta[target + j] = (beta[source + j] + beta[source + m + j]) * machine.diagonal[0]
            gamma[target + j] = (gamma[source + j] + gamma[source + m + j]) * machine.diagonal[0]
    else:
        for j in range(m):
            x = alpha[np.uint32(target - m) + j]
            low, other_low = beta[source + j] - x, x - gamma[source + m + j]
            high, other_high = gamma[source + j] - x, x - beta[source + m + j]
            low = low if low > other_low else other_low
            high = high if high < other_high else other_high
            if machine.divide:
                entry = machine.diagonal[m + j]
                beta[target + j], gamma[target + j] = low / entry, high / entry
            else:
                inverse = machine.inverse[m + j]
                beta[target + j], gamma[target + j] = inverse * low, inverse * high


@inline
def _round(machine: Machine, fixed: int) -> None:
    """Take the steps that follow once `fixed` entries of k are known."""
    for s in range(machine.rounds[np.uint32(fixed)], machine.rounds[np.uint32(fixed + 1)]):
        update, m = machine.steps[s, 0], machine.steps[s, 1]
        target, source = machine.steps[s, 2], machine.steps[s, 3]
        # Most steps are tiny, and a constant size lets the compiler drop their loops.
        if m == 1:
            take_step(machine, update, np.uint32(1), target, source)
        elif m == 2:
            take_step(machine, update, np.uint32(2), target, source)
        else:
            take_step(machine, update, m, target, source)


@kernel
def enumerate_lines(
    machine: Machine, k: Longs, last: Longs, depth: int, budget: int, lines: Longs
) -> tuple[int, int, int]:
    """Go on with the `depth` open loops, for `budget` rounds or until `lines` is full.

    A line is d - 1 entries of k, then the first and the last value of the final entry. With no room
    for lines they are only counted. Returns the depth (-1 at the end), the points, and the lines.
    """
    dim, points, used = k.shape[0], 0, 0
    set_rounding(machine.rounding)
    for _ in range(budget):
        _round(machine, depth)
        i = np.uint32(depth)
        k[i], last[i] = int(np.ceil(machine.beta[i])), int(np.floor(machine.gamma[i]))
        if depth == dim - 1:
            points += max(0, last[i] - k[i] + 1)
            if lines.shape[0] and k[i] <= last[i]:
                for j in range(dim):
                    lines[used, j] = k[j]
                lines[used, dim] = last[i]
                used += 1
            k[i] = last[i] + 1
        while k[np.uint32(depth)] > last[np.uint32(depth)]:
            if depth == 0:
                set_rounding(_NEAREST)
                return -1, points, used
            depth -= 1
            k[np.uint32(depth)] += 1
        machine.alpha[np.uint32(depth)] = k[np.uint32(depth)]
        depth += 1
        if (used and used == lines.shape[0]) or points >> 62:
            break
    set_rounding(_NEAREST)
    return depth, points, used


@kernel
def replay(machine: Machine, vectors: Longs, reached: NDArray[np.bool_]) -> None:
    """For each vector, whether the loops get to it."""
    set_rounding(machine.rounding)
    for row in range(vectors.shape[0]):
        reached[row] = True
        for i in range(vectors.shape[1]):
            _round(machine, i)
            entry = vectors[row, i]
            if entry < int(np.ceil(machine.beta[i])) or entry > int(np.floor(machine.gamma[i])):
                reached[row] = False
                break
            machine.alpha[i] = entry
    set_rounding(_NEAREST)


@kernel
def coordinates(machine: Machine, vectors: Longs, points: NDArray[np.float64]) -> None:
    """The alpha that the loops output for each vector. Only rounds after a change are redone."""
    dim = vectors.shape[1]
    top = machine.alpha.shape[0] - dim
    set_rounding(machine.rounding)
    for row in range(vectors.shape[0]):
        same = 0
        while row and same < dim - 1 and vectors[row, same] == vectors[row - 1, same]:
            same += 1
        for i in range(same, dim):
            machine.alpha[i] = vectors[row, i]
            _round(machine, i + 1)
        for j in range(dim):
            points[row, j] = machine.alpha[np.uint32(top + j)]
    set_rounding(_NEAREST)
