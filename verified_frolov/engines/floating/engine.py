"""The float enumerator behind the common interface."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ...choices import ROUNDINGS
from ...errors import InputError
from ...exact.balls import float_above
from ...floats.drift import RoundedBox
from ...floats.model import FloatModel
from ...frames.estimates import log_loop_steps, log_widths, share_of
from ...frames.frame import Frame
from ...runtime import limits
from ..algorithms import Update, schedule
from ..interface import Floats, Placement, Rows, Tally, Writer
from ..nested_loops import LineEngine
from ..workers import Workers

if TYPE_CHECKING:
    from .kernels import Machine

_LOOPS_PER_SECOND = 1e8
_ROUNDS_AT_ONCE = 1 << 22
_LINES_AT_ONCE = 1 << 12


def step_table(level: int) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """Encode Algorithm 2's schedule for the kernels, as the `steps` and `rounds` of a Machine."""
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


def new_machine(box: RoundedBox) -> Machine:
    """The arrays of Algorithm 2, with the box and the diagonals filled in."""
    from .kernels import Machine

    level, dtype, model = box.dim.bit_length() - 1, box.format.dtype, box.model
    alpha, beta, gamma = np.zeros((3, (level + 1) * box.dim), dtype)
    beta[-box.dim :], gamma[-box.dim :] = box.lower, box.upper
    diagonal, inverse = (np.array([0.5, *table], dtype) for table in (box.table, box.reciprocals))
    arrays = *step_table(level), alpha, beta, gamma, diagonal, inverse
    return Machine(*arrays, model.divide, model.fma, ROUNDINGS.index(model.rounding))


def reached(box: RoundedBox, vectors: Rows, workers: Workers) -> NDArray[np.bool_]:
    """For each vector, whether a float run in a hardware format gets to it."""
    from .kernels import replay

    rows, found = np.ascontiguousarray(vectors, np.int64), np.empty(len(vectors), np.bool_)
    workers.fill(lambda s: replay(new_machine(box), rows[s], found[s]), len(rows), box.dim // 4 + 1)
    return found


def reached_in_cubes(
    box: RoundedBox, half_widths: Iterable[Fraction], vectors: Iterable[Rows]
) -> Iterator[NDArray[np.bool_]]:
    """The same for a block of vectors in each of many centred cubes, none larger than `box`.

    The half-widths must be numbers of the box's format.
    """
    from .kernels import replay

    machine = new_machine(box)
    for half_width, block in zip(half_widths, vectors, strict=True):
        machine.beta[-box.dim :], machine.gamma[-box.dim :] = -float(half_width), float(half_width)
        found = np.empty(len(block), np.bool_)
        replay(machine, np.ascontiguousarray(block, np.int64), found)
        yield found


class FloatEngine(LineEngine):
    """Algorithm 2 on one thread, on the box as given. It doubts nothing and proves nothing."""

    certified = False

    def __init__(self, frame: Frame, model: FloatModel) -> None:
        if model.format.dtype is None:
            raise InputError(
                f"only float32 and float64 can be run; an audit replays {model.format}"
            )
        self.name = str(model.format)
        super().__init__(frame)
        self._box = RoundedBox(frame.box, model)
        widths = frame.widths if self._box.given is frame.box else log_widths(self._box.given)
        steps = float(log_loop_steps(widths))
        limits.check("work", steps, limits.MAX_FLOAT_STEPS, "loops")
        self.cost = 2**steps / _LOOPS_PER_SECOND

    def load(self) -> None:
        next(self._run(budget=0, room=0))

    def _run(self, budget: int, room: int) -> Iterator[tuple[int, Rows]]:
        """Run `budget` rounds at a time, and yield each stretch's count and up to `room` lines."""
        from .kernels import enumerate_lines

        dim, machine, depth = self._box.dim, new_machine(self._box), 0
        k, last = np.zeros((2, dim), np.int64)
        loops = limits.Meter(limits.MAX_FLOAT_STEPS, "loops")
        while depth >= 0:
            lines = np.empty((room, dim + 1), np.int64)
            depth, points, used = enumerate_lines(machine, k, last, depth, budget, lines)
            loops.add(used if 0 < used == room or depth < 0 else budget)
            yield points, lines[:used]

    def tallies(self, workers: Workers) -> Iterator[Tally]:
        for points, _ in self._run(_ROUNDS_AT_ONCE, room=0):
            workers.advance(share_of(points, self._frame.log_points))
            yield Tally(points, np.empty((0, self._box.dim), np.int64), [])

    def _lines(self) -> Iterator[Rows]:
        for _, lines in self._run(_ROUNDS_AT_ONCE, _LINES_AT_ONCE):
            yield np.hstack([lines, lines[:, -2:]])  # it is sure of whatever it finds possible

    def coordinate_writer(self, placement: Placement, workers: Workers) -> Writer:
        """Return a writer of the points as the float run computes them, without clipping."""
        from .kernels import coordinates

        def write(rows: Rows, out: Floats) -> None:
            coordinates(new_machine(self._box), rows, out)
            out *= placement.scale
            if placement.shift.any():
                out += placement.shift

        return write

    def error(self) -> Floats:
        # The outward drift is added because the points may lie outside the box.
        drift = self._box.drift
        return np.array(
            [float_above(a + b) for a, b in zip(drift.point, drift.outward, strict=True)]
        )
