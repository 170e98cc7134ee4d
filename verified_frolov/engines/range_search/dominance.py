"""Kernels that count the pairs of a point and a query in which the query dominates the point.

A point is four keys and a query is four limits, all integers from 0 to 2^30 - 1. The query
dominates the point if no key exceeds its limit. Everything here is exact.

A problem is solved by laying a grid over it. Prefix sums count the pairs whose cells settle the
comparison. In any other pair that counts, the two share a slab of the grid on some first axis, and
each slab is a smaller problem of the same kind. engines/bounds.md has the argument.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiling import constant, inline, kernel
from ..interface import Ints, Longs

AXES, KEY_BITS = 4, 30
WEIGHT_BITS = 4  # a query's tag is the number of its total, followed by so many bits of weight

# The rows of a `bits` array, which has a column for each axis. In one problem, all keys and limits
# agree in the bits from HIGH up, and every limit has only ones below LOW. A cell of the grid is
# given by the bits from SHIFT to HIGH.
LOW, HIGH, SHIFT = 0, 1, 2

LEAF_POINTS = 1024  # are compared at a time, so that they stay in the fastest cache
_PADDING = 64  # a leaf has a multiple of so many points, which suits the vector instructions
_LEAST_ROWS = 16  # of points and of queries, for a grid to have two cells on each axis

# The columns of a row of `Room.stack`. From _BITS on, it holds the problem's `bits` array.
_POINTS, _POINTS_END, _QUERIES, _QUERIES_END, _FREE, _AXIS, _BITS = range(7)
STACK_COLUMNS = _BITS + 3 * AXES


class Problem(NamedTuple):
    """Points and queries. Each query adds its count, times its weight, to one total."""

    keys: Ints  # (points, 4)
    limits: Ints  # (queries, 4)
    tags: Ints  # (queries,)


class Room(NamedTuple):
    """What `solve` works in. Too few `rows` or too short a `stack` cost time, and nothing else."""

    rows: Ints  # (n, 4): the keys and the limits of the problems on the stack
    tags: Ints  # (n,): beside the rows that are limits
    grid: Ints  # at least twice the rows of the whole problem, plus 8
    columns: Ints  # (4, LEAF_POINTS)
    stack: Longs
    bits: Longs  # of the problem in hand
    leaf_pairs: int  # a problem with no more pairs has them all compared


@inline
def _row(bits: Longs, row: int) -> Any:
    """A row as a tuple, which the compiler keeps in registers."""
    return bits[row, 0], bits[row, 1], bits[row, 2], bits[row, 3]


@inline
def _cell(key: Any, shift: int, high: int) -> Any:
    return (key >> shift) & ((1 << (high - shift)) - 1)


@inline
def _add(totals: Longs, tag: Any, count: Any) -> None:
    totals[np.uint32(tag >> WEIGHT_BITS)] += count * (tag & ((1 << WEIGHT_BITS) - 1))


@inline
def _compare_all(problem: Problem, columns: Ints, totals: Longs) -> None:
    """Solve a problem by comparing every pair."""
    keys, limits, tags = problem
    for start in range(0, keys.shape[0] if limits.shape[0] else 0, LEAF_POINTS):
        size = min(LEAF_POINTS, keys.shape[0] - start)
        padded = (size + _PADDING - 1) // _PADDING * _PADDING
        for i in range(size):
            for axis in range(AXES):
                columns[axis, i] = keys[np.uint32(start + i), axis]
        for i in range(np.uint32(size), np.uint32(padded)):
            columns[0, i] = 1 << KEY_BITS  # above every limit
        for query in range(limits.shape[0]):
            a, b, c, d = limits[query, 0], limits[query, 1], limits[query, 2], limits[query, 3]
            misses = np.uint32(0)
            for i in range(padded):
                # The sign bit is set if any key exceeds its limit. This beats four comparisons.
                signs = (a - columns[0, i]) | (b - columns[1, i])
                signs |= (c - columns[2, i]) | (d - columns[3, i])
                misses = np.uint32(misses + (np.uint32(signs) >> np.uint32(31)))
            _add(totals, tags[query], padded - np.int64(misses))


@kernel
def lay_grid(bits: Longs, most_cells: int) -> int:
    """Set SHIFT, by giving the axes one bit each in turn. Returns the number of cells."""
    cells = 1
    for axis in range(AXES):
        bits[SHIFT, axis] = bits[HIGH, axis]
    for turn in range(AXES * KEY_BITS):
        if 2 * cells <= most_cells and bits[SHIFT, turn % AXES] > bits[LOW, turn % AXES]:
            bits[SHIFT, turn % AXES] -= 1
            cells *= 2
    return cells


@inline
def _prefix_sums(grid: Ints, shift: Any, high: Any) -> None:
    """Add to each cell those before it on every axis. The last axis varies fastest."""
    stride = 1
    for axis in range(AXES - 1, -1, -1):
        block = stride << (high[axis] - shift[axis])
        for start in range(0, grid.shape[0], block):
            for layer in range(start + stride, start + block, stride):
                for i in range(stride):
                    grid[np.uint64(layer + i)] += grid[np.uint64(layer + i - stride)]
        stride = block


@kernel
def count_by_cells(problem: Problem, bits: Longs, grid: Ints, totals: Longs) -> None:
    """Count the pairs that the grid settles. `grid` must have exactly one entry for each cell.

    On an axis with bits left below its cells, the point's cell must be less than the query's. On
    any other axis, equal cells settle the comparison too.
    """
    keys, limits, tags = problem
    low, high, shift = _row(bits, LOW), _row(bits, HIGH), _row(bits, SHIFT)
    for i in range(grid.shape[0]):
        grid[i] = 0
    for point in range(keys.shape[0]):
        place = 0
        for axis in range(AXES):
            place <<= high[axis] - shift[axis]
            place += _cell(keys[point, axis], shift[axis], high[axis])
        grid[np.uint64(place)] += 1
    _prefix_sums(grid, shift, high)
    for query in range(limits.shape[0]):
        place, has_cells = 0, True
        for axis in range(AXES):
            last = _cell(limits[query, axis], shift[axis], high[axis]) - (shift[axis] > low[axis])
            place = (place << (high[axis] - shift[axis])) + last
            has_cells &= last >= 0
        _add(totals, tags[query], grid[np.uint64(place * has_cells)] * has_cells)


@inline
def _accumulate(starts: Ints) -> None:
    for i in range(1, starts.shape[0]):
        starts[i] += starts[i - 1]


@kernel
def cut_keys(keys: Ints, bits: Longs, axis: int, out: Ints, starts: Ints) -> None:
    """Sort the points by their slab on an axis. Slab s is then out[starts[s] : starts[s + 1]].

    `starts` must have three more entries than there are slabs.
    """
    shift, high, column = bits[SHIFT, axis], bits[HIGH, axis], np.uint32(axis)
    for i in range(starts.shape[0]):
        starts[i] = 0
    for point in range(keys.shape[0]):
        starts[np.uint32(_cell(keys[point, column], shift, high) + 2)] += 1
    _accumulate(starts)
    for point in range(keys.shape[0]):
        slab = np.uint32(_cell(keys[point, column], shift, high) + 1)
        place = np.uint32(starts[slab])
        starts[slab] = place + 1
        for i in range(AXES):
            out[place, i] = keys[point, i]


@inline
def _slab_of_query(limits: Ints, query: int, axis: int, bits: Any) -> Any:
    """A query's slab on this axis, or one past the last slab if an earlier axis rules it out."""
    low, high, shift = bits
    is_kept = True
    for i in range(AXES - 1):
        is_strict = (i < axis) & (shift[i] > low[i])
        is_kept &= (not is_strict) | (_cell(limits[query, i], shift[i], high[i]) > 0)
    slab = _cell(limits[query, np.uint32(axis)], shift[axis], high[axis])
    return slab if is_kept else 1 << (high[axis] - shift[axis])


