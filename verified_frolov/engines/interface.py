"""What every engine offers. Engines work in a `Frame`, so their vectors are k'."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .workers import Workers

Floats = NDArray[np.float64]
Longs = NDArray[np.int64]
Rows = NDArray[Any]
Writer = Callable[[Rows, NDArray[Any]], None]  # fills its second argument; safe on any thread


class Tally(NamedTuple):
    """Part of a count: `inside` sure points, and doubtful ones that each stand for `weights`."""

    inside: int
    doubtful: Rows
    weights: list[int]


class Candidates(NamedTuple):
    """Part of a listing, one row for each point. All are inside but those at `doubtful`."""

    rows: Rows
    doubtful: NDArray[np.intp]


class Placement(NamedTuple):
    """The map p -> clip(p * scale + shift, low, high), axis by axis, in doubles."""

    scale: Floats
    shift: Floats
    low: Floats
    high: Floats


class Traces(NamedTuple):
    """Shard j holds the x with cuts[j - 1] <= the sum of the x_i^power < cuts[j]."""

    power: int
    cuts: tuple[int, ...]


class Engine(Protocol):
    name: str
    certified: bool  # whether its word on a point is proof

    def load(self) -> None:
        """Import and compile what is needed, so that it is not timed."""


class Counter(Engine, Protocol):
    """If certified, its tallies hold each point of the box exactly once."""

    symmetric: bool  # whether a doubtful point may stand for several
    cost: float  # very roughly, the seconds that it takes on one core

    def tallies(self, workers: Workers) -> Iterator[Tally]: ...


class Lister(Engine, Protocol):
    """If certified, its candidates hold each point of the box exactly once."""

    def candidates(self, workers: Workers) -> Iterator[Candidates]:
        """The rows come in an order that depends on the box alone."""

    def vector_writer(self, workers: Workers) -> Writer:
        """Gives k' for each row."""

    def coordinate_writer(self, placement: Placement, workers: Workers) -> Writer:
        """Gives the placement of a double within `error()` of p', for each row."""

    def error(self) -> Floats: ...
