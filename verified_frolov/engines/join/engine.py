"""The join behind the common interface."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from ...exact.balls import float_above, float_below
from ...lattices.sizes import log_points_below
from ...lattices.unit_frame import UnitFrame
from .. import limits
from ..base import Candidates, Floats, Placement, Rows, Tally
from ..workers import Workers
from .bound import down, up
from .plan import Part, Plan

if TYPE_CHECKING:
    from .tables import Join


class JoinEngine:
    """For d >= 2. With `symmetric`, a cube is counted from one x of each Galois orbit."""

    name = "join"
    certified = True

    def __init__(self, frame: UnitFrame, *, listing: bool, symmetric: bool) -> None:
        # A rough check first, since a box far past the limit overflows the plan's doubles.
        if frame.widths.max() > 8 and (rough := float(log_points_below(frame.widths))) > 64:
            limits.check_memory(rough)
        lower, upper = frame.bounds
        limits.check_blur(frame, lower, upper)
        part = Part.ALL
        self.symmetric = symmetric and frame.dim > 2 and frame.is_cube
        if self.symmetric:
            part = Part.SIGNED_ORBITS if frame.is_centred else Part.ORBITS
        self._plan = plan = Plan(
            np.array([float_below(b) for b in lower]),
            np.array([float_above(c) for c in upper]),
            part,
        )
        self._inner = (
            up(np.array([float_above(b) for b in lower]) + plan.band),
            down(np.array([float_below(c) for c in upper]) - plan.band),
        )
        vectors = listing * 4 * plan.dim * (plan.left.points + plan.right.points)
        limits.check_memory(math.log2(plan.memory + vectors))
        limits.check("work", math.log2(plan.work), limits.MAX_JOIN_STEPS, "steps")
        self._work = plan.work + listing * plan.store_work
        self._join: Join | None = None

    def load(self) -> None:
        _load_kernels()

    def _joined(self, workers: Workers) -> Join:
        from .tables import Join

        if self._join is None:
            workers.total_work = self._work
            self._join = Join.of(self._plan, workers)
        return self._join

    def tallies(self, workers: Workers) -> Iterator[Tally]:
        join = self._joined(workers)
        return join.tallies(self._inner, workers, join.all_rows())

    def candidates(self, workers: Workers) -> Iterator[Candidates]:
        return self._joined(workers).candidates(self._inner, workers)

    def vectors(self, rows: Rows, workers: Workers) -> Rows:
        return self._joined(workers).vectors(rows, workers)

    def coordinates(self, rows: Rows, placement: Placement, workers: Workers) -> Floats:
        return self._joined(workers).coordinates(rows, placement, workers)

    def error(self) -> Floats:
        return self._plan.error


@cache
def _load_kernels() -> None:
    """Run every kernel once, on a tiny box."""
    from .tables import Table

    with Workers(1) as workers:
        Table(Plan(-np.ones(4), np.ones(4), Part.ORBITS), workers).points(workers)
