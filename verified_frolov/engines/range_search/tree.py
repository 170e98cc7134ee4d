"""Kernels that build the index: a k-d order of the points, packed into a tree of 32 children.

The order affects speed alone, since every bounding box is computed from the points under it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling import inline, kernel
from ..interface import Floats, Ints
from .lanes import WIDTH, greatest_lane, least_lane, load
from .rows import Coded

Shorts = NDArray[np.int16]

EDGE = 32100.0  # the grid's range
PADDING = 32767  # fills unused lanes: above every query, so never a hit
BINS = 256  # of the counting sort in `split`
_SAMPLE = 24  # rows from which the widest axis is guessed


class Tree(NamedTuple):
    """A table's keys in leaves of 32, under nodes that hold their children's bounding boxes."""

    table: Coded  # with its rows in the order of the leaves
    order: Ints  # the row of y in each lane of each leaf
    leaves: Shorts  # (leaves, m, 32)
    nodes: Shorts  # (nodes, 2, m, 32): the least and the greatest key under each child
    starts: NDArray[np.int64]  # where each level begins in `nodes`; the last is the root
    grid: Floats  # (2, m): centre and scale
    folded: bool  # whether a key is the size of a cell's number, rather than the number


@inline
def cell(value: float, grid: Floats, axis: Any, edge: float) -> Any:
    """Return the grid cell of a double. The proofs need only that this map is monotone."""
    scaled = (value - grid[0, axis]) * grid[1, axis]
    scaled = scaled if scaled > -edge else -edge
    return np.int32(scaled if scaled < edge else edge)


@kernel
def quantise(points: Floats, grid: Floats, folded: bool, keys: Shorts) -> None:
    """Write each coordinate's key: its grid cell, or if `folded` that cell's absolute value."""
    for row in range(points.shape[0]):
        for axis in range(points.shape[1]):
            key = cell(points[row, axis], grid, axis, EDGE)
            keys[row, axis] = abs(key) if folded else key


@inline
def _middle(size: int) -> int:
    """Where to cut `size` > 32 points so that no node of the tree straddles the cut."""
    child = WIDTH
    while child * WIDTH < size:
        child *= WIDTH
    return ((size + child - 1) // child + 1) // 2 * child


@inline
def _widest(keys: Shorts, order: Ints, folded: bool) -> int:
    """Find the axis on which a sample of the keys is most spread out.

    Queries reach folded keys from below, so high keys gain most from a cut.
    """
    best, best_score, stride = 0, 0.0, order.shape[0] // _SAMPLE
    for axis in range(keys.shape[1]):
        least, greatest = 32767, -32768
        for i in range(_SAMPLE):
            key = keys[np.uint32(order[np.uint32(i * stride)]), axis]
            least, greatest = min(least, key), max(greatest, key)
        score = (greatest - least) / (PADDING - least if folded else 1)
        if score > best_score:
            best, best_score = axis, score
    return best


@kernel
def split(keys: Shorts, axis: int, order: Ints, spare: Ints, column: Shorts, bins: Ints) -> int:
    """Sort `order` roughly along an axis, by counting, and say where to cut it.

    The axis -1 stands for the widest, and -2 for the widest for folded keys.
    """
    size = order.shape[0]
    if axis < 0:
        axis = _widest(keys, order, axis < -1)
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
        for lane in range(filled):
            row = np.uint32(order[np.uint32(leaf * WIDTH + lane)])
            for axis in range(keys.shape[1]):
                leaves[leaf, axis, lane] = keys[row, axis]
        for lane in range(filled, WIDTH):
            for axis in range(keys.shape[1]):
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
