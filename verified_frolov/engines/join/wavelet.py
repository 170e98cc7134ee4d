"""Range counting when Y is two-dimensional, in log n steps a query.

On each axis the points are sorted by their cell in a grid with about one point to a cell. The cells
strictly inside a query are then two ranges of positions, and a wavelet matrix counts the points
that are in both. The few in the cells at the query's edges are classified by their doubles.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiling import constant, inline, kernel
from ..interface import Floats, Ints, Longs
from ..range_search.lanes import population
from ..range_search.rows import Coded, decode
from ..range_search.scan import DOUBTFUL, INNER, INSIDE, OUTER, classify, query_range
from ..range_search.tree import cell


class Wavelet(NamedTuple):
    """The points of a two-dimensional Y sorted on each axis, and the wavelet matrix over them."""

    table: Coded
    grid: Floats
    edge: int  # cells run from -edge to edge
    folded: bool
    starts: Ints  # (2, keys + 1): for each axis and key, the first position with that key
    order: Ints  # the row at each position of axis 0
    across: Ints  # (2, points): for a position on one axis, the same point's on the other
    words: Longs  # (levels, points/32 + 1): 32 bits of a level, under the count of ones before them
    zeros: Longs  # in each level


@inline
def _key(wavelet: Wavelet, value: float, axis: int) -> Any:
    number = cell(value, wavelet.grid, axis, float(wavelet.edge))
    return np.uint32(abs(number) if wavelet.folded else number + wavelet.edge)


@kernel
def sort_axis(wavelet: Wavelet, axis: int, positions: Ints) -> None:
    """Fill in `starts`, which must be zero, and give each row its position."""
    for row in range(positions.shape[0]):
        positions[row] = _key(wavelet, decode(wavelet.table, row, axis), axis)
    for row in range(positions.shape[0]):
        wavelet.starts[axis, np.uint32(positions[row])] += 1
    for key in range(1, wavelet.starts.shape[1]):
        wavelet.starts[axis, key] += wavelet.starts[axis, np.uint32(key - 1)]
    for row in range(positions.shape[0]):
        own = np.uint32(positions[row])
        wavelet.starts[axis, own] -= 1
        positions[row] = wavelet.starts[axis, own]


@kernel
def link(wavelet: Wavelet, first: Ints, second: Ints, start: int) -> None:
    """Fill in `order` and `across`, from the positions of the rows from `start` on."""
    for i in range(first.shape[0]):
        wavelet.order[np.uint32(first[i])] = start + i
        wavelet.across[0, np.uint32(first[i])] = second[i]
        wavelet.across[1, np.uint32(second[i])] = first[i]


@kernel
def split_level(wavelet: Wavelet, level: int, values: Ints, moved: Ints) -> None:
    """Record bit `level` of the values, and move those with a one behind those with a zero."""
    size, ones = values.shape[0], 0
    for word in range(wavelet.words.shape[1]):
        bits = 0
        for i in range(min(32, size - 32 * word)):
            bits |= (values[np.uint32(32 * word + i)] >> level & 1) << i
        wavelet.words[level, word] = ones << 32 | bits
        ones += population(bits)
    wavelet.zeros[level] = size - ones
    front, back = 0, size - ones
    for i in range(size):
        bit = values[i] >> level & 1
        moved[np.uint32(front + (back - front) * bit)] = values[i]
        front, back = front + 1 - bit, back + bit


@inline
def _ones_before(wavelet: Wavelet, level: int, position: int) -> int:
    word = wavelet.words[np.uint32(level), np.uint32(position >> 5)]
    return int(word >> 32) + population(word & (1 << (position & 31)) - 1)


@inline
def _add_below(
    wavelet: Wavelet, runs: Longs, column: int, sign: int, span: Longs, counts: Longs
) -> None:
    """Add the points of each sure run on axis 0 whose position on axis 1 is below runs[:, column].

    It goes level by level, so that the queries' reads of memory overlap.
    """
    for query in range(runs.shape[0]):
        span[query, 0], span[query, 1] = runs[query, 1], runs[query, 2]
    for level in range(wavelet.words.shape[0] - 1, -1, -1):
        zeros = wavelet.zeros[level]
        for query in range(runs.shape[0]):
            start, stop, one = span[query, 0], span[query, 1], -(runs[query, column] >> level & 1)
            before = _ones_before(wavelet, level, start)
            through = _ones_before(wavelet, level, stop)
            counts[query] += sign * (stop - through - start + before & one)
            span[query, 0] = (zeros + before) & one | (start - before) & ~one
            span[query, 1] = (zeros + through) & one | (stop - through) & ~one


@inline
def _locate(wavelet: Wavelet, box: Floats, x: float, axis: int, runs: Longs, query: int) -> None:
    """Where on an axis the outer run begins, the sure run begins and ends, and the outer ends.

    Points off the outer run are outside the outer limits; those on the sure run are strictly
    within the inner ones.
    """
    edge, grid = float(wavelet.edge), wavelet.grid
    low, high = query_range(box, constant(OUTER), x, axis, constant(2))
    outer_low, outer_high = cell(low, grid, axis, edge), cell(high, grid, axis, edge)
    low, high = query_range(box, constant(INNER), x, axis, constant(2))
    inner_low, inner_high = cell(low, grid, axis, edge), cell(high, grid, axis, edge)
    first = sure = 0
    if wavelet.folded:
        unsure, last = max(0, min(-inner_low, inner_high)), max(0, max(-outer_low, outer_high) + 1)
    else:
        first, sure = outer_low + wavelet.edge, inner_low + wavelet.edge + 1
        unsure, last = inner_high + wavelet.edge, outer_high + wavelet.edge + 1
    last = max(first, last)
    sure = min(sure, last)
    for i, key in enumerate((first, sure, max(sure, unsure), last)):
        runs[query, np.uint32(4 * axis + i)] = wavelet.starts[axis, np.uint32(key)]


@kernel
def count_wavelet(
    wavelet: Wavelet,
    box: Floats,
    x: Floats,
    rows: Ints,
    counts: Longs,
    runs: Longs,
    span: Longs,
    pairs: Ints,
) -> int:
    """Count the sure y of each query, and write (x, ~y) for the doubtful pairs of rows.

    Returns the number of pairs, which are all there if a row is to spare.
    """
    used = 0
    for query in range(x.shape[0]):
        counts[query] = 0
        for axis in range(2):
            _locate(wavelet, box, x[query, axis], axis, runs, query)
    _add_below(wavelet, runs, constant(6), constant(1), span, counts)
    if not wavelet.folded:
        _add_below(wavelet, runs, constant(5), constant(-1), span, counts)
    for query in range(x.shape[0]):
        # The edges on axis 0 against all of axis 1, then those on axis 1 against the sure run.
        for side in range(int(wavelet.folded), 4, 1 + int(wavelet.folded)):
            axis = side >> 1
            low, high = (
                (runs[query, 1], runs[query, 2]) if axis else (runs[query, 4], runs[query, 7])
            )
            for position in range(runs[query, 2 * side], runs[query, 2 * side + 1]):
                other = wavelet.across[axis, np.uint32(position)]
                if low <= other < high:
                    row = wavelet.order[np.uint32(other if axis else position)]
                    verdict = classify(wavelet.table, box, x, query, row)
                    counts[query] += verdict == INSIDE
                    slot = np.uint32(min(used, pairs.shape[0] - 1))
                    pairs[slot, 0], pairs[slot, 1] = rows[query], ~row
                    used += verdict == DOUBTFUL
    return used
