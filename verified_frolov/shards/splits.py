"""Ways to split a box's points into shards, and choosing one. docs/formats.md defines them.

A split is plain data with a mathematical meaning, so a shard is the same set of points for every
engine, thread count and release. Only the choice of the split is a matter of heuristics.
"""

from __future__ import annotations

import math
import re
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..certify.job import Job
from ..certify.known_answers import load_counter
from ..engines.interface import Traces
from ..engines.join.engine import JoinCounter
from ..engines.workers import Workers
from ..exact.convert import to_real
from ..exact.real import Sign
from ..frames.estimates import log_loop_steps
from ..frames.frame import Frame
from ..frames.unit_frame import UnitFrame
from ..lattices.base import Lattice
from ..lattices.box import Box
from ..lattices.chebyshev import ChebyshevLattice
from .json_files import Fields

MAX_SHARDS = 60_000
POWERS = (2, 4, 6, 8)
SPOT_STEPS = 2**14  # loops of the arb engine, in a shard that is made to be recounted
_SPOTS = 3
_SHARD_SECONDS = 0.06


class TraceSplit(NamedTuple):
    """By the trace of a power of A (k1 - centre1), where 1 marks the first half of a vector."""

    centre: tuple[int, ...]
    traces: Traces

    @property
    def size(self) -> int:
        return len(self.traces.cuts) + 1

    def to_json(self) -> dict[str, Any]:
        power, cuts = self.traces
        return {"kind": "trace", "centre": list(self.centre), "power": power, "cuts": list(cuts)}


class SlabSplit(NamedTuple):
    """By the first coordinate, cut at fractions of the way from its lower to its upper bound."""

    cuts: tuple[Fraction, ...]

    @property
    def size(self) -> int:
        return len(self.cuts) + 1

    def to_json(self) -> dict[str, Any]:
        return {"kind": "slabs", "cuts": [str(cut) for cut in self.cuts]}

    def boxes(self, box: Box, shard: int) -> tuple[Box, Box | None]:
        """The closed slab, and its upper face if that belongs to the next shard."""
        b, c = box.lower[0], box.upper[0]
        low = b + (c - b) * to_real(self.cuts[shard - 1]) if shard else b
        high = b + (c - b) * to_real(self.cuts[shard]) if shard < len(self.cuts) else c
        slab, face = (Box([first, *box.lower[1:]], [high, *box.upper[1:]]) for first in (low, high))
        return slab, face if shard < len(self.cuts) else None


Split = TraceSplit | SlabSplit


def from_json(fields: Fields, lattice: Lattice) -> Split:
    kind = fields.one("kind", str)
    if kind not in ("trace", "slabs") or len(fields.one("cuts", list)) >= MAX_SHARDS:
        raise fields.error(f"must be of kind trace or slabs, with at most {MAX_SHARDS} shards")
    if kind == "slabs":
        texts = fields.many("cuts", str)
        if all(re.fullmatch(r"[0-9]{1,400}/[1-9][0-9]{0,399}", text) for text in texts):
            cuts = tuple(map(Fraction, texts))
            if all(a < b for a, b in pairwise([Fraction(0), *cuts, Fraction(1)])):
                return SlabSplit(cuts)
        raise fields.error("needs cuts that are increasing fractions between 0 and 1")
    if not isinstance(lattice, ChebyshevLattice) or lattice.dim < 4:
        raise fields.error("can be by trace only for a Chebyshev lattice of dimension 4 or more")
    traces = Traces(fields.one("power", int), tuple(fields.many("cuts", int)))
    if traces.power not in POWERS or any(a >= b for a, b in pairwise([-1, *traces.cuts, 2**62])):
        raise fields.error("needs the power 2, 4, 6 or 8, and increasing cuts from 0 to 2^62")
    return TraceSplit(tuple(fields.many("centre", int, lattice.dim)), traces)


def choose(job: Job, shards: int | None) -> Split:
    """About `shards` of equal cost, and a few more so small that a checker can recount them."""
    counter, frame = job.counter(symmetric=True), job.frame
    plain = (
        isinstance(frame, UnitFrame)
        and isinstance(frame.lattice, ChebyshevLattice)
        and not frame.scaled
    )
    if not (plain and isinstance(counter, JoinCounter)):
        return _slabs(frame, shards or min(256, max(1, math.ceil(counter.cost))))
    load_counter(counter, frame.dim)
    with Workers(job.threads, memory=job.memory) as workers:
        size = shards or min(1024, math.ceil(counter.cost / _SHARD_SECONDS))
        return TraceSplit(tuple(frame.shift), _trace_cuts(counter, size, workers))


def _slabs(frame: Frame, shards: int) -> SlabSplit:
    box = frame.box
    if (box.upper[0] - box.lower[0]).sign() is not Sign.POSITIVE:
        return SlabSplit(())
    cuts = {Fraction(j, shards) for j in range(1, shards)}
    thin = Fraction(1, 2 ** min(1000, max(0, round(frame.log_points) - 8)))  # about 256 points
    if 2 * _SPOTS * thin * shards < 1:
        cuts |= {thin, Fraction(1, 2), Fraction(1, 2) + thin, 1 - thin}
    if not (box.lower[0].is_algebraic and box.upper[0].is_algebraic):
        # The middle of [1 - pi, 1 + pi] is a lattice point, and could not be proved to be one.
        cuts = {cut * (1 - Fraction(1, 2**61 - 1)) for cut in cuts}
    return SlabSplit(tuple(sorted(cuts)))


def _trace_cuts(counter: JoinCounter, shards: int, workers: Workers) -> Traces:
    from ..engines.join.tiles import Side, traces

    plan = counter.plan
    power = max(power for power in POWERS if plan.left.has_exact_traces(power) or power == 2)
    table = Side(plan.left, workers).tile(0, math.ceil(plan.left.points / 2**18), workers)
    x = table.points_at(
        np.arange(0, len(table), 1 + len(table) // max(2048, 32 * shards), dtype=np.int32)
    )
    values, widths = traces(x, power), plan.fibre_widths(x)
    order = values.argsort()
    work = plan.relative_work(widths)[order].cumsum()
    shares = work[-1:, None] * np.arange(1, shards) / shards  # none if the table is empty
    cuts = set(values[order][work.searchsorted(shares.ravel())].tolist())
    steps = log_loop_steps(np.log2(widths / plan.right.factors))
    affordable = np.flatnonzero(steps < math.log2(SPOT_STEPS))
    # The costliest that are affordable, since those have the most points.
    for row in affordable[steps[affordable].argsort()[-_SPOTS:]]:
        cuts |= {int(values[row]), int(values[row]) + 1}
    return Traces(power, tuple(sorted(cuts - {0})))
