"""Building the indexes over a table Y, in pieces short enough to interrupt."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, pairwise
from typing import TypeVar

import numpy as np

from ..interface import Floats, Longs
from ..workers import Workers
from . import costs
from .kernels import tree as kernels
from .kernels.lanes import WIDTH
from .kernels.rows import Coded, Ints, combine
from .kernels.tree import EDGE, Shorts, Tree
from .kernels.wavelet import Wavelet, link, sort_axis, split_level
from .plan import Plan

T = TypeVar("T")
R = TypeVar("R")

_MOST_CUTS = 32  # from the root of a tree to a leaf, for row numbers that fit an int32


def _checked_grid(plan: Plan) -> Floats:
    """Any grid will do whose cells grow with the coordinate."""
    grid = plan.costs.grid
    if grid.shape != (2, plan.dim // 2) or not (np.isfinite(grid).all() and grid[1].min() > 0):
        raise ArithmeticError("the index's grid is not monotone")
    return grid


def _run_steps(
    step: Callable[[T], R], items: Sequence[T], points: int, workers: Workers
) -> Iterable[R]:
    if points > costs.HUGE_TABLE:
        return workers.map(step, items)
    return workers.gather(step, items)


def aligned(*shape: int) -> Shorts:
    """An array that starts on a cache line, so that each vector is one load."""
    size = math.prod(shape)
    raw = np.empty(size + WIDTH, np.int16)
    skip = -raw.ctypes.data % (2 * WIDTH) // 2
    return raw[skip : skip + size].reshape(shape)


def kd_order(keys: Shorts, cuts: Longs, workers: Workers) -> Ints:
    """The rows in the order of a k-d tree, which cuts along the axes `cuts` in turn."""
    order = np.arange(len(keys), dtype=np.int32)
    largest = max(WIDTH, costs.largest_piece(len(keys), workers.threads))
    axes = np.minimum(np.resize(cuts, _MOST_CUTS), keys.shape[1] - 1)  # any will do that exist

    def step(task: tuple[Ints, int]) -> list[tuple[Ints, int]]:
        part, depth = task
        scratch = (
            np.empty_like(part),
            np.empty(len(part), np.int16),
            np.empty(kernels.BINS, np.int32),
        )
        if len(part) <= largest:
            stack = np.empty((_MOST_CUTS, 2), np.int32)
            kernels.arrange(keys, axes[depth:], part, *scratch, stack)
            return []
        middle = kernels.split(keys, int(axes[depth]), part, *scratch)
        return [(part[:middle], depth + 1), (part[middle:], depth + 1)]

    tasks = [(order, 0)]
    while tasks:
        halves = _run_steps(step, tasks, len(tasks[0][0]), workers)
        tasks = [task for pair in halves for task in pair]
    return order


def build_tree(table: Coded, plan: Plan, workers: Workers) -> Tree:
    size, m = len(table.pairs), plan.dim // 2
    workers.check_rows(size, costs.tree_row_bytes(m))
    grid, folded = _checked_grid(plan), plan.costs.folded
    keys = np.empty((size, m), np.int16)

    def quantise(span: slice) -> None:
        points = np.empty(keys[span].shape)  # the same doubles as `decode` gives
        combine(table.x, table.y, table.pairs[span], plan.right.placement, points)
        kernels.quantise(points, grid, folded, keys[span])

    workers.fill(quantise, size, m)
    return tree_of(
        table, keys, kd_order(keys, plan.costs.cuts(size), workers), grid, folded, workers
    )


def tree_of(
    table: Coded, keys: Shorts, order: Ints, grid: Floats, folded: bool, workers: Workers
) -> Tree:
    """`keys` are the cells of the table's doubles."""
    size, m = keys.shape
    counts = [max(1, -(-size // WIDTH))]
    while len(counts) == 1 or counts[-1] > 1:
        counts.append(-(-counts[-1] // WIDTH))
    leaves, nodes = aligned(counts[0], m, WIDTH), aligned(sum(counts[1:]), 2, m, WIDTH)

    def under(span: slice) -> slice:
        return slice(span.start * WIDTH, span.stop * WIDTH)

    def enclose(children: Shorts, parents: Shorts) -> None:
        workers.fill(
            lambda s: kernels.enclose(children[under(s)], parents[s]), len(parents), m * WIDTH**2
        )

    workers.fill(lambda s: kernels.pack(keys, order[under(s)], leaves[s]), len(leaves), m * WIDTH)
    starts = [0, *accumulate(counts[1:])]
    below = leaves.reshape(-1, 1, m, WIDTH)
    for start, stop in pairwise(starts):
        enclose(below, nodes[start:stop])
        below = nodes[start:stop]
    pairs = table.pairs.view(np.int64)[:, 0][order].view(np.int32).reshape(-1, 2)
    return Tree(
        table._replace(pairs=pairs), order, leaves, nodes, np.array(starts[:-1]), grid, folded
    )


def build_wavelet(table: Coded, plan: Plan, workers: Workers) -> Wavelet:
    size = len(table.pairs)
    workers.check_rows(size, costs.WAVELET_ROW_BYTES)
    (centre, scale), folded = _checked_grid(plan), plan.costs.folded
    # About as many keys as points: the cells from 0 to `edge` if folded, else from -edge.
    edge = 1 + (size if folded else size // 2)
    keys, levels = (edge if folded else 2 * edge) + 1, size.bit_length()
    starts = np.zeros((2, keys + 1), np.int32)
    order, across = np.empty(size, np.int32), np.empty((2, size), np.int32)
    words, zeros = np.empty((levels, size // 32 + 1), np.int64), np.empty(levels, np.int64)
    grid = np.array([centre, scale * edge / EDGE])
    wavelet = Wavelet(table, grid, edge, folded, starts, order, across, words, zeros)

    first, second = positions = np.empty((2, size), np.int32)

    def sort(axis: int) -> None:
        sort_axis(wavelet, axis, positions[axis])

    if size > costs.LARGE_TABLE:
        list(_run_steps(sort, [0, 1], size, workers))
    else:
        sort(0)
        sort(1)
    workers.fill(lambda s: link(wavelet, first[s], second[s], s.start), size, 1)
    first[:] = across[0]
    for level in reversed(range(levels)):
        split_level(wavelet, level, first, second)
        first, second = second, first
    return wavelet
