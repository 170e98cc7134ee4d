"""Building the indexes over a table Y, in pieces short enough to interrupt."""

import math
from itertools import accumulate, pairwise

import numpy as np

from ..workers import Workers
from .kernels import tree as kernels
from .kernels.lanes import WIDTH
from .kernels.rows import Coded, Ints
from .kernels.tree import EDGE, Shorts, Tree
from .kernels.wavelet import Plane, link, sort_axis, split_level
from .plan import Plan

_SMALL = 1 << 14  # fewer points are not worth a thread
_LARGE = 1 << 18  # more are split a step at a time
_HUGE = 1 << 22  # a step over more goes to another thread, and leaves this one free for Ctrl-C


def _aligned(*shape: int) -> Shorts:
    """An array that starts on a cache line, so that each vector is one load."""
    size = math.prod(shape)
    raw = np.empty(size + WIDTH, np.int16)
    skip = -raw.ctypes.data % (2 * WIDTH) // 2
    return raw[skip : skip + size].reshape(shape)


def _order(keys: Shorts, plan: Plan, workers: Workers) -> Ints:
    order = np.arange(len(keys), dtype=np.int32)
    largest = max(_SMALL, min(_LARGE, len(keys) * 3 // (2 * workers.threads)))

    def step(task: tuple[Ints, int]) -> list[tuple[Ints, int]]:
        part, depth = task
        scratch = (
            np.empty_like(part),
            np.empty(len(part), np.int16),
            np.empty(kernels.BINS, np.int32),
        )
        if len(part) <= largest:
            stack = np.empty((len(plan.axes), 2), np.int32)
            kernels.arrange(keys, plan.axes[depth:], part, *scratch, stack)
            return []
        middle = kernels.split(keys, int(plan.axes[depth]), part, *scratch)
        return [(part[:middle], depth + 1), (part[middle:], depth + 1)]

    tasks = [(order, 0)]
    while tasks:
        run = workers.map if len(tasks[0][0]) > _HUGE else workers.gather
        tasks = [task for new in run(step, tasks) for task in new]
    return order


def build_tree(table: Coded, plan: Plan, workers: Workers) -> Tree:
    size, m = len(table.pairs), plan.dim // 2
    workers.check_rows(size, 4 * m + 20)
    keys = np.empty((size, m), np.int16)
    workers.fill(
        lambda s: kernels.quantise(table, s.start, plan.grid, plan.folded, keys[s]), size, m
    )
    order = _order(keys, plan, workers)

    counts = [max(1, -(-size // WIDTH))]
    while len(counts) == 1 or counts[-1] > 1:
        counts.append(-(-counts[-1] // WIDTH))
    leaves, nodes = _aligned(counts[0], m, WIDTH), _aligned(sum(counts[1:]), 2, m, WIDTH)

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
    return Tree(table, order, leaves, nodes, np.array(starts[:-1]), plan.grid, plan.folded)


def build_plane(table: Coded, plan: Plan, workers: Workers) -> Plane:
    size = len(table.pairs)
    workers.check_rows(size, plan.right_bytes - 16)
    edge, levels = 1 + size // (1 if plan.folded else 2), size.bit_length()
    starts = np.zeros((2, (edge if plan.folded else 2 * edge) + 2), np.int32)
    order, across = np.empty(size, np.int32), np.empty((2, size), np.int32)
    wavelet = np.empty((levels, size // 32 + 1), np.int64), np.empty(levels, np.int64)
    grid = np.array([plan.grid[0], plan.grid[1] * edge / EDGE])
    plane = Plane(table, grid, edge, plan.folded, starts, order, across, *wavelet)

    first, second = positions = np.empty((2, size), np.int32)
    run = workers.map if size > _HUGE else workers.gather if size > _LARGE else map
    list(run(lambda axis: sort_axis(plane, axis, positions[axis]), [0, 1]))
    workers.fill(lambda s: link(plane, first[s], second[s], s.start), size, 1)
    first[:] = across[0]
    for level in reversed(range(levels)):
        split_level(plane, level, first, second)
        first, second = second, first
    return plane
