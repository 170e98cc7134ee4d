"""The join behind the common interfaces. For d >= 2."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from ...errors import LimitError, SetupError
from ...exact.balls import float_above, float_below
from ...frames.unit_frame import UnitFrame
from ...lattices.chebyshev import ChebyshevLattice
from .. import interface
from ..costs import STEPS_PER_SECOND, check_blur
from ..interface import (
    Candidates,
    Counter,
    Engine,
    Floats,
    Lister,
    ShellLister,
    ShellPart,
    Tally,
    Writer,
)
from ..splits import Split, TraceSplit
from ..workers import Workers
from . import costs
from .bound import down, up
from .plan import Part, Plan

if TYPE_CHECKING:
    from .tables import Join
    from .tiles import DominanceTiles, Tiles

_MOST_COORDINATE = 2.0**50  # keeps the plan's doubles far from overflow


class _Planned(Engine):
    """What counting and listing share: the plan of the tables, and the bounds for sure points."""

    name = "join"
    _frame: UnitFrame

    def __init__(self, frame: UnitFrame, part: Part) -> None:
        super().__init__(frame)
        costs.check_rough_work(frame)
        (low, inner_low), (inner_high, high) = (
            np.array([(float_below(bound), float_above(bound)) for bound in side]).T
            for side in frame.bounds
        )
        if not max(-low.min(), high.max()) < _MOST_COORDINATE:
            raise LimitError("the box is too far from the centre that it is measured from")
        check_blur(frame, *frame.bounds)
        self.plan = plan = Plan(low.copy(), high.copy(), part)
        # The box rounded inward, and then shrunk by the band: a point within it is sure.
        self._inner = up(inner_low + plan.band), down(inner_high - plan.band)

    def load(self) -> None:
        _load_kernels()


class JoinCounter(_Planned, Counter):
    """With `symmetric`, a cube is counted from one x of each Galois orbit."""

    def __init__(self, frame: UnitFrame, memory: int, *, symmetric: bool) -> None:
        self.symmetric = symmetric and frame.is_cube
        part = Part.ALL
        if self.symmetric:
            part = Part.SIGNED_ORBITS if frame.is_centred else Part.ORBITS
        super().__init__(frame, part)
        self.costs = costs.CountCosts(self.plan, memory)
        self.cost = self.costs.work / STEPS_PER_SECOND
        self.passes = self.costs.passes
        self._tiles: Tiles | DominanceTiles | None = None
        self._lock = threading.Lock()

    def load(self) -> None:
        super().load()
        _load_counting(min(self.plan.dim, 8))
        if self.costs.by_dominance:
            _load_dominance()

    def tallies(self, workers: Workers) -> Iterator[Tally]:
        return (tally for _, tally in self._tiled(None, workers).tallies(self._inner, [0], workers))

    def _tiled(self, split: TraceSplit | None, workers: Workers) -> Tiles | DominanceTiles:
        """The tables, which are kept for the next group of shards of the same split."""
        from .tiles import DominanceTiles, Tiles

        workers.total_work = self.costs.work
        with self._lock:
            if self._tiles is None or self._tiles.split != split:
                kind = DominanceTiles if self.costs.by_dominance else Tiles
                self._tiles = kind(self.plan, split, workers)
            return self._tiles

    def split(self, shards: int | None, workers: Workers) -> Split:
        from .splitting import even_traces

        frame = self._frame
        if frame.scaled or frame.dim < 4 or not isinstance(frame.lattice, ChebyshevLattice):
            return super().split(shards, workers)
        return even_traces(self.plan, tuple(frame.shift), shards, self.cost, workers)

    def _check_traces(self, split: TraceSplit) -> None:
        if not self.plan.left.has_exact_traces(split.power):
            raise LimitError(f"traces of the power {split.power} are too large for this box")

    def shard_tallies(
        self, split: TraceSplit, wanted: Sequence[int], workers: Workers
    ) -> Iterator[tuple[int, Tally]]:
        self._check_traces(split)
        return self._tiled(split, workers).tallies(self._inner, wanted, workers)

    def small_shards(self, split: TraceSplit, workers: Workers) -> Iterator[interface.SmallShard]:
        from .splitting import shards_of_few_rows

        self._check_traces(split)
        return shards_of_few_rows(self.plan, split, workers)


class JoinShells(_Planned, ShellLister):
    """For a centred cube of a Chebyshev lattice, in the frame that leaves the cube as it is.

    A count lists the pairs between its inner and its outer bounds, as doubtful ones. So the shell
    is what a count finds doubtful if its inner bounds are those of the inner cube.
    """

    def __init__(self, frame: UnitFrame, memory: int) -> None:
        if not (frame.is_cube and frame.is_centred):
            raise ArithmeticError("the join lists shells only of centred cubes")
        super().__init__(frame, Part.SIGNED_ORBITS)
        costs.CountCosts(self.plan, memory)  # this checks the limits

    def parts(self, half_width: float, workers: Workers) -> Iterator[ShellPart]:
        from .tiles import Tiles

        plan = self.plan
        sure = down(half_width - plan.band)
        share = 1 - (half_width / plan.upper[0]) ** plan.dim
        for join, queries in Tiles(plan, None, workers, counting=False).joins(workers):
            yield from join.shell((-sure, sure), share, workers, queries.rows(0))
            del join, queries


class JoinLister(_Planned, Lister):
    """Lists each point as a pair of a row of X and a row of Y."""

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

    def coordinate_writer(self, placement: interface.Placement, workers: Workers) -> Writer:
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
    """Compile the kernels that count in this dimension, by running them on a tiny box."""
    from .tiles import Tiles

    with Workers(1) as workers:
        plan = Plan(-np.ones(dim), np.ones(dim), Part.ORBITS)
        list(Tiles(plan, None, workers).tallies(plan.outer, [0], workers))


@cache
def _load_dominance() -> None:
    """Compile the kernels of dominance, and try them on a cube that the tree counts too."""
    from .tiles import DominanceTiles, Tiles

    plan, found = Plan(np.full(8, -20.0), np.full(8, 20.0), Part.SIGNED_ORBITS), set()
    inner = plan.lower + 1e-5, plan.upper - 1e-5  # so that there are doubtful pairs
    with Workers(1) as workers:
        for kind in (Tiles, DominanceTiles):
            tallies = [t for _, t in kind(plan, None, workers).tallies(inner, [0], workers)]
            found.add((sum(t.inside for t in tallies), sum(sum(t.weights) for t in tallies)))
    if len(found) > 1:
        raise SetupError(
            "two ways to count a test box differ, so this installation cannot be trusted"
        )
