"""The join behind the common interfaces. For d >= 2."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from ...errors import LimitError
from ...exact.balls import float_above, float_below
from ...frames.unit_frame import UnitFrame
from .. import limits
from ..interface import Candidates, Floats, Placement, Tally, Traces, Writer
from ..workers import Workers
from . import costs
from .bound import down, up
from .plan import Part, Plan

if TYPE_CHECKING:
    from .tables import Join
    from .tiles import Tiles

_MOST_COORDINATE = 2.0**50  # keeps the plan's doubles far from overflow


class _Planned:
    name = "join"
    certified = True

    def __init__(self, frame: UnitFrame, part: Part) -> None:
        costs.check_rough_work(frame)
        (low, inner_low), (inner_high, high) = (
            np.array([(float_below(bound), float_above(bound)) for bound in side]).T
            for side in frame.bounds
        )
        if not max(-low.min(), high.max()) < _MOST_COORDINATE:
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
        if not self.symmetric:
            super().__init__(frame, Part.ALL)
        else:
            super().__init__(frame, Part.SIGNED_ORBITS if frame.is_centred else Part.ORBITS)
        self.costs = costs.CountCosts(self.plan, memory)
        self.cost = self.costs.work / costs.STEPS_PER_SECOND
        self._tiles: Tiles | None = None
        self._lock = threading.Lock()

    def load(self) -> None:
        super().load()
        _load_counting(min(self.plan.dim, 8))

    def tallies(self, workers: Workers) -> Iterator[Tally]:
        return (tally for _, tally in self.shard_tallies(None, [0], workers))

    def shard_tallies(
        self, shards: Traces | None, wanted: Sequence[int], workers: Workers
    ) -> Iterator[tuple[int, Tally]]:
        """Tallies with their shards' numbers. Every call must name the same `shards`."""
        from .tiles import Tiles

        workers.total_work = self.costs.work
        with self._lock:
            if self._tiles is None:
                self._tiles = Tiles(self.plan, shards, workers)
        return self._tiles.tallies(self._inner, wanted, workers)


class JoinLister(_Planned):
    def __init__(self, frame: UnitFrame) -> None:
        super().__init__(frame, Part.ALL)
        costs.check_listing(self.plan)
        self._join: Join | None = None

    def _joined(self, workers: Workers) -> Join:
        from .tables import Join

        if self._join is None:
            workers.total_work = self.plan.costs.work + self.plan.costs.store_work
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
