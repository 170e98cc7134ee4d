"""Builds the tree over a table Y, in pieces short enough to interrupt."""

import math

import numpy as np

from ..base import Floats
from ..kernels import tree as kernels
from ..kernels.lanes import WIDTH
from ..kernels.tree import Ints, Shorts, Tree
from ..workers import Workers
from .plan import Plan

_SMALL = 1 << 13  # fewer points are not worth a thread
_LARGE = 1 << 18  # more are split a step at a time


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

    tasks = step((order, 0)) if len(order) <= _LARGE else [(order, 0)]
    while tasks:
        tasks = [task for new in workers.map(step, tasks) for task in new]
    return order


def build(y: Floats, plan: Plan, workers: Workers) -> Tree:
    size, m = y.shape
    keys = np.empty((size, m), np.int16)
    workers.fill(lambda s: kernels.quantise(y[s], plan.grid, plan.folded, keys[s]), size, m)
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
    starts = np.cumsum([0, *counts[1:]])
    below = leaves.reshape(-1, 1, m, WIDTH)
    for level in np.split(nodes, starts[1:-1]):
        enclose(below, level)
        below = level
    return Tree(y, order, leaves, nodes, starts[:-1], plan.grid, plan.folded)
