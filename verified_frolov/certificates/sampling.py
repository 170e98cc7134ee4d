"""Recounting, with the arb engine, the shards of a certificate that are small enough for it."""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from ..certify.job import Job
from ..certify.known_answers import load_counter
from ..certify.subtotals import Subtotal
from ..engines.arb.costs import log_arb_steps
from ..engines.join.costs import X_ROW_BYTES
from ..engines.join.engine import JoinCounter
from ..engines.workers import Workers
from ..frames.estimates import log_loop_steps
from ..shards.choosing import SPOT_STEPS
from ..shards.counter import ShardCounter, Subtotals
from ..shards.splits import SlabSplit, TraceSplit

_BUDGET = 4 * SPOT_STEPS  # loops of the arb engine for one certificate: some seconds
_THINNEST_SLABS = 16
_MOST_HALVES = 1000  # vectors k1, in a shard by trace


class _SmallShard(NamedTuple):
    number: int
    loops: float
    recount: Callable[[], Subtotal]


def _thin_slabs(split: SlabSplit, arb: ShardCounter, workers: Workers) -> Iterator[_SmallShard]:
    def recount(shard: int) -> Subtotal:
        return arb.count([shard], workers)[shard]

    edges, whole = [Fraction(0), *split.cuts, Fraction(1)], arb.job.frame
    by_width = sorted(range(split.size), key=lambda j: edges[j + 1] - edges[j])
    for shard in by_width[:_THINNEST_SLABS]:
        slab, _ = split.boxes(whole.box, shard)
        log_loops = log_arb_steps(Job(whole.lattice, slab, arb.job.options).frame)
        yield _SmallShard(shard, 2 ** min(log_loops, 99), partial(recount, shard))


def _few_traces(split: TraceSplit, arb: ShardCounter, workers: Workers) -> Iterator[_SmallShard]:
    """The join lists their vectors k1; the arb engine counts over each."""
    from ..engines.join.tiles import Side, shard_numbers

    counter = JoinCounter(arb.frame, True, workers.memory)
    load_counter(counter, arb.frame.dim)
    plan = counter.plan
    arb.require_exact_traces(counter, split)
    side, sizes = Side(plan.left, workers), np.zeros(split.size, np.int64)
    tiles = side.tiles(X_ROW_BYTES, workers.memory / 2, workers)
    halves, loops = defaultdict(list), np.zeros(split.size)
    for tile in range(tiles):
        table = side.tile(tile, tiles, workers)
        numbers = shard_numbers(table, split.traces, workers)
        sizes += np.bincount(numbers, minlength=split.size)
        rows = np.flatnonzero((sizes <= _MOST_HALVES)[numbers]).astype(np.int32)
        widths = plan.costs.query_widths(table.points_at(rows)) / plan.right.factors
        np.add.at(loops, numbers[rows], 2 ** log_loop_steps(np.log2(widths)))
        shards, vectors = numbers[rows].tolist(), table.vectors_at(rows).tolist()
        weights = table.weights[rows].tolist() if counter.symmetric else [1] * len(rows)
        for shard, k1, weight in zip(shards, vectors, weights, strict=True):
            halves[shard].append((k1, weight))
    for shard in np.flatnonzero(sizes <= _MOST_HALVES).tolist():
        yield _SmallShard(shard, loops[shard], partial(arb.by_arb, halves[shard]))


def recount_sample(arb: ShardCounter, workers: Workers, rng: random.Random) -> Subtotals:
    """All shards if that fits the budget, and else small ones in random order."""
    split = arb.split
    # At worst each slab costs as much as the whole box.
    repeats = split.size if isinstance(split, SlabSplit) else 1
    if log_arb_steps(arb.job.frame) < math.log2(_BUDGET / repeats):
        return arb.count(range(split.size), workers)
    if isinstance(split, SlabSplit):
        small = list(_thin_slabs(split, arb, workers))
    else:
        small = list(_few_traces(split, arb, workers))
    rng.shuffle(small)
    found, budget = {}, float(_BUDGET)
    for shard in small:
        if shard.loops <= budget:
            found[shard.number] = shard.recount()
            budget -= shard.loops
    return found
