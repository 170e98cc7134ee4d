"""Choosing a split, and how many shards to count in one go. Any choice gives the same count."""

import math
from fractions import Fraction

import numpy as np

from ..certify.job import Job
from ..certify.known_answers import load_counter
from ..engines.interface import Traces
from ..engines.join.engine import JoinCounter
from ..engines.workers import Workers
from ..exact.real import Sign
from ..frames.estimates import log_loop_steps
from ..frames.frame import Frame
from ..frames.unit_frame import UnitFrame
from ..lattices.chebyshev import ChebyshevLattice
from .counter import ShardCounter
from .splits import MAX_SHARDS, POWERS, SlabSplit, Split, TraceSplit

MOST_ASKED = MAX_SHARDS - 100  # leaves room for the spots
SPOT_STEPS = 2**14  # loops of the arb engine, in a spot: a shard that is made to be recounted
_SPOTS = 3
_LOG_SPOT_POINTS = 8  # in a spot that is a slab

_MOST_SLABS, _SLAB_SECONDS = 256, 1
_MOST_TRACE_SHARDS, _TRACE_SHARD_SECONDS = 1024, 0.06
_SAMPLE_TILE_ROWS, _SAMPLE_ROWS = 2**18, 2048  # of X, from which the cuts are estimated


def choose(job: Job, shards: int | None) -> Split:
    """About `shards` of equal cost, and a few more so small that a checker can recount them."""
    counter, frame = job.counter(symmetric=True), job.frame
    is_unscaled = isinstance(frame, UnitFrame) and not frame.scaled
    is_chebyshev = isinstance(frame.lattice, ChebyshevLattice)
    if not (is_unscaled and is_chebyshev and isinstance(counter, JoinCounter)):
        by_cost = max(1, math.ceil(counter.cost / _SLAB_SECONDS))
        return _slabs(frame, shards or min(_MOST_SLABS, by_cost))
    load_counter(counter, frame.dim)
    size = shards or min(_MOST_TRACE_SHARDS, math.ceil(counter.cost / _TRACE_SHARD_SECONDS))
    with Workers(job.threads, memory=job.memory) as workers:
        return TraceSplit(tuple(frame.shift), _trace_cuts(counter, size, workers))


def _slabs(frame: Frame, shards: int) -> SlabSplit:
    box = frame.box
    if (box.upper[0] - box.lower[0]).sign() is not Sign.POSITIVE:
        return SlabSplit(())
    cuts = {Fraction(j, shards) for j in range(1, shards)}
    halvings = max(0, round(frame.log_points) - _LOG_SPOT_POINTS)
    thin = Fraction(1, 2 ** min(1000, halvings))
    if 2 * _SPOTS * thin * shards < 1:
        cuts |= {thin, Fraction(1, 2), Fraction(1, 2) + thin, 1 - thin}
    if not (box.lower[0].is_algebraic and box.upper[0].is_algebraic):
        # The middle of [1 - pi, 1 + pi] is a lattice point, and could not be proved to be one.
        cuts = {cut * (1 - Fraction(1, 2**61 - 1)) for cut in cuts}
    return SlabSplit(tuple(sorted(cuts)))


def _trace_cuts(counter: JoinCounter, shards: int, workers: Workers) -> Traces:
    from ..engines.join.tiles import Side, traces

    plan, costs = counter.plan, counter.plan.costs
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
    affordable = np.flatnonzero(steps < math.log2(SPOT_STEPS))
    # The costliest that are affordable, since those have the most points.
    for row in affordable[steps[affordable].argsort()[-_SPOTS:]]:
        cuts |= {int(values[row]), int(values[row]) + 1}
    return Traces(power, tuple(sorted(cuts - {0})))


def group_size(shards: ShardCounter, least_groups: int) -> int:
    """One shard at a time, unless tiles would be built again and again."""
    if isinstance(shards.split, TraceSplit) and isinstance(shards.counter, JoinCounter):
        return math.ceil(shards.split.size / max(least_groups, shards.counter.costs.passes))
    return 1
