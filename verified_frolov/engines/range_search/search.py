"""Building a tree over a table, in pieces short enough to interrupt, and putting queries to it."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from ..costs import HUGE_TABLE, largest_piece
from ..interface import Floats, Ints, Longs
from ..workers import Workers
from . import tree as kernels
from .lanes import WIDTH
from .rows import Coded
from .scan import Batch, scan
from .tree import Shorts, Tree

T = TypeVar("T")
R = TypeVar("R")
_MOST_CUTS = 32  # from the root of a tree to a leaf, for row numbers that fit an int32


def run_steps(
    step: Callable[[T], R], items: Sequence[T], points: int, workers: Workers
) -> Iterable[R]:
    """Apply `step` to the items, on other threads only if so many points would delay Ctrl-C."""
    if points > HUGE_TABLE:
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
    largest = max(WIDTH, largest_piece(len(keys), workers.threads))
    axes = np.minimum(np.resize(cuts, _MOST_CUTS), keys.shape[1] - 1)  # any will do that exist

    def step(task: tuple[Ints, int]) -> list[tuple[Ints, int]]:
        part, depth = task
        bins = np.empty(kernels.BINS, np.int32)
        scratch = np.empty_like(part), np.empty(len(part), np.int16), bins
        if len(part) <= largest:
            stack = np.empty((_MOST_CUTS, 2), np.int32)
            kernels.arrange(keys, axes[depth:], part, *scratch, stack)
            return []
        middle = kernels.split(keys, int(axes[depth]), part, *scratch)
        return [(part[:middle], depth + 1), (part[middle:], depth + 1)]

    tasks = [(order, 0)]
    while tasks:
        halves = run_steps(step, tasks, len(tasks[0][0]), workers)
        tasks = [task for pair in halves for task in pair]
    return order


def tree_of(
    table: Coded, keys: Shorts, order: Ints, grid: Floats, workers: Workers, *, folded: bool
) -> Tree:
    """Pack a table's rows into a tree in the given order. `keys` are the cells of its doubles."""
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


class TooManyPairs(Exception):
    """A kernel found more pairs than its caller would keep."""


def collect_pairs(run: Callable[[Ints], int], room: int, most: float = math.inf) -> Ints:
    """The pairs that a kernel writes. It is run again if they did not fit."""
    room = max(room, WIDTH)
    while True:
        pairs = np.empty((room, 2), np.int32)
        if (used := run(pairs)) > most:
            raise TooManyPairs
        if used + WIDTH <= room:
            pairs.resize((used, 2), refcheck=False)
            return pairs
        room = used + WIDTH


class Queries(NamedTuple):
    """The range queries of one batch. `Batch` describes these three fields."""

    box: Floats
    x: Floats
    rows: Ints


def scan_tree(
    tree: Tree, asked: Queries, listing: bool, room: int, most: float = math.inf
) -> tuple[Longs, Ints]:
    """Run the kernel `scan`, and return the count for each query and the pairs that it wrote.

    `room` is a guess at the number of pairs. More than `most` raise TooManyPairs.
    """
    (queries, m), levels = asked.x.shape, len(tree.starts)
    counts, cells = np.empty(queries, np.int64), np.empty((queries, 2 * m + 1), np.int16)
    waiting = np.empty((levels, queries + 1), np.int32)
    masks, path = np.empty_like(waiting, np.uint32), np.empty((levels, 3), np.int64)
    batch = Batch(*asked, counts, cells, waiting, masks, path)
    return counts, collect_pairs(partial(scan, tree, batch, listing), room, most)
