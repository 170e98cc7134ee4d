"""Guesses at the join's time and memory, and the choices that follow from them.

Nothing here can make a result wrong: the rest of the join is right for any choice that it accepts.
Work is in steps, where a step tests one axis of one leaf.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...frames.estimates import log_determinant, log_points_below
from ...frames.frame import Frame
from ...runtime import limits
from ...runtime.locks import cached_property
from ..costs import (
    LEAF,
    LOG_HOPELESS_WORK,
    SPARE_PAIRS,
    STEPS_PER_SECOND,
    THREAD_POINTS,
    WIDEST_FOR_FOLDED,
)
from ..interface import Floats

if TYPE_CHECKING:
    from .plan import Plan

MAX_DEPTH = 32  # cuts from the root to a leaf

_LEAST_WIDTH = 1e-30  # keeps logarithms finite
_GRID_CELLS = 32000  # on each side of the centre; the keys are int16
_EQUAL_WIDTHS = 1e-3  # relative
_STEPS_PER_WAVELET_LEVEL = 30

X_ROW_BYTES = 40  # a pair of row numbers, a weight, a shard, and their copies while being built
PAIR_BYTES = 16  # a pair of row numbers, and its copy
WAVELET_ROW_BYTES = 40
_TILE_ROWS = 1 << 29
_TILE_SAMPLE = 32  # a table's size is measured on every so many rows of its own X
_VOLUME_ERROR = 16  # the factor by which a volume may fall short of the points

_SHORT_TASK, _LONG_TASK = 1e6, 7e8  # steps: about a millisecond, and a third of a second
_LEAST_LONG_BATCH = 4096  # queries
_MOST_PAIRS = 1 << 18  # that a batch is expected to list

LEAF_PAIRS = 1 << 20  # a problem of dominance with no more pairs has them all compared
KEYS_AT_ONCE = 1 << 15
_LEAST_FOR_DOMINANCE = 3 << 18  # rows of Y, as at N = 2^37.7; the tree is faster with fewer
_SAME_WIDTHS = 2.0**-28  # relative; the difference must not widen the gap between the limits
_PASS_SECONDS = 60  # on one core. A pass over few shards costs nearly as much as one over all.
_MOST_PASSES = 16


class RowBytes(NamedTuple):
    """The memory that a count needs for each row of X, and for each row of Y."""

    x: int
    y: int


# Pairs of row numbers, four keys or limits twice over, and a share of the grid and of the slabs in
# hand. X also has its tags, weights and order.
DOMINANCE_ROW_BYTES = RowBytes(x=72, y=48)


def dominance_work(points: float, queries: float) -> float:
    """The steps of a count by dominance. It roughly fits the cubes from 2^40 to 2^50."""
    return 10 * math.pow(points + queries, 1.3)


def tree_row_bytes(axes: int) -> int:
    """The int16 keys twice over, the row numbers while they are sorted, and the sorted pairs."""
    return 4 * axes + 24


class TableCosts:
    """Estimates of the rows, work and memory of a plan's table, with all the tables below it."""

    def __init__(self, plan: Plan) -> None:
        self._plan, dim = plan, plan.dim
        widths = np.maximum(plan.upper - plan.lower, _LEAST_WIDTH).tolist()
        log_points = sum(map(math.log2, widths)) - log_determinant(dim)
        self.points: float = 1 + 2**log_points / plan.copies
        self.row_work = 20.0 + 6 * dim  # of writing one row
        self.store_work = self.points * self.row_work
        self.work = self.memory = 0.0
        if dim == 1:
            return

        m = dim // 2
        x, y = self.x, self.y = plan.left.costs, plan.right.costs
        self._choose_grid(list(zip(widths[:m], widths[m:], strict=True)))
        self.work = x.points * self.query_work(y.points)
        self.work += (x.work + x.store_work) + (y.work + y.store_work)
        # Y has its pairs of row numbers, and its index.
        self.y_row_bytes = PAIR_BYTES + WAVELET_ROW_BYTES if m == 2 else 8 + tree_row_bytes(m)
        self.memory_below = x.memory + y.memory
        doubles = 8 * m * (x.points + y.points)
        tables = x.points * X_ROW_BYTES + y.points * self.y_row_bytes
        self.memory = self.memory_below + doubles + tables

    def _choose_grid(self, paired_widths: list[tuple[float, float]]) -> None:
        """Lay the grid of keys over Y's box, and estimate how much of Y a query covers."""
        half_widths = self._plan.band[: len(paired_widths)] + [
            (a + b) / 4 for a, b in paired_widths
        ]
        self.grid = np.array([sum(self._plan.y_bounds) / 2, _GRID_CELLS / half_widths])
        # Where paired axes are equally wide every query is centred, and |y| is the better key.
        self.folded = all(abs(a - b) <= _EQUAL_WIDTHS * a for a, b in paired_widths)
        self.is_paired = all(abs(a - b) <= _SAME_WIDTHS * a for a, b in paired_widths)
        # The share of each axis that the mean query covers.
        self._cover = [2 / (2 + a / b + b / a) for a, b in paired_widths]
        self.hit_rate = math.prod(self._cover)

    @cached_property
    def axes(self) -> NDArray[np.int64]:
        """At each depth, the axis whose next cut spares a query the most cells.

        A cut through the middle spares a centred query nothing until the halves are cut too, so an
        axis's first few cuts are taken together, at their mean worth.
        """
        cells = 0.5 ** np.arange(self.folded, self.folded + MAX_DEPTH + 1)
        touched = np.log(np.minimum(np.array(self._cover)[:, None] + cells, 1))
        gains = touched[:, 1:] - touched[:, :-1]
        means = gains.cumsum(axis=1) / np.arange(1, MAX_DEPTH + 1)
        together = np.arange(MAX_DEPTH) <= means.argmin(axis=1)[:, None]
        gains = np.where(together, means.min(axis=1)[:, None], gains)
        order: NDArray[np.int64] = gains.argsort(axis=None, kind="stable")
        return order[:MAX_DEPTH] // MAX_DEPTH

    def cuts(self, indexed: int) -> NDArray[np.int64]:
        """Return the tree's axis for each depth, or in a deep tree let the points decide."""
        is_deep = indexed >= max(THREAD_POINTS, LEAF * 2 ** (0.75 * self._plan.dim))
        return WIDEST_FOR_FOLDED if self.folded and is_deep else self.axes

    def query_work(self, indexed: float, counting: bool = False) -> float:
        """Estimate the steps of one query against an index of `indexed` points."""
        if counting and self._plan.dim == 4:
            return _STEPS_PER_WAVELET_LEVEL * math.log2(2 + indexed)
        leaves = max(1.0, indexed / LEAF)
        cells = [0.5 if self.folded else 1.0] * len(self._cover)
        if leaves > 2:
            for axis in self.axes[: round(math.log2(leaves))].tolist():
                cells[axis] /= 2
        shares = list(zip(self._cover, cells, strict=True))
        touched = math.prod(min(cover + cell, 1) for cover, cell in shares)
        covered = math.prod(max(cover - cell, 0) for cover, cell in shares)
        per_leaf = (self._plan.dim / 2 + 4) * (1 if self.folded else 1.5)
        return (leaves * (touched - covered) + 2 * math.log2(2 * leaves)) * per_leaf

    def query_widths(self, x: Floats) -> Floats:
        """For each given row of X, return the widths of its range for y."""
        lower, upper, m = self._plan.lower, self._plan.upper, self._plan.dim // 2
        low = np.maximum(lower[:m] - x, x - upper[m:])
        widths: Floats = np.minimum(upper[:m] - x, x - lower[m:]) - low
        return np.maximum(widths, _LEAST_WIDTH)

    def relative_work(self, widths: Floats) -> Floats:
        """Estimate the cost of each query from its widths, up to a common factor."""
        dim = self._plan.dim
        shares, work = widths * self.grid[1] / (2 * _GRID_CELLS), np.ones(len(widths))
        nodes, tests = self.y.points / LEAF, 1
        while nodes > 1 and dim > 4:  # a leaf takes one test, and a node above it a few
            cell = nodes ** (-2 / dim) / (1 + self.folded)
            touched, covered = np.minimum(shares + cell, 1), np.clip(shares - cell, 0, 1)
            work += tests * nodes * (touched.prod(axis=1) - covered.prod(axis=1))
            nodes, tests = nodes / LEAF, 3
        work += work.sum() / (3 * len(work) + 1)  # narrow queries measure dearer than this model
        return work

    def memory_shares(self, memory: float, row_bytes: RowBytes) -> tuple[float, float]:
        """Divide the memory between a tile of X and a tile of Y. Cutting Y costs more time."""
        spare = max(memory - self.memory_below, memory / 5)
        for_x = min(spare / 3, (_VOLUME_ERROR + 1) * self.x.points * row_bytes.x)
        return for_x, spare - for_x

    def tiles(self, row_bytes: int, memory: float, sample: Callable[[int], int]) -> int:
        """How many tiles this table takes. `sample(n)` is the size of one tile out of n."""
        most_rows = min(memory / row_bytes, _TILE_ROWS)
        feared_rows = _VOLUME_ERROR * self.points
        if feared_rows < most_rows:
            return 1
        stride = max(_TILE_SAMPLE, math.ceil(feared_rows / most_rows))
        return math.ceil(max(self.points, 1.1 * stride * sample(stride)) / most_rows)


