"""What every engine offers.

An engine works in a `Frame`, so its vectors are the frame's k', and not yet the user's k. It sorts
the points into those that are surely inside the box and those that are doubtful. The doubtful ones
go to the judge. If the box leaves out some faces, no point on a face may be called sure.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..frames.frame import BaseFrame, Frame
from .splits import Split, TraceSplit, slabs
from .workers import Workers

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Rows = NDArray[Any]
Writer = Callable[[Rows, NDArray[Any]], None]  # fills its second argument; safe on any thread


class Use(Enum):
    """What a caller will do with an engine, where that bears on the choice."""

    ORDINARY = "ordinary"
    ONE_OFF = "one-off"  # a single count in a new process, where loading numba takes a second
    IN_SHARDS = "in shards"  # the engine must be able to split its count


class Tally(NamedTuple):
    """Part of a count: the number of points that are surely `inside`, and the doubtful vectors.

    Under symmetry each doubtful vector stands for several points, and `weights` says how many.
    """

    inside: int
    doubtful: Rows
    weights: list[int]


class Candidates(NamedTuple):
    """Part of a listing, with a row for each point.

    `doubtful` holds the indices of the rows that the judge must decide. The rest are surely inside.
    """

    rows: Rows
    doubtful: NDArray[np.intp]


class Placement(NamedTuple):
    """The map p -> clip(p * scale + shift, low, high), axis by axis, in doubles."""

    scale: Floats
    shift: Floats
    low: Floats
    high: Floats


class FirstHalf(NamedTuple):
    """The first half k1 of some vectors, and how many first halves it stands for by symmetry."""

    vector: Sequence[int]
    weight: int = 1


class SmallShard(NamedTuple):
    """A shard small enough for the reference engine to recount, in about `loops` loops."""

    number: int
    loops: float
    first_halves: Sequence[FirstHalf]


class Engine(ABC):
    """An enumerator that has been planned for the box of one frame."""

    name: str
    certified = True  # whether a point that it calls sure is proved to be inside

    def __init__(self, frame: Frame) -> None:
        self._frame = frame

    @property
    def frame(self) -> BaseFrame:
        """The frame that the engine's vectors and points refer to."""
        return self._frame

    @abstractmethod
    def load(self) -> None:
        """Import and compile what is needed, so that this is not timed as part of the work."""


class Counter(Engine):
    """An engine that counts. If it is certified, its tallies hold each point exactly once.

    Any counter can be split into slabs, since a slab is just another box. Only those that follow
    the recursion of a Chebyshev lattice can count shards by trace.
    """

    symmetric = False  # whether a doubtful point may stand for several
    cost = 0.0  # very roughly, the seconds that the count takes on one core
    passes = math.inf  # into how many groups its shards can be put before the count slows down

    @abstractmethod
    def tallies(self, workers: Workers) -> Iterator[Tally]:
        """Count the box, and yield the result in parts."""

    def split(self, shards: int | None, workers: Workers) -> Split:
        """Cut the box into about `shards` shards of equal cost, and a few small ones to recheck."""
        return slabs(self._frame, shards, self.cost)

    def shard_tallies(
        self, split: TraceSplit, wanted: Sequence[int], workers: Workers
    ) -> Iterator[tuple[int, Tally]]:
        """Yield the tallies of the `wanted` shards, each with the number of its shard."""
        raise self._cannot_follow_traces()

    def small_shards(self, split: TraceSplit, workers: Workers) -> Iterator[SmallShard]:
        """Yield the shards that have so few first halves that the arb engine may recount them."""
        raise self._cannot_follow_traces()

    def _cannot_follow_traces(self) -> InputError:
        return InputError(
            f"the {self.name} engine cannot count the parts that this file records; "
            "use the `engine` auto, join or arb"
        )


class Lister(Engine):
    """An engine that lists. If it is certified, its candidates hold each point exactly once.

    A candidate is a row in the engine's own encoding. Writers turn rows into vectors or points.
    """

    @abstractmethod
    def candidates(self, workers: Workers) -> Iterator[Candidates]:
        """Yield the rows in blocks, in an order that depends on the box alone."""

    @abstractmethod
    def vector_writer(self, workers: Workers) -> Writer:
        """Return a function that writes the vector k' of each row."""

    @abstractmethod
    def coordinate_writer(self, placement: Placement, workers: Workers) -> Writer:
        """Return a function that writes the coordinates of each row.

        The function applies `placement` to doubles that are within `error()` of the frame's point
        p'.
        """

    @abstractmethod
    def error(self) -> Floats:
        """For each axis, a bound on the error of the engine's doubles for the coordinates p'."""


class ShellPart(NamedTuple):
    """Part of a centred cube: points near its boundary, and a count of points further inside."""

    inside: int  # the points that are proved to lie in the inner cube
    radii: Floats  # max |x_i| of each of the other points
    error: float  # a bound on the error of a radius
    largest: float  # a bound on a radius, both as it is and as it is computed
    weights: NDArray[np.uint8]  # how many points of that radius each stands for
    vectors: Callable[[NDArray[Any]], Rows]  # gives the vectors of some of them


class ShellLister(Engine):
    """An engine that lists the shell of a centred cube, and only counts what is further inside."""

    @abstractmethod
    def parts(self, half_width: float, workers: Workers) -> Iterator[ShellPart]:
        """Each point of the cube exactly once, and perhaps some just outside it.

        The inner cube has this `half_width`. Some of its points may be listed too.
        """
