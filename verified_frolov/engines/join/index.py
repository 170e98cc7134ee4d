"""The index over a table Y: building it and querying it, in pieces short enough to interrupt."""

import math
from abc import ABC, abstractmethod
from itertools import accumulate, pairwise

import numpy as np

from ..base import Floats
from ..kernels import tree as kernels
from ..kernels.lanes import WIDTH
from ..kernels.rows import Coded, Ints, Longs
from ..kernels.scan import Batch, scan
from ..kernels.tree import Shorts, Tree
from ..workers import Workers
from .plan import Part, Plan

_SMALL = 1 << 14  # fewer points are not worth a thread
_LARGE = 1 << 18  # more are split a step at a time
_SHORT_TASK, _LONG_TASK = 1e6, 1e8  # steps: about a millisecond, and a twentieth of a second
_MOST_QUERIES = 1 << 15  # in a batch: so many counts below 2^32, with weights to 2^7, fit an int64
_MOST_PAIRS = 1 << 18  # that a batch is expected to list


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
        # A long step goes to another thread, and leaves this one free for Ctrl-C.
        run = workers.map if len(tasks[0][0]) > 16 * _LARGE else workers.gather
        tasks = [task for new in run(step, tasks) for task in new]
    return order


def _build(table: Coded, plan: Plan, workers: Workers) -> Tree:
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


class Index(ABC):
    """Answers the join's range queries against a table Y."""

    def __init__(self, plan: Plan, table: Coded, zero: int) -> None:
        self._zero, self._halved = zero, plan.right.part is Part.HALF
        self._hits = len(table.pairs) * plan.hit_rate
        self._search, self._row_work = plan.query_work(len(table.pairs)), plan.row_work

    @staticmethod
    def of(plan: Plan, table: Coded, zero: int, workers: Workers) -> "Index":
        return _Line(plan, table, zero) if plan.dim == 2 else _Tree(plan, table, zero, workers)

    def query_work(self, listing: bool) -> float:
        return self._search + listing * self._hits * self._row_work

    def batch_size(self, queries: int, listing: bool, threads: int) -> int:
        """A listing's batches shape its order, so they must not depend on the threads."""
        work = self.query_work(listing)
        longest = max(4096, _LONG_TASK / work)
        if listing:
            longest = min(longest, _MOST_PAIRS / (1 + self._hits))
        share = queries / (8 if listing else 4 * threads)
        size = min(_MOST_QUERIES, longest, max(_SHORT_TASK / work, share))
        return max(1, math.ceil(queries / max(1, math.ceil(queries / math.ceil(size)))))

    @abstractmethod
    def scan(self, box: Floats, x: Floats, rows: Ints, listing: bool) -> tuple[Longs, Ints]:
        """The counts and the pairs, as the kernel `scan` describes them."""


class _Line(Index):
    """In one dimension Y is sorted already. It is never halved where the counts are read."""

    def __init__(self, plan: Plan, table: Coded, zero: int) -> None:
        super().__init__(plan, table, zero)
        self._y = table.x[:, 0] * table.scale

    def scan(self, box: Floats, x: Floats, rows: Ints, listing: bool) -> tuple[Longs, Ints]:
        below = np.maximum(box[::2, 0] - x, x - box[1::2, 1])
        above = np.minimum(box[1::2, 0] - x, x - box[::2, 1])
        y = self._y
        start, stop = y.searchsorted(below[:, 0], "left"), y.searchsorted(above[:, 0], "right")
        sure_start = np.minimum(y.searchsorted(below[:, 1], "right"), stop)
        sure_stop = np.maximum(y.searchsorted(above[:, 1], "left"), sure_start)
        # Each query has three runs of rows: doubtful, sure and doubtful.
        edges = np.array([np.minimum(start, stop), sure_start, sure_stop, stop]).T
        lengths = edges[:, 1:] - edges[:, :-1]
        counts = lengths[:, 1].copy()
        lengths[:, 1] *= listing
        ends = lengths.cumsum().reshape(-1, 3)
        pairs = np.empty((ends[-1, -1] if len(ends) else 0, 2), np.int32)
        pairs[:, 0] = rows.repeat(lengths.sum(axis=1))
        pairs[:, 1] = np.arange(len(pairs)) + (edges[:, 1:] - ends).repeat(lengths.ravel())
        if len(pairs) > lengths[:, 1].sum():
            pairs[:, 1] ^= np.tile([-1, 0, -1], len(x)).repeat(lengths.ravel())
        return counts, pairs


class _Tree(Index):
    def __init__(self, plan: Plan, table: Coded, zero: int, workers: Workers) -> None:
        super().__init__(plan, table, zero)
        self._tree = _build(table, plan, workers)

    def scan(self, box: Floats, x: Floats, rows: Ints, listing: bool) -> tuple[Longs, Ints]:
        (queries, m), levels = x.shape, len(self._tree.starts)
        counts, cells = np.empty(queries, np.int64), np.empty((queries, 2 * m + 1), np.int16)
        waiting = np.empty((levels, queries + 1), np.int32)
        lists = waiting, np.empty_like(waiting, np.uint32), np.empty((levels, 3), np.int64)
        batch, room = (
            Batch(box, x, rows, counts, cells, *lists),
            1024 + listing * int(4 * queries * self._hits),
        )
        while True:
            pairs = np.empty((room, 2), np.int32)
            used = scan(self._tree, batch, self._halved, self._zero, listing, pairs)
            if used + WIDTH <= room:
                pairs.resize((used, 2), refcheck=False)
                return counts, pairs
            room = used + WIDTH
