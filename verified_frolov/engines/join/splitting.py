"""Splitting the join's count by the traces of the rows of X, and finding its small shards."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...frames.estimates import log_loop_steps
from ..interface import FirstHalf, SmallShard
from ..splits import POWERS, SPOT_LOOPS, SPOTS, TraceSplit
from ..workers import Workers
from .costs import X_ROW_BYTES
from .plan import Part, Plan
from .tiles import Side, shard_numbers, traces

_MOST_SHARDS, _SHARD_SECONDS = 1024, 0.06
_SAMPLE_TILE_ROWS, _SAMPLE_ROWS = 2**18, 2048  # of X, from which the cuts are estimated
_FEW_ROWS = 1000


def even_traces(
    plan: Plan, centre: tuple[int, ...], shards: int | None, seconds: float, workers: Workers
) -> TraceSplit:
    """Cut a count of about `seconds` into shards of equal cost, and a few spots.

    Any cuts give the same count.
    """
    shards = shards or min(_MOST_SHARDS, math.ceil(seconds / _SHARD_SECONDS))
    costs = plan.costs
    power = max(power for power in POWERS if plan.left.has_exact_traces(power) or power == 2)
    tiles = math.ceil(costs.x.points / _SAMPLE_TILE_ROWS)
    table = Side(plan.left, workers).tile(0, tiles, workers)
    stride = 1 + len(table) // max(_SAMPLE_ROWS, 32 * shards)
    x = table.points_at(np.arange(0, len(table), stride, dtype=np.int32))
    values, widths = traces(x, power), costs.query_widths(x)
    order = values.argsort()
    work = costs.relative_work(widths)[order].cumsum()
    shares = work[-1:, None] * np.arange(1, shards) / shards  # none if the table is empty
    cuts = set(values[order][work.searchsorted(shares.ravel())].tolist())
    steps = log_loop_steps(np.log2(widths / plan.right.factors))
    affordable = np.flatnonzero(steps < math.log2(SPOT_LOOPS))
    # The spots are the costliest rows that are affordable, since those have the most points.
    for row in affordable[steps[affordable].argsort()[-SPOTS:]]:
        cuts |= {int(values[row]), int(values[row]) + 1}
    return TraceSplit(centre, power, tuple(sorted(cuts - {0})))


def shards_of_few_rows(plan: Plan, split: TraceSplit, workers: Workers) -> Iterator[SmallShard]:
    """The shards that hold few rows of X, each with the vectors of all those rows."""
    side, sizes = Side(plan.left, workers), np.zeros(split.size, np.int64)
    tiles = side.tiles(X_ROW_BYTES, workers.memory / 2, workers)
    halves, loops = defaultdict(list), np.zeros(split.size)
    for tile in range(tiles):
        table = side.tile(tile, tiles, workers)
        numbers = shard_numbers(table, split, workers)
        sizes += np.bincount(numbers, minlength=split.size)
        rows = np.flatnonzero((sizes <= _FEW_ROWS)[numbers]).astype(np.int32)
        widths = plan.costs.query_widths(table.points_at(rows)) / plan.right.factors
        np.add.at(loops, numbers[rows], 2 ** log_loop_steps(np.log2(widths)))
        shards, vectors = numbers[rows].tolist(), table.vectors_at(rows).tolist()
        weights = [1] * len(rows) if plan.part is Part.ALL else table.weights[rows].tolist()
        for shard, k1, weight in zip(shards, vectors, weights, strict=True):
            halves[shard].append(FirstHalf(k1, weight))
    for shard in np.flatnonzero(sizes <= _FEW_ROWS).tolist():
        yield SmallShard(shard, loops[shard], halves[shard])
