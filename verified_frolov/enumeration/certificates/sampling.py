"""Recounting, with the arb engine, the shards of a certificate that are small enough for it."""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ...engines.costs import log_arb_steps
from ...engines.splits import SPOT_LOOPS, SlabSplit, TraceSplit
from ...engines.workers import Workers
from ..job import Job
from ..judge import Subtotal
from ..shards.counter import ShardCounter, Subtotals

_BUDGET = 4 * SPOT_LOOPS  # of the arb engine, for one certificate: some seconds
_THINNEST_SLABS = 16
_FAR_TOO_MANY = 99  # log2 of a number of loops


class _Recount(NamedTuple):
    """A shard that could be recounted: its cost in loops, and the call that recounts it."""

    shard: int
    loops: float
    run: Callable[[], Subtotal]


def _thin_slabs(split: SlabSplit, shards: ShardCounter, workers: Workers) -> Iterator[_Recount]:
    """Offer the thinnest slabs for a recount, since they are the cheapest."""

    def recount(shard: int) -> Subtotal:
        return shards.count([shard], workers)[shard]

    edges, job = [Fraction(0), *split.cuts, Fraction(1)], shards.job
    by_width = sorted(range(split.size), key=lambda j: edges[j + 1] - edges[j])
    for shard in by_width[:_THINNEST_SLABS]:
        slab = split.slab(job.box, shard)
        log_loops = log_arb_steps(Job(job.lattice, slab, job.options).frame)
        yield _Recount(shard, 2 ** min(log_loops, _FAR_TOO_MANY), partial(recount, shard))


def _few_traces(split: TraceSplit, job: Job, workers: Workers) -> Iterator[_Recount]:
    """The default engine lists the first halves in each shard; the arb engine counts over them."""
    fast = Job(job.lattice, job.box, replace(job.options, engine="auto"), centre=split.centre)
    for shard, loops, first_halves in fast.load_counter().small_shards(split, workers):
        yield _Recount(shard, loops, partial(job.subtotal_over, first_halves))


def recount_sample(shards: ShardCounter, workers: Workers, rng: random.Random) -> Subtotals:
    """Recount all the shards if the budget allows, and otherwise small shards in random order."""
    split = shards.split
    # At worst each slab costs as much as the whole box.
    repeats = split.size if isinstance(split, SlabSplit) else 1
    if log_arb_steps(shards.job.frame) < math.log2(_BUDGET / repeats):
        return shards.count(range(split.size), workers)
    if isinstance(split, SlabSplit):
        small = list(_thin_slabs(split, shards, workers))
    else:
        small = list(_few_traces(split, shards.job, workers))
    rng.shuffle(small)
    found, budget = {}, float(_BUDGET)
    for recount in small:
        if recount.loops <= budget:
            found[recount.shard] = recount.run()
            budget -= recount.loops
    return found
