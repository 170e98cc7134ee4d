"""A job: a box in a lattice, checked and planned once. It is the only way into the engines.

A point that cannot be decided is never left out by accident. Each way to a result raises
UndecidedError, unless the result itself lists such points, or the caller asks to be told of them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import repeat

from flint import arb

from ..choices import ENGINES, FLOAT_ENGINES
from ..engines.choosing import Planner
from ..engines.interface import Counter, FirstHalf, Lister, ShellLister, Tally, Use
from ..engines.small import SliceEngine
from ..engines.splits import TraceSplit
from ..engines.workers import Workers, thread_count
from ..errors import InputError, LimitError, one_of, whole_number
from ..exact.box import UNIT_CUBE, Box, in_dimension
from ..exact.slices import Slice, trace_range
from ..floats.model import FloatModel
from ..frames.frame import Frame
from ..frames.unit_frame import UnitFrame
from ..lattices.base import Lattice, check_lattice
from ..runtime import limits
from ..runtime.locks import cached_property
from . import known_answers
from .judge import Judge, Subtotal, Vector, rough_margins

Region = Box | Slice

MAX_BITS = 1 << 16
MAX_DIM = 64  # the join's weights are bytes, and an orbit has up to 2d points


def checked_box(lattice: Lattice, box: Box) -> Box:
    """Check that the lattice can be enumerated, and return the box with bounds for each axis."""
    check_lattice(lattice)
    if lattice.dim > MAX_DIM:
        raise LimitError(
            f"this job is past the dimension limit: points can be enumerated up to "
            f"dimension {MAX_DIM}, not {lattice.dim}"
        )
    return in_dimension(box, lattice.dim)


def checked_region(lattice: Lattice, region: Region) -> Region:
    box = checked_box(lattice, UNIT_CUBE if isinstance(region, Slice) else region)
    return region if isinstance(region, Slice) else box


@dataclass(frozen=True)
class Options:
    """How to run a job, as `count` describes it. Each process works out its own defaults."""

    engine: str | FloatModel = "auto"
    bits: int | None = None
    threads: int | None = None
    progress: bool = False
    memory: int | None = None  # bytes
    use: Use = Use.ORDINARY

    def __post_init__(self) -> None:
        if not isinstance(self.engine, FloatModel):
            one_of("the engine", self.engine, ENGINES)
        if self.engine in FLOAT_ENGINES:
            object.__setattr__(self, "engine", FloatModel(self.engine))
        if self.bits is not None:
            object.__setattr__(self, "bits", whole_number("bits", self.bits, 2, MAX_BITS))
            if isinstance(self.engine, FloatModel):
                raise InputError(
                    f"`bits` is for balls, which the {self.engine} engine does not use"
                )


DEFAULTS = Options()


class Job:
    """The points of a lattice in a box. A job counts them, and a `Listing` of it lists them.

    A `centre` fixes the origin of the frame, as a split by trace needs. For a slice, `box` is an
    open cube at the origin that holds it, against which the judge decides a point's signs.
    """

    def __init__(
        self,
        lattice: Lattice,
        region: Region,
        options: Options = DEFAULTS,
        *,
        centre: Sequence[int] | None = None,
    ) -> None:
        self.lattice, self.options, self._slice = lattice, options, None
        if isinstance(region, Slice):
            if options.engine != "auto" or options.bits is not None:
                raise InputError(
                    "a trace has one engine of its own, and takes no `engine` or `bits`"
                )
            least, most = trace_range(region)
            region = checked_box(lattice, Box(0, 2 * most, open=True))
            self._slice = SliceEngine(lattice, region, least, most)
        self.box = checked_box(lattice, region)
        self._threads = thread_count(options.threads)
        self._memory = limits.table_memory(options.memory)
        engine, bits, use = options.engine, options.bits, options.use
        self._planner = Planner(
            lattice, self.box, engine=engine, bits=bits, memory=self._memory, centre=centre, use=use
        )

    @property
    def frame(self) -> Frame:
        """The frame that estimates and shards refer to. An engine may have a simpler one."""
        return self._planner.frame

    def workers(self) -> Workers:
        return Workers(self._threads, progress=self.options.progress, memory=self._memory)

    def in_shards(self) -> Job:
        """The same job, with an engine that can split its count."""
        if self._slice is not None:
            raise InputError(
                "the elements of a trace are counted in one piece, so a `certificate`, a "
                "`checkpoint` and `shards` are not possible"
            )
        if self.options.use is Use.IN_SHARDS:
            return self
        return Job(self.lattice, self.box, replace(self.options, use=Use.IN_SHARDS))

    def centred_on(self, centre: Sequence[int]) -> Job:
        """The same job in the frame that has this origin and does not scale the box."""
        frame = self.frame
        if isinstance(frame, UnitFrame) and not frame.scaled and frame.shift == list(centre):
            return self
        return Job(self.lattice, self.box, self.options, centre=centre)

    def margins(self, undecided: Sequence[Vector]) -> tuple[arb, ...]:
        """The balls that leave these points in doubt."""
        return rough_margins(self.lattice, undecided, self.box, self.options.bits)

    # Counting

    @cached_property
    def counter(self) -> Counter:
        """The engine that counts. Planning it raises LimitError if the count is past a limit."""
        return self._slice or self._planner.counter(symmetric=self.options.bits is None)

    def check_count(self) -> None:
        """Refuse now a count that is past a limit."""
        _ = self.counter

    def load_counter(self) -> Counter:
        """Return the engine that counts, compiled and tried on a known answer."""
        known_answers.load(self.counter, self.lattice.dim, listing=False)
        return self.counter

    def count(self) -> int:
        """The number of points."""
        with self.workers() as workers:
            return self.subtotal(workers).count

    def subtotal(self, workers: Workers) -> Subtotal:
        """Count the points, and report how they were decided and which stayed undecided."""
        whole = 0  # the number of the only part
        found = self._judged([whole], lambda counter: zip(repeat(whole), counter.tallies(workers)))
        return found[whole]

    def shard_subtotals(
        self, split: TraceSplit, wanted: Sequence[int], workers: Workers
    ) -> dict[int, Subtotal]:
        """Count the `wanted` shards. The job must be `centred_on` the centre of the split."""
        return self._judged(wanted, lambda counter: counter.shard_tallies(split, wanted, workers))

    def subtotal_over(self, first_halves: Sequence[FirstHalf]) -> Subtotal:
        """Count with the reference engine the vectors that begin with these first halves."""
        tallies = self._planner.reference_tallies(first_halves)
        return Judge(self.frame, self.options.bits).add_tallies(tallies).subtotal()

    def _judged(
        self, parts: Sequence[int], tallies_of: Callable[[Counter], Iterator[tuple[int, Tally]]]
    ) -> dict[int, Subtotal]:
        """Give each part's tallies to a judge of its own, and return the subtotal of each part."""

        def subtotals(counter: Counter) -> dict[int, Subtotal]:
            judges = {part: Judge(counter.frame, self.options.bits) for part in parts}
            for part, tally in tallies_of(counter):
                judges[part].add_tallies([tally])
            return {part: judge.subtotal() for part, judge in judges.items()}

        found = subtotals(self.load_counter())
        if self.counter.symmetric and any(subtotal.ambiguous for subtotal in found.values()):
            # Each undecided point stands for others, and the caller is owed every one of them.
            return subtotals(self._planner.counter(symmetric=False))
        return found

    # The engines for a `Listing`

    @cached_property
    def lister(self) -> Lister:
        """The engine that lists. Planning it raises LimitError if the list is past a limit."""
        if self._slice is not None:
            limits.check("size", self._slice.frame.log_points, limits.MAX_LISTED, "points")
        return self._slice or self._planner.lister()

    def shell_lister(self) -> ShellLister:
        return self._planner.shell_lister()
