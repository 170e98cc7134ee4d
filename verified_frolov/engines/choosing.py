"""Picking the frame and the engine for a job. The choice depends on the job alone.

Planning an engine compiles nothing. It raises LimitError if the job is past a limit.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, cast

from ..errors import InputError, LimitError
from ..exact.box import Box
from ..floats.model import FloatModel
from ..frames.frame import Frame
from ..frames.reduced_frame import ReducedFrame
from ..frames.unit_frame import UnitFrame
from ..lattices.base import Lattice
from ..lattices.chebyshev import ChebyshevLattice, require_chebyshev
from ..runtime import limits
from ..runtime.locks import cached_property
from . import costs
from .arb import ArbEngine, tallies_over
from .cosets import CosetCounter, CosetLister, beats_sphere
from .direct import MAX_DIM, DirectEngine
from .floating import FloatEngine
from .interface import Counter, Engine, FirstHalf, Lister, ShellLister, Tally, Use
from .join import JoinCounter, JoinLister, JoinShells
from .planar import PlanarEngine
from .sphere import SphereEngine


class Planner:
    """Plans the engines for one box.

    `engine` is the name of a certified engine or a float model, `bits` limits the precision of
    balls, and `memory` is the bytes that tables may take. With a `centre`, the frame of a Chebyshev
    lattice has that vector as its origin. `use` says what the caller will do with the engine.
    """

    def __init__(
        self,
        lattice: Lattice,
        box: Box,
        *,
        engine: str | FloatModel,
        bits: int | None,
        memory: int,
        centre: Sequence[int] | None = None,
        use: Use = Use.ORDINARY,
    ) -> None:
        if isinstance(engine, FloatModel):
            require_chebyshev(lattice, f"the {engine} engine")
        if lattice.dim == 1 and engine in ("sphere", "cosets"):
            engine = "arb"  # there is nothing to join or prune, and its one line takes no time
        self.lattice, self.box, self.centre, self.use = lattice, box, centre, use
        self.engine, self.bits, self.memory = engine, bits, memory

    @cached_property
    def frame(self) -> Frame:
        """The frame of every engine but the direct one."""
        lattice, box = self.lattice, self.box
        if isinstance(self.engine, FloatModel):
            return UnitFrame(lattice, box, [0] * lattice.dim)  # the box as given
        if isinstance(lattice.primal, ChebyshevLattice) and self.engine not in ("sphere", "cosets"):
            return UnitFrame(lattice, box, self.centre)
        return ReducedFrame(lattice, box)

    def counter(self, *, symmetric: bool) -> Counter:
        """Plan the engine that counts. With `symmetric`, one point may stand for its images."""
        return cast(Counter, self._planned(_Task(self, listing=False, symmetric=symmetric)))

    def lister(self) -> Lister:
        """Plan the engine that lists. The order of the points does not depend on the `use`."""
        return cast(Lister, self._planned(_Task(self, listing=True, symmetric=False)))

    def _planned(self, task: _Task) -> Engine:
        if isinstance(self.engine, FloatModel):
            return FloatEngine(task.frame, self.engine)
        if self.engine == "auto":
            offers = (entry.offer(task) for entry in ENGINES.values() if entry.applies(task))
            return next(offer for offer in offers if offer is not None)
        entry = ENGINES[self.engine]
        if not entry.applies(task):
            raise InputError(f"the {self.engine} engine is only for {entry.scope}")
        return entry.plan(task)

    def shell_lister(self) -> ShellLister:
        """For a centred cube of a Chebyshev lattice, planned with the origin as its `centre`."""
        if not isinstance(self.frame, UnitFrame):
            raise TypeError("only the join lists shells")
        return JoinShells(self.frame, self.memory)

    def reference_tallies(self, first_halves: Sequence[FirstHalf]) -> Iterator[Tally]:
        """Count over a few first halves with the arb engine, even in a box past its limit."""
        return tallies_over(self.frame, first_halves)


class _Task(NamedTuple):
    """A box to count or to list."""

    planner: Planner
    listing: bool
    symmetric: bool

    @property
    def dim(self) -> int:
        return self.planner.lattice.dim

    @property
    def frame(self) -> Any:
        if self.listing:
            limits.check("work", self.planner.frame.log_points, limits.MAX_LISTED, "points to list")
        return self.planner.frame

    @property
    def is_one_off(self) -> bool:
        """Whether to avoid numba. In the plane, the planar engine does that for any box."""
        is_free = self.planner.bits is None and self.planner.centre is None
        return self.planner.use is Use.ONE_OFF and is_free and not self.listing and self.dim > 2


def _direct(task: _Task) -> Engine:
    if engine := DirectEngine.attempt(task.planner.lattice, task.planner.box, costs.ONE_OFF_ROWS):
        return engine
    raise LimitError("this box is too large, too thin or too distant for the direct engine")


def _offer_direct(task: _Task) -> Engine | None:
    rows = costs.ONE_OFF_ROWS if task.is_one_off else costs.DIRECT_ROWS
    is_free = task.planner.bits is None and task.planner.centre is None
    return DirectEngine.attempt(task.planner.lattice, task.planner.box, rows) if is_free else None


def _arb(task: _Task) -> Engine:
    return ArbEngine(task.frame, task.planner.bits)


def _offer_arb(task: _Task) -> Engine | None:
    is_short = task.is_one_off and costs.log_arb_steps(task.frame) < costs.LOG_ONE_OFF_LOOPS
    return _arb(task) if is_short or task.dim == 1 else None


def _join(task: _Task) -> Engine:
    if task.listing:
        return JoinLister(task.frame)
    return JoinCounter(task.frame, task.planner.memory, symmetric=task.symmetric)


def _cosets(task: _Task) -> Engine:
    if task.listing:
        return CosetLister(task.frame, task.planner.memory)
    return CosetCounter(task.frame, task.planner.memory, symmetric=task.symmetric)


def _offer_cosets(task: _Task) -> Engine | None:
    if beats_sphere(
        task.frame, task.planner.memory, symmetric=task.symmetric, listing=task.listing
    ):
        with suppress(LimitError):
            return _cosets(task)
    return None


def _sphere(task: _Task) -> Engine:
    return SphereEngine(task.frame)


class _Entry(NamedTuple):
    scope: str  # the tasks for which `applies` is true, in words
    applies: Callable[[_Task], bool]
    plan: Callable[[_Task], Engine]  # when it is asked for by name
    offer: Callable[[_Task], Engine | None]  # for "auto"; None leaves the task to a later engine


# The certified engines, in the order in which "auto" asks them.
ENGINES = {
    "direct": _Entry(
        f"exact boxes in dimensions 2 to {MAX_DIM}, with no certificate or checkpoint",
        lambda task: (
            2 <= task.dim <= MAX_DIM
            and task.planner.box.is_exact
            and task.planner.use is not Use.IN_SHARDS
        ),
        _direct,
        _offer_direct,
    ),
    "arb": _Entry("any box", lambda _: True, _arb, _offer_arb),
    "planar": _Entry(
        "counts of exact boxes in dimension 2",
        lambda task: task.dim == 2 and task.planner.box.is_exact and not task.listing,
        lambda task: PlanarEngine(task.frame),
        lambda task: PlanarEngine(task.frame) if task.planner.bits is None else None,
    ),
    "join": _Entry(
        "the Chebyshev lattices and their duals, from dimension 2 on",
        lambda task: task.dim > 1 and isinstance(task.planner.lattice.primal, ChebyshevLattice),
        _join,
        _join,
    ),
    "cosets": _Entry("any box", lambda _: True, _cosets, _offer_cosets),
    "sphere": _Entry("any box", lambda _: True, _sphere, _sphere),
}