class CountCosts:
    """The estimated work of a count within a memory budget. Raises LimitError past a limit."""

    def __init__(self, plan: Plan, memory: int) -> None:
        costs = plan.costs
        x, y = costs.x, costs.y
        self.by_dominance = plan.dim == 8 and costs.is_paired and y.points >= _LEAST_FOR_DOMINANCE
        row_bytes = RowBytes(X_ROW_BYTES, costs.y_row_bytes)
        if self.by_dominance:
            row_bytes = DOMINANCE_ROW_BYTES
        x_bytes, y_bytes = x.points * row_bytes.x, y.points * row_bytes.y
        # Only the two top tables can be cut into tiles, and in the plane not even those.
        fixed_bytes = 1.25 * costs.memory_below
        if plan.dim == 2:
            fixed_bytes += x_bytes + y_bytes
        advice = " for the tables that must be held whole"
        limits.check_memory(math.log2(1 + fixed_bytes), advice, memory)

        for_x, for_y = costs.memory_shares(memory, row_bytes)
        x_tiles, y_tiles = math.ceil(x_bytes / for_x), math.ceil(y_bytes / for_y)
        x_work, y_work = x.work + x.store_work, y.work + y.store_work
        if self.by_dominance:
            scan_work = x_tiles * y_tiles * dominance_work(y.points / y_tiles, x.points / x_tiles)
        else:
            scan_work = y_tiles * x.points * costs.query_work(y.points / y_tiles, counting=True)
        # A table in one tile is kept. Any other is built again on each pass over the shards.
        rebuild_work = 0.0
        if x_tiles > 1:
            rebuild_work += x_work * y_tiles
        if y_tiles > 1:
            rebuild_work += y_work
        self.work = scan_work + max(rebuild_work, x_work + y_work)
        limits.check("work", math.log2(self.work), limits.MAX_JOIN_STEPS, "steps")
        # So many passes add a third to the time.
        self.passes = scan_work / (3 * rebuild_work) if rebuild_work else math.inf
        if self.by_dominance:
            seconds = scan_work / STEPS_PER_SECOND
            self.passes = min(self.passes, seconds / _PASS_SECONDS, _MOST_PASSES)


