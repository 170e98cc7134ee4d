"""The sphere engine behind the common interface. It runs on one thread."""

from collections.abc import Iterator

import numpy as np

from ..frames.estimates import share_of
from ..frames.reduced_frame import ReducedFrame
from ..runtime import limits
from . import costs
from .costs import check_blur
from .interface import Rows, Tally
from .nested_loops import LineEngine, doubtful_vectors
from .sphere_walk.bound import plan_lines, plan_sphere
from .workers import Workers

_STEPS_AT_ONCE = 1 << 20
_LINES_AT_ONCE = 1 << 12


class SphereEngine(LineEngine):
    """Nested loops in doubles over the sphere around the box, for any lattice with d >= 2."""

    name = "sphere"

    def __init__(self, frame: ReducedFrame) -> None:
        super().__init__(frame)
        self.cost = costs.checked_sphere_seconds(frame)
        check_blur(frame, *frame.bounds)
        self._sphere, self._ends = plan_sphere(frame), plan_lines(frame)
        costs.check_band(frame, self._ends.faces)

    def load(self) -> None:
        next(self._run(budget=0, listing=False))

    def _run(self, budget: int, *, listing: bool) -> Iterator[tuple[int, Rows]]:
        """Run `budget` steps at a time, and yield the sure count and the lines of each stretch."""
        from .sphere_walk.kernels import new_walk, walk_lines

        dim, depth = self._frame.dim, 0
        walk, loops = new_walk(self._sphere, dim), limits.Meter(limits.MAX_SPHERE_STEPS, "loops")
        while depth >= 0:
            lines = np.empty((_LINES_AT_ONCE, dim + 3), np.int64)
            depth, points, used = walk_lines(
                self._sphere, self._ends, walk, depth, budget, listing, lines
            )
            loops.add(used if used == len(lines) or depth < 0 else budget)
            yield points, lines[:used]

    def tallies(self, workers: Workers) -> Iterator[Tally]:
        for points, lines in self._run(_STEPS_AT_ONCE, listing=False):
            workers.advance(share_of(points, self._frame.log_points))
            vectors = doubtful_vectors(lines.tolist(), self._frame.dim)
            yield Tally(points, vectors, [1] * len(vectors))

    def _lines(self) -> Iterator[Rows]:
        return (lines for _, lines in self._run(_STEPS_AT_ONCE, listing=True))
