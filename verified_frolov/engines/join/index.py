"""The indexes that answer the join's range queries against a table Y."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

import numpy as np

from ..interface import Floats, Longs
from ..workers import Workers
from .building import build_plane, build_tree
from .kernels.lanes import WIDTH
from .kernels.rows import Coded, Ints
from .kernels.scan import Batch, scan, unfold_counts
from .kernels.wavelet import count_plane
from .plan import Part, Plan

_SHORT_TASK, _LONG_TASK = 1e6, 1e8  # steps: about a millisecond, and a twentieth of a second
_MOST_QUERIES = 1 << 15  # in a batch: so many counts below 2^32, with weights to 2^7, fit an int64
_MOST_PAIRS = 1 << 18  # that a batch is expected to list


class Index(ABC):
    def __init__(self, plan: Plan, table: Coded, zero: int, counting: bool) -> None:
        self._table, self._zero, self._halved = table, zero, plan.right.part is Part.HALF
        self._hits = len(table.pairs) * plan.hit_rate
        self._search, self._row_work = plan.query_work(len(table.pairs), counting), plan.row_work

    @staticmethod
    def of(
        plan: Plan, table: Coded, zero: int, workers: Workers, *, counting: bool = False
    ) -> "Index":
        """With `counting`, it may be unable to list."""
        kind = _Line if plan.dim == 2 else _Plane if plan.dim == 4 and counting else _Tree
        index = kind(plan, table, zero, counting)
        index._build(plan, workers)
        return index

    @abstractmethod
    def _build(self, plan: Plan, workers: Workers) -> None: ...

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

    def scan(self, box: Floats, x: Floats, rows: Ints, listing: bool) -> tuple[Longs, Ints]:
        """The counts and the pairs, as the kernel `scan` describes them."""
        counts, pairs = self._scan(box, x, rows, listing)
        if self._halved and not listing:
            unfold_counts(self._table, box, x, self._zero, counts)
        return counts, pairs

    @abstractmethod
    def _scan(self, box: Floats, x: Floats, rows: Ints, listing: bool) -> tuple[Longs, Ints]: ...


class _Line(Index):
    """In one dimension Y is sorted already, and a query is a few bisections."""

    def _build(self, plan: Plan, workers: Workers) -> None:
        self._y = self._table.x[:, 0] * self._table.scale

    def _scan(self, box: Floats, x: Floats, rows: Ints, listing: bool) -> tuple[Longs, Ints]:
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


def _collect(run: Callable[[Ints], int], room: int) -> Ints:
    """The pairs that a kernel writes. It is run again if they did not fit."""
    while True:
        pairs = np.empty((room, 2), np.int32)
        if (used := run(pairs)) + WIDTH <= room:
            pairs.resize((used, 2), refcheck=False)
            return pairs
        room = used + WIDTH


class _Plane(Index):
    def _build(self, plan: Plan, workers: Workers) -> None:
        self._plane = build_plane(self._table, plan, workers)

    def _scan(self, box: Floats, x: Floats, rows: Ints, listing: bool) -> tuple[Longs, Ints]:
        counts, runs, span = (np.empty((len(x), *shape), np.int64) for shape in ((), (8,), (2,)))
        return counts, _collect(
            partial(count_plane, self._plane, box, x, rows, counts, runs, span), 1024
        )


class _Tree(Index):
    def _build(self, plan: Plan, workers: Workers) -> None:
        self._tree = build_tree(self._table, plan, workers)

    def _scan(self, box: Floats, x: Floats, rows: Ints, listing: bool) -> tuple[Longs, Ints]:
        (queries, m), levels = x.shape, len(self._tree.starts)
        counts, cells = np.empty(queries, np.int64), np.empty((queries, 2 * m + 1), np.int16)
        waiting = np.empty((levels, queries + 1), np.int32)
        lists = waiting, np.empty_like(waiting, np.uint32), np.empty((levels, 3), np.int64)
        batch = Batch(box, x, rows, counts, cells, *lists)
        room = 1024 + listing * int(4 * queries * self._hits)
        return counts, _collect(partial(scan, self._tree, batch, listing), room)
