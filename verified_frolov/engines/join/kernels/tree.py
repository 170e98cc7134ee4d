"""Kernels that build the index: a k-d order of the points, packed into a tree of 32 children.

The order affects speed alone, since every bounding box is computed from the points under it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling import inline, kernel
from ...interface import Floats
from .lanes import WIDTH, greatest_lane, least_lane, load
from .rows import Coded, Ints

Shorts = NDArray[np.int16]

EDGE = 32100.0  # the grid's range
PADDING = 32767  # fills unused lanes: above every query, so never a hit
BINS = 256


class Tree(NamedTuple):
    table: Coded
    order: Ints  # the row of y in each lane of each leaf
    leaves: Shorts  # (leaves, m, 32)
    nodes: Shorts  # (nodes, 2, m, 32): the least and the greatest key under each child
    starts: NDArray[np.int64]  # where each level begins in `nodes`; the last is the root
    grid: Floats  # (2, m): centre and scale
    folded: bool  # whether a key is the size of a cell's number, rather than the number


@inline
def cell(value: float, grid: Floats, axis: Any, edge: float) -> Any:
    """The grid cell of a double. Every step is monotone, and nothing else is asked of it."""
    scaled = (value - grid[0, axis]) * grid[1, axis]
    scaled = scaled if scaled > -edge else -edge
    return np.int32(scaled if scaled < edge else edge)


@kernel
def quantise(table: Coded, start: int, grid: Floats, folded: bool, keys: Shorts) -> None:
    """The keys of the rows from `start` on, from the same doubles as `decode` gives."""
    half = table.x.shape[1]
    for row in range(keys.shape[0]):
        at = np.uint32(start + row)
        i, j = np.uint32(table.pairs[at, 0]), np.uint32(table.pairs[at, 1])
        for axis in range(half):
            a, b, twin = table.x[i, axis], table.y[j, axis], np.uint32(half + axis)
            first = cell((a + b) * table.scale[axis], grid, axis, EDGE)
            second = cell((a - b) * table.scale[twin], grid, twin, EDGE)
            keys[row, axis] = abs(first) if folded else first
            keys[row, twin] = abs(second) if folded else second


@inline
def _middle(size: int) -> int:
    """Where to cut `size` > 32 points so that no node of the tree straddles the cut."""
    child = WIDTH
    while child * WIDTH < size:
        child *= WIDTH
    return ((size + child - 1) // child + 1) // 2 * child


@kernel
def split(keys: Shorts, axis: int, order: Ints, spare: Ints, column: Shorts, bins: Ints) -> int:
    """Sort `order` roughly along an axis, by counting, and say where to cut it."""
    size = order.shape[0]
    least, greatest = 32767, -32768
    for i in range(size):
        spare[i] = order[i]
        column[i] = keys[np.uint32(order[i]), axis]
    for i in range(size):
        least, greatest = min(least, column[i]), max(greatest, column[i])
    shift = 0
    while (greatest - least) >> shift >= min(BINS, size):
        shift += 1
    used = ((greatest - least) >> shift) + 1
    for b in range(used):
        bins[b] = 0
    for i in range(size):
        bins[np.uint32((column[i] - least) >> shift)] += 1
    total = 0
    for b in range(used):
        bins[b], total = total, total + bins[b]
    for i in range(size):
        slot = np.uint32((column[i] - least) >> shift)
        order[np.uint32(bins[slot])] = spare[i]
        bins[slot] += 1
    return _middle(size)


@kernel
def arrange(
    keys: Shorts,
    axes: NDArray[Any],
    order: Ints,
    spare: Ints,
    column: Shorts,
    bins: Ints,
    stack: Ints,
) -> None:
    """Split `order` down to leaves, along axes[depth] at each depth."""
    start, stop, depth, top = 0, order.shape[0], 0, 0
    while True:
        while stop - start > WIDTH:
            stack[top, 0], stack[top, 1] = stop, depth + 1
            stop = start + split(keys, axes[depth], order[start:stop], spare, column, bins)
            depth, top = depth + 1, top + 1
        if top == 0:
            return
        top -= 1
        start, stop, depth = stop, stack[top, 0], stack[top, 1]


@kernel
def pack(keys: Shorts, order: Ints, leaves: Shorts) -> None:
    """Write the keys leaf by leaf, an axis to a vector."""
    for leaf in range(leaves.shape[0]):
        filled = min(WIDTH, order.shape[0] - leaf * WIDTH)
        for axis in range(keys.shape[1]):
            for lane in range(filled):
                leaves[leaf, axis, lane] = keys[
                    np.uint32(order[np.uint32(leaf * WIDTH + lane)]), axis
                ]
            for lane in range(filled, WIDTH):
                leaves[leaf, axis, lane] = PADDING


@kernel
def enclose(children: Shorts, parents: Shorts) -> None:
    """Bounding boxes, from children of shape (n, 1 or 2, m, 32).

    Padding reaches the greatest key of every box above it, so a part-filled subtree is never
    taken as wholly inside a query.
    """
    count, sides, m, _ = children.shape
    for child in range(parents.shape[0] * WIDTH):
        node, lane = np.uint32(child // WIDTH), np.uint32(child % WIDTH)
        for axis in range(m):
            least = greatest = PADDING
            if child < count:
                first = (child * sides * m + axis) * WIDTH
                least = least_lane(load(children, first))
                greatest = greatest_lane(load(children, first + (sides - 1) * m * WIDTH))
            parents[node, 0, axis, lane], parents[node, 1, axis, lane] = least, greatest
