"""The join's inner loop: for each x, find the y for which (x + y; x - y) may be in the box.

A pair is judged by its grid cells where they suffice, and else by its doubles. The grid is
monotone, so the cells never contradict the doubles.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base import Floats
from .jit import inline, kernel
from .lanes import WIDTH, above, load, lowest_bit, minimum, population, repeat, subtract
from .tree import Ints, Shorts, Tree, cell

OUTSIDE, DOUBTFUL, INSIDE = 0, 1, 2
STACK = 8 * WIDTH  # a tree over 2^31 points has 6 levels of nodes


class Scratch(NamedTuple):
    limits: Floats  # (4, m): the query's outer low and high, then its inner low and high
    cells: Shorts  # (2, m): the outer low and high on the grid
    stack: NDArray[np.int64]  # nodes to visit, as 8 * number + level


@inline
def _prepare(tree: Tree, box: Floats, x: Floats, row: int, scratch: Scratch) -> int:
    """Set the query's limits, and return its gap.

    A key outside the cells is outside the outer limits. One that clears the cells by more than the
    gap is strictly within the inner limits.
    """
    m, gap = x.shape[1], 0
    for i in range(m):
        for side in (0, 2):
            low = max(box[side, i] - x[row, i], x[row, i] - box[side + 1, m + i])
            high = min(box[side + 1, i] - x[row, i], x[row, i] - box[side, m + i])
            scratch.limits[side, i], scratch.limits[side + 1, i] = low, high
        outer_low = cell(scratch.limits[0, i], tree.grid, i)
        outer_high = cell(scratch.limits[1, i], tree.grid, i)
        inner_low = cell(scratch.limits[2, i], tree.grid, i)
        inner_high = cell(scratch.limits[3, i], tree.grid, i)
        if tree.folded:
            outer_high = max(-outer_low, outer_high)
            gap = max(gap, outer_high - min(-inner_low, inner_high))
        else:
            gap = max(gap, max(inner_low - outer_low, outer_high - inner_high))
        scratch.cells[0, i], scratch.cells[1, i] = outer_low, outer_high
    return min(gap, 32767)  # no saturated slack exceeds this


@inline
def _slack(keys: Shorts, for_low: int, for_high: int, cells: Shorts, folded: bool) -> Any:
    """For each lane, the least over the axes of high - key and key - low.

    The keys to set against low, and against high, start at the two offsets.
    """
    m = cells.shape[1]
    slack = subtract(repeat(cells, m), load(keys, for_high))
    for i in range(1, m):
        slack = minimum(slack, subtract(repeat(cells, m + i), load(keys, for_high + i * WIDTH)))
    if not folded:
        for i in range(m):
            slack = minimum(slack, subtract(load(keys, for_low + i * WIDTH), repeat(cells, i)))
    return slack


@inline
def _judge(y: Floats, row: int, limits: Floats) -> int:
    possible, sure = True, True
    for i in range(y.shape[1]):
        value = y[np.uint32(row), i]
        possible &= (limits[0, i] <= value) & (value <= limits[1, i])
        sure &= (limits[2, i] < value) & (value < limits[3, i])
    return int(possible) + int(possible & sure)


@inline
def _query(
    tree: Tree, row: int, gap: int, listing: bool, scratch: Scratch, pairs: Ints, used: int
) -> tuple[int, int]:
    """Count the sure y. Write (row, ~y) for the doubtful and, if listing, (row, y) for the sure.

    Returns the count and the number of pairs now used, or -1 for that if `pairs` is too short.
    """
    stride = tree.y.shape[1] * WIDTH
    count, top = 0, 1
    scratch.stack[0] = tree.starts.shape[0] - 1
    while top:
        top -= 1
        node, level = scratch.stack[top] >> 3, scratch.stack[top] & 7
        least = 2 * stride * (tree.starts[level] + node)
        greatest = least + stride
        children = above(_slack(tree.nodes, greatest, least, scratch.cells, tree.folded), -1)
        if not listing:
            whole = above(_slack(tree.nodes, least, greatest, scratch.cells, tree.folded), gap)
            count += population(whole) << 5 * (level + 1)
            children &= ~whole
        while children:
            child = node * WIDTH + lowest_bit(children)
            children &= children - 1
            if level:
                scratch.stack[top] = 8 * child + level - 1
                top += 1
                continue
            slack = _slack(tree.leaves, child * stride, child * stride, scratch.cells, tree.folded)
            lanes, sure = above(slack, -1), above(slack, gap)
            if not listing:
                count += population(sure)
                lanes &= ~sure
            if lanes and used + WIDTH > pairs.shape[0]:
                return 0, -1
            while lanes:
                lane = lowest_bit(lanes)
                lanes &= lanes - 1
                y_row = tree.order[np.uint32(child * WIDTH + lane)]
                verdict = INSIDE if sure >> lane & 1 else _judge(tree.y, y_row, scratch.limits)
                count += verdict == INSIDE
                pairs[np.uint32(used), 0] = row
                pairs[np.uint32(used), 1] = y_row if verdict == INSIDE else ~y_row
                used += verdict == DOUBTFUL or (listing and verdict == INSIDE)
    return count, used


@kernel
def scan(
    tree: Tree,
    box: Floats,
    x: Floats,
    start: int,
    counts: NDArray[np.int64],
    zero: int,
    listing: bool,
    scratch: Scratch,
    pairs: Ints,
) -> tuple[int, int]:
    """Answer the queries from row `start` on, one for each entry of `counts`, while `pairs` lasts.

    `box` holds the outer lower and upper bounds, then the inner ones. If `zero` is a row of y,
    every other row counts twice, for y and -y. Returns the queries done and the pairs written.
    """
    used = 0
    for i in range(counts.shape[0]):
        gap = _prepare(tree, box, x, start + i, scratch)
        count, now_used = _query(tree, start + i, gap, listing, scratch, pairs, used)
        if now_used < 0:
            return i, used
        if zero >= 0:
            count = 2 * count - (_judge(tree.y, zero, scratch.limits) == INSIDE)
        counts[i], used = count, now_used
    return counts.shape[0], used
