"""The certified count at every scale of a range, a window of scales at a time."""

import logging
import math
from collections.abc import Callable, Generator, Iterator
from itertools import cycle
from typing import NamedTuple, TypeVar

import numpy as np

from ...engines.interface import Longs
from ...engines.workers import Workers, thread_count
from ...errors import InputError, LimitError, VerificationError
from ...exact.convert import to_integer
from ...exact.real import rational
from ...lattices.base import Lattice, check_lattice
from ...lattices.chebyshev import ChebyshevLattice
from ...runtime import limits
from ...runtime.environment import guarded_steps
from ..job import Job, Options
from .entering import CubeShell, entry_scale, near_integers

T = TypeVar("T")

MAX_SCALES = 2**40  # in one range
TABLE_BUDGET = 2**30  # bytes; with a window of counts beside the tables, that is under 2 GiB
_SHORT_WINDOW, _LONG_WINDOW = 2**22, 2**26
_LANE_BYTES = 32  # for each scale of a window: its bins, and those that wait to be read
_SMALL_TABLES = 2**36  # below this scale, several joins fit the memory together
_SCALES_PER_SECOND = 2**29  # a window is so long for each second that one count takes
_CROWD, _FEW_POINTS = 16, 2**22  # more points for each scale are a surprise, unless they are few
_FEW_SCALES = 16  # are counted singly at once: the points below the first scale may be the many
_POINTS_PER_SECOND, _LEAST_SECONDS = 2e7, 1e-3  # in a shell; and for any count


class ScaleRange:
    """The integer scales from `first` to `last` of a lattice, checked."""

    def __init__(
        self, lattice: Lattice, first: object, last: object, threads: int | None, progress: bool
    ) -> None:
        check_lattice(lattice)
        self.lattice, self._progress = lattice, progress
        self.first = to_integer("the first scale", first, least=1)
        self.last = to_integer("the last scale", last, least=1)
        if self.last < self.first:
            raise InputError(f"the last scale, {self.last}, is below the first, {self.first}")
        budget = min(TABLE_BUDGET, limits.memory_limit())
        self.options = Options(threads=thread_count(threads), memory=budget)

    @property
    def size(self) -> int:
        return self.last - self.first + 1

    def check_size(self) -> None:
        limits.check("work", math.log2(self.size), MAX_SCALES, "scales")

    def planned(self, plan: Callable[["ScaleRange"], T]) -> T:
        """Return `plan(self)`. A refusal for size gains the name of a range that `plan` accepts."""

        def plan_part(first: int, size: int) -> T:
            threads = self.options.threads
            return plan(ScaleRange(self.lattice, first, first + size - 1, threads, progress=False))

        singly = limits.powers_below(self.first), lambda m: plan_part(2**m, 1)
        shorter = limits.powers_below(self.size), lambda m: plan_part(self.first, 2**m)
        with (
            limits.naming_a_size(*singly, "the single scale 2^{}"),
            limits.naming_a_size(*shorter, "the first 2^{} scales of this range"),
        ):
            return plan(self)

    def progress_bar(self) -> Workers:
        return Workers(1, progress=self._progress)


class Window(NamedTuple):
    """The cube of scale first + i holds base + gains[i] points."""

    first: int
    base: int
    gains: Longs

    def count(self, i: int) -> int:
        return self.base + int(self.gains[i])

    def counts(self) -> Longs:
        if self.count(-1) >= 2**63:
            raise LimitError("these counts do not fit into int64")
        return self.gains + self.base


