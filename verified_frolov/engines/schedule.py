"""The order in which Algorithm 2 updates its arrays.

Block (L, a) covers the entries (a - 1) 2^L + 1, ..., a 2^L of k, as in the paper.
"""

from enum import IntEnum
from functools import cache
from typing import NamedTuple


class Update(IntEnum):
    POINT = 0  # alpha of (L, a), from alpha of (L - 1, 2a - 1) and (L - 1, 2a): tau
    FIRST_HALF = 1  # beta and gamma of (L, a), from those of (L + 1, (a + 1)/2): rho
    SECOND_HALF = 2  # the same from (L + 1, a/2) and alpha of (L, a - 1): phi and psi


class Step(NamedTuple):
    update: Update
    level: int
    block: int


@cache
def schedule(level: int) -> tuple[tuple[Step, ...], ...]:
    """Entry i holds the steps to take once k_1, ..., k_i are fixed, for i = 0, ..., d."""
    rounds = [[Step(Update.FIRST_HALF, j, 1) for j in reversed(range(level))]]
    for i in range(1, 2**level + 1):
        r = (i & -i).bit_length() - 1
        steps = [Step(Update.POINT, j, i >> j) for j in range(1, r + 1)]
        if r < level:
            steps.append(Step(Update.SECOND_HALF, r, (i >> r) + 1))
            steps += [Step(Update.FIRST_HALF, j, (i >> j) + 1) for j in reversed(range(r))]
        rounds.append(steps)
    return tuple(map(tuple, rounds))