def check_rough_work(frame: Frame) -> None:
    """Refuse a box far past the limits before it is planned, as it would overflow the plan."""
    if (
        frame.widths.max() > 8
        and (rough := float(log_points_below(frame.widths))) > LOG_HOPELESS_WORK
    ):
        limits.check("work", rough, limits.MAX_JOIN_STEPS, "steps")


def check_listing(plan: Plan) -> None:
    """Refuse a listing whose tables are past the limit on memory or on work."""
    costs = plan.costs
    vector_bytes = 4 * plan.dim * (costs.x.points + costs.y.points)
    limits.check_memory(math.log2(costs.memory + vector_bytes))
    limits.check("work", math.log2(costs.work), limits.MAX_JOIN_STEPS, "steps")


class QueryCosts:
    """Estimates of the work and the hits of the queries against one index."""

    def __init__(self, costs: TableCosts, indexed: int, counting: bool) -> None:
        self._hits = indexed * costs.hit_rate
        self._search_work, self._row_work = costs.query_work(indexed, counting), costs.row_work

    def work(self, listing: bool) -> float:
        return self._search_work + (self._hits * self._row_work if listing else 0)

    def batch_size(self, queries: int, listing: bool, threads: int, most: int) -> int:
        """Pick the queries in a batch. A listing ignores `threads`, as batches shape its order."""
        work = self.work(listing)
        longest = max(_LEAST_LONG_BATCH, _LONG_TASK / work)
        if listing:
            longest = min(longest, _MOST_PAIRS / (1 + self._hits))
        share = queries / (8 if listing else 4 * threads)
        size = min(most, longest, max(_SHORT_TASK / work, share))
        batches = max(1, math.ceil(queries / math.ceil(size)))
        return math.ceil(queries / batches)

    def room(self, queries: int, listing: bool) -> int:
        """Return a number of pairs that a batch is unlikely to exceed."""
        return SPARE_PAIRS + (int(4 * queries * self._hits) if listing else 0)

    def shell_batch(self, queries: int, share: float, threads: int) -> int:
        """Pick the queries in a batch, if this share of each query's hits is written out."""
        longest = _MOST_PAIRS / (1 + share * self._hits)
        return math.ceil(min(longest, self.batch_size(queries, False, threads, 2**15)))
