"""Kernels that turn a join of eight dimensions into integer keys, and find what those leave open.

The keys settle a pair if each is within the query's limit. Any other pair that may be in the box
has a key just past a limit, by at most the `gap`. Those are the near pairs.
"""

import numpy as np

from ..compiling import constant, kernel
from ..interface import Floats, Ints, Longs
from ..range_search.dominance import AXES, KEY_BITS
from ..range_search.rows import Coded
from ..range_search.scan import INNER, OUTER, classify, query_range
from ..range_search.tree import cell

EDGE = 2.0**KEY_BITS - 1  # cells run from -EDGE to EDGE


@kernel
def write_keys(y: Floats, grid: Floats, keys: Ints) -> None:
    """A key is the absolute value of a coordinate's cell."""
    for row in range(y.shape[0]):
        for axis in range(AXES):
            keys[row, axis] = abs(cell(y[row, axis], grid, axis, EDGE))


@kernel
def write_limits(box: Floats, x: Floats, grid: Floats, limits: Ints) -> int:
    """Write the greatest key that is surely within each query's inner range, and return the gap.

    A key that exceeds a limit by more than the gap is outside the query's outer range.
    """
    gap = 0
    for query in range(x.shape[0]):
        for axis in range(AXES):
            low, high = query_range(box, constant(INNER), x[query, axis], axis, constant(AXES))
            sure = min(-cell(low, grid, axis, EDGE), cell(high, grid, axis, EDGE)) - 1
            low, high = query_range(box, constant(OUTER), x[query, axis], axis, constant(AXES))
            possible = max(-cell(low, grid, axis, EDGE), cell(high, grid, axis, EDGE))
            limits[query, axis] = sure
            gap = max(gap, possible - sure)
    return gap


@kernel
def label_rows(table: Ints, axis: int, labelled: Longs) -> None:
    """Join each row's entry on an axis with the row's number, so that one sort orders both."""
    for row in range(table.shape[0]):
        labelled[row] = (np.int64(table[row, np.uint32(axis)]) << 32) + row


@kernel
def merge(
    keys: Ints, limits: Ints, points: Longs, queries: Longs, axis: int, gap: int, pairs: Ints
) -> int:
    """Write (query, row) for each near pair whose first key past a limit is on this axis.

    `points` and `queries` come from `label_rows`, and are sorted. Returns the number of pairs,
    which are all there if a row is to spare.
    """
    start = used = 0
    for labelled in queries:
        limit, query = labelled >> 32, np.uint32(labelled)
        while start < points.shape[0] and points[np.uint32(start)] >> 32 <= limit:
            start += 1
        position = start
        while position < points.shape[0] and points[np.uint32(position)] >> 32 <= limit + gap:
            row, is_near = np.uint32(points[np.uint32(position)]), True
            for i in range(AXES):
                is_near &= keys[row, i] <= limits[query, i] + (gap if i >= axis else 0)
            slot = np.uint32(min(used, pairs.shape[0] - 1))
            pairs[slot, 0], pairs[slot, 1] = query, row
            used += is_near
            position += 1
    return used


@kernel
def classify_pairs(table: Coded, box: Floats, x: Floats, rows: Ints, verdicts: Longs) -> None:
    """Classify the pair of each x with its row of the table, by their doubles."""
    for i in range(rows.shape[0]):
        verdicts[i] = classify(table, box, x, i, rows[i])
