"""Counting a join of eight dimensions as a problem of dominance, with no tree.

Where paired axes are equally wide, the range of y for each x is centred on one fixed point. So a
pair is in the box if four distances from that point are within four limits.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from ..costs import SPARE_PAIRS
from ..interface import Floats, Ints, Longs, Tally
from ..range_search import dominance as kernels
from ..range_search.dominance import AXES, HIGH, KEY_BITS, LOW, SHIFT, WEIGHT_BITS, Problem, Room
from ..range_search.scan import DOUBTFUL, INSIDE, unfold_counts
from ..range_search.search import aligned, collect_pairs, run_steps
from ..workers import Workers
from . import costs, near_pairs
from .index import checked_grid
from .plan import Part
from .tables import Pairs

_STACK_ROWS = 4096
_ROOM_FACTOR = 3  # a slab, its own slabs, and all the far smaller ones below those
_KEY_SCALE = 2.0**15  # from the tree's grid of 15 bits to one of 30


def _solve_slab(slab: Problem, bits: Longs, size: int) -> Longs:
    """Return the `size` totals of one slab."""
    points, queries = len(slab.keys), len(slab.limits)
    rows = points + queries
    room = Room(
        rows=np.empty((_ROOM_FACTOR * rows, AXES), np.int32),
        tags=np.empty(_ROOM_FACTOR * rows, np.int32),
        grid=np.empty(2 * rows + 8, np.int32),
        columns=aligned(AXES, 2 * kernels.LEAF_POINTS).view(np.int32),
        stack=np.empty((_STACK_ROWS, kernels.STACK_COLUMNS), np.int64),
        bits=bits.copy(),
        leaf_pairs=costs.LEAF_PAIRS,
    )
    room.rows[:points], room.rows[points:rows] = slab.keys, slab.limits
    room.tags[points:rows] = slab.tags
    totals = np.zeros(size, np.int64)
    kernels.solve(room, points, queries, totals)
    return totals


def _slabs(
    problem: Problem, bits: Longs, axis: int, out: Problem, workers: Workers
) -> list[Problem]:
    """Cut a problem into its slabs on an axis. They are parts of the arrays of `out`."""
    count = 1 << int(bits[HIGH, axis] - bits[SHIFT, axis])
    points, queries = np.empty((2, count + 3), np.int32)
    steps = [
        partial(kernels.cut_keys, problem.keys, bits, axis, out.keys, points),
        partial(kernels.cut_queries, problem, bits, axis, out, queries),
    ]
    list(run_steps(lambda step: step(), steps, len(problem.keys), workers))
    spans = zip(pairwise(points[: count + 1]), pairwise(queries[: count + 1]), strict=True)
    return [Problem(out.keys[a:b], out.limits[c:d], out.tags[c:d]) for (a, b), (c, d) in spans]


def dominated(problem: Problem, size: int, workers: Workers, work: float = 0) -> Longs:
    """Return the `size` totals of a problem, and report `work` steps of progress in all.

    The first level of the recursion is here, so that its slabs are shared among the threads.
    """
    totals, rows = np.zeros(size, np.int64), len(problem.keys) + len(problem.limits)
    bits = np.zeros((3, AXES), np.int64)
    bits[LOW], bits[HIGH] = 0, KEY_BITS
    cells = kernels.lay_grid(bits, max(rows, 2**AXES))

    def count_by_cells(cells: int) -> None:
        kernels.count_by_cells(problem, bits, np.empty(cells, np.int32), totals)

    list(run_steps(count_by_cells, [cells], rows, workers))
    out = Problem(*(np.empty_like(array) for array in problem))
    for axis in range(AXES):
        slabs, slab_bits = _slabs(problem, bits, axis, out, workers), bits.copy()
        kernels.narrow_bits(slab_bits, axis)
        for found in workers.map(partial(_solve_slab, bits=slab_bits, size=size), slabs):
            totals += found
            workers.worked(work / (AXES * len(slabs)))
    return totals


class DominanceCount:
    """One pass over a table Y, for several groups of rows of X at once."""

    def __init__(
        self, pairs: Pairs, inner: tuple[Floats, Floats], groups: Sequence[Ints], workers: Workers
    ) -> None:
        self._pairs, self._workers, plan = pairs, workers, pairs.plan
        self._box = np.array([*plan.outer, *inner])
        self._grid = checked_grid(plan) * np.array([[1], [_KEY_SCALE]])
        self._is_halved = plan.right.part is Part.HALF
        self._rows, sizes = np.concatenate(groups), [len(group) for group in groups]
        self._starts = [0, *accumulate(sizes)]
        if plan.part is Part.ALL:
            self._weights = np.ones(len(self._rows), np.uint8)
        else:
            self._weights = pairs.left.weights[self._rows]
        if self._weights.max(initial=0) >> WEIGHT_BITS:
            raise ArithmeticError("a weight does not fit its tag")
        self._tags = (np.arange(len(sizes), dtype=np.int32) << WEIGHT_BITS).repeat(sizes)
        self._tags |= self._weights
        self._keys = self._make_keys()
        self._limits = np.empty((len(self._rows), AXES), np.int32)
        self._has_origin = np.zeros(len(self._rows), np.bool_)  # whether y = 0 is surely inside
        self._gap = max(workers.spans(self._make_limits, len(self._rows), costs.KEYS_AT_ONCE))

    def _make_keys(self) -> Ints:
        table = self._pairs.right
        keys = np.empty((len(table), AXES), np.int32)

        def write(span: slice) -> None:
            y = table.points_at(np.arange(span.start, span.stop, dtype=np.int32))
            near_pairs.write_keys(y, self._grid, keys[span])

        self._workers.fill(write, len(table), AXES)
        return keys

    def _make_limits(self, span: slice) -> int:
        x, right = self._pairs.left.points_at(self._rows[span]), self._pairs.right
        if self._is_halved:
            counts = np.zeros(len(x), np.int64)
            unfold_counts(right.coded, self._box, x, right.zero, counts)
            self._has_origin[span] = counts < 0
        return near_pairs.write_limits(self._box, x, self._grid, self._limits[span])

    def _sorted(self, table: Ints, axis: int) -> Longs:
        labelled = np.empty(len(table), np.int64)
        near_pairs.label_rows(table, axis, labelled)
        labelled.sort()
        return labelled

    def _near_on(self, axis: int) -> tuple[Ints, Ints]:
        """The near pairs of one axis that the doubles put inside, and those that stay doubtful."""
        points, queries = self._sorted(self._keys, axis), self._sorted(self._limits, axis)
        expected = self._gap * len(self._keys) * len(self._limits) >> KEY_BITS
        run = partial(near_pairs.merge, self._keys, self._limits, points, queries, axis, self._gap)
        near = collect_pairs(run, SPARE_PAIRS + expected // 2)
        x, verdicts = (
            self._pairs.left.points_at(self._rows[near[:, 0]]),
            np.empty(len(near), np.int64),
        )
        near_pairs.classify_pairs(
            self._pairs.right.coded, self._box, x, near[:, 1].copy(), verdicts
        )
        return near[verdicts == INSIDE], near[verdicts == DOUBTFUL]

    def _near(self) -> tuple[Ints, Ints]:
        """The same for all axes, as pairs of a query and a row of Y."""
        found: list[tuple[Ints, Ints]] = []
        for axes in ([0, 1], [2, 3]):  # two at a time, for which the budget has room
            found += run_steps(self._near_on, axes, len(self._keys), self._workers)
        inside, doubtful = zip(*found, strict=True)
        return np.concatenate(inside), np.concatenate(doubtful)

    def tallies(self) -> Iterator[Tally]:
        """Yield one tally for each group, in order. This uses up the limits, so it works once."""
        inside, doubtful = self._near()
        # A query with a negative limit dominates nothing. It stays, with no weight.
        tags = self._tags.copy()
        if self._limits.min(initial=0) < 0:
            empty = np.flatnonzero(self._limits.ravel() < 0) // AXES
            self._limits[empty], tags[empty] = 0, 0
        work = costs.dominance_work(len(self._keys), len(self._limits))
        problem = Problem(self._keys, self._limits, tags)
        totals = dominated(problem, len(self._starts) - 1, self._workers, work)
        np.add.at(totals, self._tags[inside[:, 0]] >> WEIGHT_BITS, self._weights[inside[:, 0]])

        doubtful = doubtful[doubtful[:, 0].argsort(kind="stable")]
        for total, (start, stop) in zip(totals.tolist(), pairwise(self._starts), strict=True):
            if self._is_halved:  # every y stands for two, but for the origin
                origins = self._weights[start:stop][self._has_origin[start:stop]]
                total = 2 * total - int(origins.sum(dtype=np.int64))
            first, last = doubtful[:, 0].searchsorted([start, stop])
            queries, rows = doubtful[first:last].T
            yield self._pairs.tally(total, np.column_stack([self._rows[queries], rows]))
