"""The join behind the common interfaces. For d >= 2."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from ...errors import LimitError
from ...exact.balls import float_above, float_below
from ...frames.estimates import log_points_below
from ...frames.unit_frame import UnitFrame
from .. import limits
from ..interface import Candidates, Floats, Placement, Tally, Traces, Writer
from ..workers import Workers
from .bound import down, up
from .plan import Part, Plan

if TYPE_CHECKING:
    from .tables import Join
    from .tiles import Tiles

_STEPS_PER_SECOND = 2e9


class _Planned:
    name = "join"
    certified = True

    def __init__(self, frame: UnitFrame, part: Part) -> None:
        # Rough checks first, since a box far past the limits overflows the plan's doubles.
        if frame.widths.max() > 8 and (rough := float(log_points_below(frame.widths))) > 64:
            limits.check("work", rough, limits.MAX_JOIN_STEPS, "steps")
        (low, inner_low), (inner_high, high) = (
            np.array([(float_below(bound), float_above(bound)) for bound in side]).T
            for side in frame.bounds
        )
        if not max(-low.min(), high.max()) < 2.0**50:
            raise LimitError("the box is too far from the centre that it is measured from")
        limits.check_blur(frame, *frame.bounds)
        self.plan = plan = Plan(low.copy(), high.copy(), part)
        self._inner = up(inner_low + plan.band), down(inner_high - plan.band)

    def load(self) -> None:
        _load_kernels()


class JoinCounter(_Planned):
    """With `symmetric`, a cube is counted from one x of each Galois orbit."""

    def __init__(self, frame: UnitFrame, symmetric: bool, memory: int) -> None:
        self.symmetric = symmetric and frame.is_cube
        part = Part.SIGNED_ORBITS if self.symmetric and frame.is_centred else Part.ORBITS
        super().__init__(frame, part if self.symmetric else Part.ALL)
        plan = self.plan
        left, right = plan.left.points * plan.left_bytes, plan.right.points * plan.right_bytes
        # Only the two top tables can be cut into tiles, and in the plane not even those.
        fixed = 1.25 * plan.memory_below + (left + right) * (frame.dim == 2)
        limits.check_memory(math.log2(1 + fixed), " for the tables that cannot be tiled", memory)
        for_left, for_right = plan.memory_shares(memory)
        across, down = math.ceil(left / for_left), math.ceil(right / for_right)
        left_work, right_work = (side.work + side.store_work for side in (plan.left, plan.right))
        self._scan_work = down * plan.left.points * plan.query_work(plan.right.points / down, True)
        # What a further pass over the shards must build again.
        self._rebuild = left_work * down * (across > 1) + right_work * (down > 1)
        self.work = self._scan_work + max(self._rebuild, left_work + right_work)
        limits.check("work", math.log2(self.work), limits.MAX_JOIN_STEPS, "steps")
        self.cost = self.work / _STEPS_PER_SECOND
        self._tiles: Tiles | None = None
        self._lock = threading.Lock()

    def load(self) -> None:
        super().load()
        _load_counting(min(self.plan.dim, 8))

    def passes(self) -> float:
        """Into how many passes the shards can be split before rebuilding tiles costs much."""
        return self._scan_work / (3 * self._rebuild) if self._rebuild else math.inf

    def tallies(self, workers: Workers) -> Iterator[Tally]:
        return (tally for _, tally in self.shard_tallies(None, [0], workers))

    def shard_tallies(
        self, shards: Traces | None, wanted: Sequence[int], workers: Workers
    ) -> Iterator[tuple[int, Tally]]:
        """Tallies with their shards' numbers. Every call must name the same `shards`."""
        from .tiles import Tiles

        workers.total_work = self.work
        with self._lock:
            if self._tiles is None:
                self._tiles = Tiles(self.plan, shards, workers)
        return self._tiles.tallies(self._inner, wanted, workers)


class JoinLister(_Planned):
    def __init__(self, frame: UnitFrame) -> None:
        super().__init__(frame, Part.ALL)
        plan = self.plan
        vectors = 4 * plan.dim * (plan.left.points + plan.right.points)
        limits.check_memory(math.log2(plan.memory + vectors))
        limits.check("work", math.log2(plan.work), limits.MAX_JOIN_STEPS, "steps")
        self._join: Join | None = None

    def _joined(self, workers: Workers) -> Join:
        from .tables import Join

        if self._join is None:
            workers.total_work = self.plan.work + self.plan.store_work
            self._join = Join.of(self.plan, workers)
        return self._join

    def candidates(self, workers: Workers) -> Iterator[Candidates]:
        return self._joined(workers).candidates(self._inner, workers)

    def vector_writer(self, workers: Workers) -> Writer:
        return self._joined(workers).vector_writer(workers)

    def coordinate_writer(self, placement: Placement, workers: Workers) -> Writer:
        return self._joined(workers).coordinate_writer(placement, workers)

    def error(self) -> Floats:
        return self.plan.error


@cache
def _load_kernels() -> None:
    """Run the kernels once, on a tiny box."""
    from .tables import Table

    with Workers(1) as workers:
        Table(Plan(-np.ones(4), np.ones(4), Part.ORBITS), workers).points(workers)


@cache
def _load_counting(dim: int) -> None:
    from .tiles import Tiles

    with Workers(1) as workers:
        plan = Plan(-np.ones(dim), np.ones(dim), Part.ORBITS)
        list(Tiles(plan, None, workers).tallies(plan.outer, [0], workers))