def _on_the_line(first: int, gains: Longs) -> Window:
    """In dimension 1 the cube of scale N holds the k with |k| <= N/2, and each enters at a tie."""
    gains[:] = (np.arange(len(gains)) + first % 2) // 2 * 2
    return Window(first, first // 2 * 2 + 1, gains)


def _counted_singly(lattice: Lattice, first: int, gains: Longs, options: Options) -> Window | None:
    """The window from a count at each scale, or None if listing its points is quicker.

    In a very skew lattice, billions of points can enter the cube between two scales.
    """

    def job(place: int) -> Job:
        return Job(lattice, lattice.cube(first + place), options)

    largest, base = job(len(gains) - 1), job(0).count()
    points = largest.count() - base
    worth = int(len(gains) * max(largest.counter.cost, _LEAST_SECONDS) * _POINTS_PER_SECOND)
    limits.check("work", math.log2(1 + min(points, worth)), limits.MAX_LISTED, "points to list")
    if points < worth and len(gains) > _FEW_SCALES:
        return None
    if points >= 2**63:
        raise LimitError("these counts do not fit into int64")
    logging.getLogger(__name__).info(
        "these cubes hold far more points than their scales suggest, so each is counted by itself"
    )
    for place in range(len(gains)):
        gains[place] = job(place).count() - base
    return Window(first, base, gains)


def _window(lattice: Lattice, first: int, gains: Longs, options: Options) -> Window:
    from .kernels import Bins, accumulate

    gains[:] = 0
    bins = Bins(np.zeros(len(gains), np.uint8), gains)
    base, doubtful, room = 0, 0, float(_CROWD * len(gains) + _FEW_POINTS)
    shell = CubeShell(lattice, rational(first), first + len(gains) - 1, first, options)
    for part in shell.entrants(with_inside=True):
        if (room := room - len(part.scales)) < 0:
            if window := _counted_singly(lattice, first, gains, options):
                return window
            room = math.inf
        base += part.inside
        if len(near := near_integers(part, part.error, bins)):
            doubtful += len(near)
            limits.check_doubtful(math.log2(doubtful))
            for k, weight in zip(
                part.vectors(near).tolist(), part.weights[near].tolist(), strict=True
            ):
                place = max(0, entry_scale(lattice, tuple(k)).first_integer - first)
                gains[place : place + 1] += weight  # nothing, if it enters after the window
    accumulate(bins)
    return Window(first, base, gains)


def windows(scales: ScaleRange) -> Iterator[Window]:
    """The counts in order. Each window is valid until the next is asked for.

    A range that is past a limit is refused at once.
    """
    scales.check_size()
    lattice = scales.lattice
    seconds = Job(lattice, lattice.cube(scales.last), scales.options).counter.cost
    length = int(min(max(_SHORT_WINDOW, seconds * _SCALES_PER_SECOND), _LONG_WINDOW))
    return guarded_steps(_windows(scales, min(length, scales.size)))


def _lanes(scales: ScaleRange, length: int) -> int:
    """How many windows to fill at once. One window's bins are filled by a single thread.

    Only short windows of the join are shared out, since a running window cannot be interrupted.
    """
    is_short = length <= 2 * _SHORT_WINDOW and scales.last < _SMALL_TABLES
    if not (is_short and isinstance(scales.lattice, ChebyshevLattice)):
        return 1
    room = (scales.options.memory or 0) // (_LANE_BYTES * length)
    return max(1, min(scales.options.threads or 1, room, scales.size // length))


def _windows(scales: ScaleRange, length: int) -> Generator[Window, None, None]:
    lanes, before = _lanes(scales, length), None
    threads, memory = (scales.options.threads or 1) // lanes, (scales.options.memory or 0) // lanes
    options = Options(threads=threads, memory=memory)
    # `Workers.map` is at most 2 * lanes windows ahead of the one that the caller holds.
    buffers = [np.empty(length + 1, np.int64) for _ in range(2 * lanes + 1 if lanes > 1 else 1)]

    def filled(task: tuple[int, Longs]) -> Window:
        # Each window starts on the last scale of the one before, and the two must agree there.
        start, bins = task
        first = max(scales.first, start - 1)
        gains = bins[: min(start + length, scales.last + 1) - first]
        if scales.lattice.dim == 1:
            return _on_the_line(first, gains)
        return _window(scales.lattice, first, gains, options)

    tasks = zip(range(scales.first, scales.last + 1, length), cycle(buffers))
    with scales.progress_bar() as bar, Workers(lanes) as pool:
        for window in pool.map(filled, tasks) if lanes > 1 else map(filled, tasks):
            if before not in (None, window.count(0)):
                raise VerificationError(
                    f"two passes give {before} and {window.count(0)} points at "
                    f"N = {window.first}; please report this bug"
                )
            overlap, before = int(before is not None), window.count(-1)
            bar.advance((len(window.gains) - overlap) / scales.size)
            yield Window(window.first + overlap, window.base, window.gains[overlap:])
