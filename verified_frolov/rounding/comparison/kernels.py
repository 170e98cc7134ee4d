"""Finding equal rows, with a hash table."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engines.compiling import kernel

_AHEAD = 64  # rows whose slots are read together, so that their cache misses overlap


@kernel
def enter_rows(
    rows: NDArray[Any], start: int, stop: int, slots: NDArray[np.int32], first: NDArray[np.int32]
) -> int:
    """Give each row from `start` to `stop` the number of the first that equals it.

    `slots` holds those numbers, or -1. Its length is a power of two, and above that of `rows`.
    The result is of no use, but keeps the early reads in the compiled code.
    """
    mask, touched = slots.shape[0] - 1, 0
    for begin in range(start, stop, _AHEAD):
        for row in range(begin, min(begin + _AHEAD, stop)):
            key = np.uint64(0)
            for entry in range(rows.shape[1]):
                key = (key + np.uint64(rows[row, entry])) * np.uint64(0x9E3779B97F4A7C15)
                key ^= key >> np.uint64(32)
            first[row] = np.int64(key) & mask
            touched += slots[first[row]]
        for row in range(begin, min(begin + _AHEAD, stop)):
            slot = np.int64(first[row])
            while slots[slot] >= 0:
                is_equal = True
                for entry in range(rows.shape[1]):
                    is_equal &= rows[slots[slot], entry] == rows[row, entry]
                if is_equal:
                    break
                slot = (slot + 1) & mask
            if slots[slot] < 0:
                slots[slot] = row
            first[row] = slots[slot]
    return touched
