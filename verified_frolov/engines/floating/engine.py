"""The float enumerator behind the common interface."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ...exact.balls import float_above
from ...frames.estimates import log_loop_steps, share_of
from ...frames.frame import Frame
from .. import limits
from ..interface import Floats, Placement, Rows, Tally, Writer
from ..nested_loops import LineEngine
from ..schedule import Update, schedule
from ..workers import Workers
from .formats import Format, diagonals
from .model import FloatModel

if TYPE_CHECKING:
    from .kernels import Machine

_LOOPS_PER_SECOND = 1e8
_ROUNDS_AT_ONCE = 1 << 22
_LINES_AT_ONCE = 1 << 12


def step_table(level: int) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """The schedule in the kernels' terms: the `steps` and `rounds` of a Machine."""
    dim, rounds = 2**level, schedule(level)
    rows = []
    for update, height, block in (step for steps in rounds for step in steps):
        offset = (block - 1) << height
        if update is Update.POINT:
            half, source = 1 << height - 1, (height - 1) * dim + offset
        else:
            half, source = 1 << height, (height + 1) * dim + ((block - 1) // 2 << height + 1)
        rows.append((update, half, height * dim + offset, source))
    starts = np.cumsum([0, *map(len, rounds)], dtype=np.uint32)
    return np.array(rows, np.uint32).reshape(-1, 4), starts


def new_machine(model: FloatModel) -> Machine:
    """The arrays of Algorithm 2, with the box and the diagonals filled in."""
    from .kernels import Machine

    level, dtype = model.dim.bit_length() - 1, model.format.dtype
    alpha, beta, gamma = np.zeros((3, (level + 1) * model.dim), dtype)
    beta[-model.dim :], gamma[-model.dim :] = model.lower, model.upper
    tables = [diagonals(model.format, j) for j in range(level)]
    diagonal, inverse = (np.array([0.5, *(e for t in tables for e in t[i])], dtype) for i in (0, 1))
    return Machine(*step_table(level), alpha, beta, gamma, diagonal, inverse)


def reached(model: FloatModel, vectors: Rows, workers: Workers) -> NDArray[np.bool_]:
    """For each vector, whether a float run in a hardware format gets to it."""
    from .kernels import replay

    rows, found = np.ascontiguousarray(vectors, np.int64), np.empty(len(vectors), np.bool_)
    workers.fill(
        lambda s: replay(new_machine(model), rows[s], found[s]), len(rows), model.dim // 4 + 1
    )
    return found


class FloatEngine(LineEngine):
    """Algorithm 2 on one thread, on the box as given. It doubts nothing and proves nothing."""

    certified = False

    def __init__(self, frame: Frame, number_format: Format) -> None:
        self.name = str(number_format)
        super().__init__(frame)
        self._model = FloatModel(frame.box, number_format)
        steps = float(log_loop_steps(frame.widths))
        limits.check("work", steps, limits.MAX_FLOAT_STEPS, "loops")
        self.cost = 2**steps / _LOOPS_PER_SECOND

    def load(self) -> None:
        next(self._run(0, 0))

    def _run(self, budget: int, room: int) -> Iterator[tuple[int, Rows]]:
        """The number of points and, if given room, the lines of each stretch of the run."""
        from .kernels import enumerate_lines

        dim, machine, depth = self._model.dim, new_machine(self._model), 0
        k, last = np.zeros((2, dim), np.int64)
        while depth >= 0:
            lines = np.empty((room, dim + 1), np.int64)
            depth, points, used = enumerate_lines(machine, k, last, depth, budget, lines)
            yield points, lines[:used]

    def tallies(self, workers: Workers) -> Iterator[Tally]:
        for points, _ in self._run(_ROUNDS_AT_ONCE, 0):
            workers.advance(share_of(points, self._frame.log_points))
            yield Tally(points, np.empty((0, self._model.dim), np.int64), [])

    def _lines(self) -> Iterator[Rows]:
        for _, lines in self._run(_ROUNDS_AT_ONCE, _LINES_AT_ONCE):
            yield np.hstack([lines, lines[:, -2:]])  # it is sure of whatever it finds possible

    def coordinate_writer(self, placement: Placement, workers: Workers) -> Writer:
        """Not clipped: these are the points as the float run has them."""
        from .kernels import coordinates

        def write(rows: Rows, out: Floats) -> None:
            coordinates(new_machine(self._model), rows, out)
            out *= placement.scale
            if placement.shift.any():
                out += placement.shift

        return write

    def error(self) -> Floats:
        # The outward drift is added because the points may lie outside the box.
        drift = self._model.drift
        return np.array(
            [float_above(a + b) for a, b in zip(drift.point, drift.outward, strict=True)]
        )