@kernel
def cut_queries(problem: Problem, bits: Longs, axis: int, out: Problem, starts: Ints) -> None:
    """Sort the queries as `cut_keys` sorts the points, and adjust their limits.

    On each earlier axis with bits left below its cells, the point must be in a lesser cell. So the
    limit becomes the greatest key of the cell before, and a query in the first cell drops out.
    """
    _, limits, tags = problem
    low, high, shift = _row(bits, LOW), _row(bits, HIGH), _row(bits, SHIFT)
    for i in range(starts.shape[0]):
        starts[i] = 0
    for query in range(limits.shape[0]):
        starts[np.uint32(_slab_of_query(limits, query, axis, (low, high, shift)) + 2)] += 1
    _accumulate(starts)
    for query in range(limits.shape[0]):
        slab = np.uint32(_slab_of_query(limits, query, axis, (low, high, shift)) + 1)
        place = np.uint32(starts[slab])
        starts[slab] = place + 1
        out.tags[place] = tags[query]
        for i in range(AXES):
            limit = limits[query, i]
            is_strict = (i < axis) & (shift[i] > low[i])
            out.limits[place, i] = (limit >> shift[i] << shift[i]) - 1 if is_strict else limit


@kernel
def narrow_bits(bits: Longs, axis: int) -> None:
    """Turn the bits of a problem into those of its slabs on this axis."""
    for i in range(axis):
        bits[LOW, i] = bits[SHIFT, i]
    bits[HIGH, axis] = bits[SHIFT, axis]


