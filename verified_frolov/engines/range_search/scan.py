"""The join's inner loop: for each x, find the y for which (x + y; x - y) may be in the box.

A pair is classified by its grid cells where they suffice, and else by its doubles. The grid is
monotone, so the cells never contradict the doubles. The tree is walked once for a whole batch of
queries, so that each node is read from memory once.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling import constant, inline, kernel
from ..interface import Floats, Ints, Longs
from .lanes import WIDTH, above, load, lowest_bit, minimum, population, repeat, subtract
from .rows import Coded, decode
from .tree import EDGE, Shorts, Tree, cell

OUTER, INNER = 0, 2  # the rows of `Batch.box` at which those bounds start
DOUBTFUL, INSIDE = 1, 2  # the verdicts of `classify`; 0 is outside
_NODE, _QUERIES, _CHILDREN = 0, 1, 2  # the columns of `Batch.path`


class Batch(NamedTuple):
    """Queries, their results, and room to work in."""

    box: Floats  # (4, 2m): the outer lower and upper bounds, then the inner ones
    x: Floats  # (queries, m)
    rows: Ints  # the queries' rows in their table
    counts: Longs  # of the y that are surely inside
    cells: Shorts  # (queries, 2m + 1): the outer limits on the grid, high then low; and the gap
    waiting: Ints  # (levels, queries): those that reach the current node of each level
    masks: NDArray[np.uint32]  # the children that each of those goes on to
    path: Longs  # (levels, 3): the current node, its queries, and its children still to visit


@inline
def query_range(box: Floats, side: int, x: float, axis: int, m: int) -> tuple[Any, Any]:
    """Return the range for y on an axis, from the OUTER or the INNER bounds as `side` says."""
    i, j = np.uint32(axis), np.uint32(m + axis)
    low = max(box[side, i] - x, x - box[side + 1, j])
    high = min(box[side + 1, i] - x, x - box[side, j])
    return low, high


@inline
def _prepare(tree: Tree, batch: Batch, query: int) -> None:
    """Convert a query's limits to cells of the grid, and find the gap between outer and inner.

    A key outside the cells is outside the outer limits. A key that clears the cells by more than
    the gap is strictly within the inner limits.
    """
    m, gap = batch.x.shape[1], 0
    for i in range(m):
        low, high = query_range(batch.box, constant(OUTER), batch.x[query, i], i, m)
        outer_low, outer_high = cell(low, tree.grid, i, EDGE), cell(high, tree.grid, i, EDGE)
        low, high = query_range(batch.box, constant(INNER), batch.x[query, i], i, m)
        inner_low, inner_high = cell(low, tree.grid, i, EDGE), cell(high, tree.grid, i, EDGE)
        if tree.folded:
            outer_high = max(-outer_low, outer_high)
            gap = max(gap, outer_high - min(-inner_low, inner_high))
        else:
            gap = max(gap, max(inner_low - outer_low, outer_high - inner_high))
        batch.cells[query, i], batch.cells[query, np.uint32(m + i)] = outer_high, outer_low
    # Slacks stop at the largest int16, so with that gap no key is sure.
    batch.cells[query, np.uint32(2 * m)] = min(gap, 32767)


@inline
def classify(table: Coded, box: Floats, x: Floats, query: Any, row: Any) -> int:
    """Classify one pair by its doubles: 0 if it is outside, and otherwise DOUBTFUL or INSIDE."""
    m, possible, sure = x.shape[1], True, True
    for i in range(m):
        y = decode(table, row, i)
        low, high = query_range(box, constant(OUTER), x[query, i], i, m)
        possible &= (low <= y) & (y <= high)
        low, high = query_range(box, constant(INNER), x[query, i], i, m)
        sure &= (low < y) & (y < high)
    return int(possible) + int(possible & sure)


@inline
def _slack_on_one(keys: Shorts, first: int, cells: Shorts, at: int, axis: int, high: bool) -> Any:
    """Return by how much 32 keys clear a limit on one axis."""
    key, limit = load(keys, first + axis * WIDTH), repeat(cells, at + axis)
    return subtract(limit, key) if high else subtract(key, limit)


@inline
def _slack_on_two(keys: Shorts, first: int, cells: Shorts, at: int, axis: int, high: bool) -> Any:
    return minimum(
        _slack_on_one(keys, first, cells, at, axis, high),
        _slack_on_one(keys, first, cells, at, axis + 1, high),
    )


@inline
def _slack_on_four(keys: Shorts, first: int, cells: Shorts, at: int, axis: int, high: bool) -> Any:
    return minimum(
        _slack_on_two(keys, first, cells, at, axis, high),
        _slack_on_two(keys, first, cells, at, axis + 2, high),
    )


@inline
def _slack_on_all(keys: Shorts, first: int, cells: Shorts, at: int, m: int, high: bool) -> Any:
    """The least of high - key, or of key - low. Unrolled by hand, which LLVM declines to do."""
    slack = _slack_on_two(keys, first, cells, at, constant(0), high)
    if m > 2:
        slack = minimum(slack, _slack_on_two(keys, first, cells, at, constant(2), high))
    if m > 4:
        slack = minimum(slack, _slack_on_two(keys, first, cells, at, constant(4), high))
    if m > 6:
        slack = minimum(slack, _slack_on_two(keys, first, cells, at, constant(6), high))
    if m >= 16:
        slack = minimum(slack, _slack_on_four(keys, first, cells, at, constant(8), high))
        slack = minimum(slack, _slack_on_four(keys, first, cells, at, constant(12), high))
    for axis in range(16 if m >= 16 else 8, m, 2):
        slack = minimum(slack, _slack_on_two(keys, first, cells, at, axis, high))
    return slack


@inline
def _slack(
    keys: Shorts, for_low: int, for_high: int, cells: Shorts, at: int, m: int, folded: bool
) -> Any:
    """For each lane, the least over the axes of high - key and key - low.

    The keys to set against low, and against high, start at two offsets, and the cells at a third.
    """
    slack = _slack_on_all(keys, for_high, cells, at, m, constant(True))
    if folded:
        return slack
    return minimum(slack, _slack_on_all(keys, for_low, cells, at + m, m, constant(False)))


@inline
def _visit_node(tree: Tree, batch: Batch, level: int, listing: bool, m: int, folded: bool) -> int:
    """Count all that the grid shows inside under the current node, and set the masks to the rest.

    At level 0 the rest is the leaves with a pair to write or to classify. Returns the masks' union.
    """
    node, stride, union = batch.path[level, _NODE], m * WIDTH, 0
    least = 2 * stride * (tree.starts[level] + node)
    greatest = least + stride
    count_mask = 0 if listing else -1  # all ones when counting
    for i in range(batch.path[level, _QUERIES]):
        query = np.uint32(batch.waiting[level, i])
        at = int(batch.waiting[level, i]) * (2 * m + 1)
        gap = batch.cells[query, np.uint32(2 * m)]
        children = above(_slack(tree.nodes, greatest, least, batch.cells, at, m, folded), -1)
        slack = _slack(tree.nodes, least, greatest, batch.cells, at, m, folded)
        whole = above(slack, gap) & count_mask
        count = population(whole) << 5 * (level + 1)
        children &= ~whole
        leaves = children if level == 0 else 0
        while leaves:
            bit = lowest_bit(leaves)
            leaves &= leaves - 1
            first = (node * WIDTH + bit) * stride
            slack = _slack(tree.leaves, first, first, batch.cells, at, m, folded)
            sure = above(slack, gap) & count_mask
            count += population(sure)
            children ^= int(above(slack, -1) == sure) << bit
        batch.counts[query] += count
        batch.masks[level, i] = children
        union |= children
    return union


@inline
def _visit_node_unrolled(tree: Tree, batch: Batch, level: int, listing: bool, folded: bool) -> int:
    """Call `_visit_node` with a constant m, so that the compiler unrolls the axes."""
    m = batch.x.shape[1]
    if m == 2:
        return _visit_node(tree, batch, level, listing, constant(2), folded)
    if m == 4:
        return _visit_node(tree, batch, level, listing, constant(4), folded)
    if m == 8:
        return _visit_node(tree, batch, level, listing, constant(8), folded)
    if m == 16:
        return _visit_node(tree, batch, level, listing, constant(16), folded)
    return _visit_node(tree, batch, level, listing, m, folded)


@inline
def _finish(tree: Tree, batch: Batch, listing: bool, pairs: Ints, used: int) -> int:
    """Deal with the leaves that `_visit_node` left, point by point. Return the pairs so far."""
    m = batch.x.shape[1]
    for i in range(batch.path[0, _QUERIES]):
        leaves, query = int(batch.masks[0, i]), np.uint32(batch.waiting[0, i])
        at = int(batch.waiting[0, i]) * (2 * m + 1)
        while leaves:
            leaf = batch.path[0, _NODE] * WIDTH + lowest_bit(leaves)
            leaves &= leaves - 1
            first = leaf * m * WIDTH
            slack = _slack(tree.leaves, first, first, batch.cells, at, m, tree.folded)
            sure = above(slack, batch.cells[query, np.uint32(2 * m)])
            near = above(slack, -1) & ~sure
            # Past the end of `pairs` its last rows are overwritten, and the caller tries again.
            slot, row = min(used, pairs.shape[0] - WIDTH), batch.rows[query]
            start, sure = slot, sure if listing else 0
            while sure:
                pairs[np.uint32(slot), 0] = row
                pairs[np.uint32(slot), 1] = tree.order[np.uint32(leaf * WIDTH + lowest_bit(sure))]
                sure &= sure - 1
                slot += 1
            while near:
                place = np.uint32(leaf * WIDTH + lowest_bit(near))
                near &= near - 1
                other = tree.order[place]
                verdict = classify(tree.table, batch.box, batch.x, query, place)
                batch.counts[query] += verdict == INSIDE
                pairs[np.uint32(slot), 0] = row
                pairs[np.uint32(slot), 1] = other if verdict == INSIDE else ~other
                slot += verdict == DOUBTFUL or (listing and verdict == INSIDE)
            used += slot - start
    return used


@inline
def _descend(batch: Batch, level: int) -> None:
    """Make the next child of the current node current, with the queries that go on to it."""
    bit, size = lowest_bit(batch.path[level, _CHILDREN]), 0
    batch.path[level, _CHILDREN] &= batch.path[level, _CHILDREN] - 1
    upper, lower = np.uint32(level), np.uint32(level - 1)
    for i in range(batch.path[level, _QUERIES]):
        batch.waiting[lower, np.uint32(size)] = batch.waiting[upper, i]
        size += int(batch.masks[upper, i]) >> bit & 1
    batch.path[lower, _NODE] = batch.path[level, _NODE] * WIDTH + bit
    batch.path[lower, _QUERIES] = size


@kernel
def scan(tree: Tree, batch: Batch, listing: bool, pairs: Ints) -> int:
    """Count the sure y of each query, and write (x, ~y) for the doubtful pairs of rows.

    If `listing`, write (x, y) for the sure ones instead of counting. Returns the number of pairs,
    and `pairs` holds them all only if it has 32 more rows than that; if not, call it again.
    """
    queries, top, used = batch.x.shape[0], tree.starts.shape[0] - 1, 0
    for query in range(queries):
        _prepare(tree, batch, query)
        batch.waiting[top, query], batch.counts[query] = query, 0
    level = top
    batch.path[top, _NODE], batch.path[top, _QUERIES] = 0, queries
    while level <= top:
        if tree.folded:
            children = _visit_node_unrolled(tree, batch, level, listing, constant(True))
        else:
            children = _visit_node_unrolled(tree, batch, level, listing, constant(False))
        batch.path[level, _CHILDREN] = children
        if level == 0:
            used = _finish(tree, batch, listing, pairs, used) if children else used
            level = 1
        while level <= top and batch.path[level, _CHILDREN] == 0:
            level += 1
        if level <= top:
            _descend(batch, level)
            level -= 1
    return used


@kernel
def unfold_counts(table: Coded, box: Floats, x: Floats, zero: int, counts: Longs) -> None:
    """In a table of halves every y stands for two, but for the origin: row `zero`, if not -1."""
    for query in range(x.shape[0]):
        origin = zero >= 0 and classify(table, box, x, query, zero) == INSIDE
        counts[query] = 2 * counts[query] - origin


@inline
def _rank(y: Floats, limit: float, inclusive: bool) -> int:
    """How many of the sorted y are below the limit, or with `inclusive` not above it."""
    start, stop = 0, y.shape[0]
    while start < stop:
        middle = (start + stop) >> 1
        if y[middle] < limit or (inclusive and y[middle] == limit):
            start = middle + 1
        else:
            stop = middle
    return start


@inline
def _write_run(pairs: Ints, used: int, row: int, start: int, stop: int, flip: int) -> int:
    if used + stop - start <= pairs.shape[0]:
        for i in range(stop - start):
            pairs[np.uint64(used + i), 0] = row
            pairs[np.uint64(used + i), 1] = (start + i) ^ flip
    return used + stop - start


@kernel
def scan_sorted(
    y: Floats, box: Floats, x: Floats, rows: Ints, listing: bool, counts: Longs, pairs: Ints
) -> int:
    """The same as `scan`, for a table of one axis that is sorted, and needs no tree.

    Each query has three runs of rows: doubtful, sure and doubtful.
    """
    used, yes, no, axis, axes = 0, constant(True), constant(False), constant(0), constant(1)
    for query in range(x.shape[0]):
        low, high = query_range(box, constant(OUTER), x[query, 0], axis, axes)
        stop = _rank(y, high, yes)
        start = min(_rank(y, low, no), stop)
        low, high = query_range(box, constant(INNER), x[query, 0], axis, axes)
        sure_start = min(max(_rank(y, low, yes), start), stop)
        sure_stop = min(max(_rank(y, high, no), sure_start), stop)
        counts[query] = sure_stop - sure_start
        used = _write_run(pairs, used, rows[query], start, sure_start, constant(-1))
        if listing:
            used = _write_run(pairs, used, rows[query], sure_start, sure_stop, constant(0))
        used = _write_run(pairs, used, rows[query], sure_stop, stop, constant(-1))
    return used