@inline
def _problem(room: Room, points: int, points_end: int, queries: int, queries_end: int) -> Problem:
    tags = room.tags[queries:queries_end]
    return Problem(room.rows[points:points_end], room.rows[queries:queries_end], tags)


@inline
def _push(room: Room, depth: int, span: Any, free: int, totals: Longs) -> int:
    """Put a problem on the stack, or solve it at once if it is small. Returns the new depth.

    `span` gives its rows, its bits are those of the room, and the rows from `free` on are unused.
    """
    points, queries = span[1] - span[0], span[3] - span[2]
    is_small = points * queries <= room.leaf_pairs or min(points, queries) < _LEAST_ROWS
    has_room = depth < room.stack.shape[0] and free + points + queries <= room.rows.shape[0]
    if is_small or not has_room:
        _compare_all(_problem(room, span[0], span[1], span[2], span[3]), room.columns, totals)
        return depth
    for i in range(4):
        room.stack[depth, _POINTS + i] = span[i]
    room.stack[depth, _FREE], room.stack[depth, _AXIS] = free, 0
    for i in range(3 * AXES):
        room.stack[depth, _BITS + i] = room.bits[i // AXES, i % AXES]
    return depth + 1


@inline
def _push_slabs(
    room: Room, depth: int, problem: Problem, axis: int, free: int, totals: Longs
) -> int:
    """Cut a problem into its slabs on an axis, in the rows from `free` on, and push each slab."""
    middle = free + problem.keys.shape[0]
    end = middle + problem.limits.shape[0]
    out = _problem(room, free, middle, middle, end)
    slabs = 1 << (room.bits[HIGH, axis] - room.bits[SHIFT, axis])
    points, queries = room.grid[: slabs + 3], room.grid[slabs + 3 : 2 * slabs + 6]
    cut_keys(problem.keys, room.bits, axis, out.keys, points)
    cut_queries(problem, room.bits, axis, out, queries)
    narrow_bits(room.bits, axis)
    for s in range(slabs):
        span = free + points[s], free + points[s + 1], middle + queries[s], middle + queries[s + 1]
        depth = _push(room, depth, span, end, totals)
    return depth


@kernel
def solve(room: Room, points: int, queries: int, totals: Longs) -> None:
    """Solve the problem whose points, and then queries, are the first rows of the room.

    The recursion has a stack of its own, since numba cannot cache a function that calls itself. A
    problem stays on the stack until the slabs of its last axis are done.
    """
    stack, bits, end = room.stack, room.bits, points + queries
    depth = _push(room, constant(0), (constant(0), points, points, end), end, totals)
    while depth:
        top = stack[depth - 1]
        axis = top[_AXIS]
        top[_AXIS] += 1
        if axis == AXES:
            depth -= 1
            continue
        problem = _problem(room, top[_POINTS], top[_POINTS_END], top[_QUERIES], top[_QUERIES_END])
        for i in range(3 * AXES):
            bits[i // AXES, i % AXES] = top[_BITS + i]
        cells = lay_grid(bits, problem.keys.shape[0] + problem.limits.shape[0])
        if axis == 0:
            count_by_cells(problem, bits, room.grid[:cells], totals)
        if bits[SHIFT, axis] > bits[LOW, axis]:
            depth = _push_slabs(room, depth, problem, axis, top[_FREE], totals)
