"""Guesses at the time and memory of the join of cosets. Nothing here can make a result wrong."""

import math
from dataclasses import dataclass

import numpy as np

from ...errors import LimitError
from ...frames.estimates import log_sphere_points
from ...frames.reduced_frame import ReducedFrame
from ...runtime import limits
from ..costs import LEAF, LOG_HOPELESS_WORK, STEPS_PER_SECOND, log_sphere_seconds
from .bound import CosetPlan

_GRID_CELLS = 32000
_RADIUS = 0.82  # of the cube's shadow on a subspace, over sqrt(d)
_SETUP = 3e-3  # seconds
_SMALL = 0.04  # seconds: below this, the gain would not pay for loading more kernels
# In steps, for each axis: listing and indexing a y; listing and preparing an x; testing a leaf.
_PER_Y, _PER_X, _PER_LEAF = 150, 125, 5.0
_MOST_ROWS = 2**28
_FEW_COSETS = 1000
_BATCH_BYTES = 2000  # for each x in a thread's batches, and as much again to spare
MOST_PAIRS = 2**18  # in a batch of a listing
LOG_KEPT_PAIRS = 23  # a shorter list is found in one pass, and not counted first
MOST_KEPT_AT_ONCE = 2**21
HITS_ROOM = 8  # a batch of cosets near the centre has up to so many times the mean hits
_LISTING_MEMORY = 2**30  # more is taken only if no sublattice needs less


def row_bytes(dim: int, m: int) -> int:
    """The bytes for a row of Y: its doubles, its vector and keys twice over, and row numbers."""
    return 12 * (dim + 1) + 16 * m + 36


def grid_scale(plan: CosetPlan) -> float:
    """Return the cells per unit of length that keep every y within the grid."""
    half_width = max(1.0, float(np.max(plan.box[1] - plan.box[0])) / 2)
    return _GRID_CELLS / (half_width * math.sqrt(plan.sublattice.limit))


@dataclass(frozen=True)
class Choice:
    """A dimension for the sublattice, and what follows from it."""

    inner: int
    cosets: float
    steps: float
    memory: float
    budget: int

    @property
    def seconds(self) -> float:
        return _SETUP + self.steps / STEPS_PER_SECOND

    @property
    def may_be_empty(self) -> bool:
        """Whether to look for a coset in the box before the table is held to the limits."""
        return self.cosets <= _FEW_COSETS

    def check(self) -> None:
        limits.check("work", math.log2(self.steps), limits.MAX_JOIN_STEPS, "steps")
        limits.check_memory(math.log2(self.memory), memory=self.budget)

    def batch_size(self, threads: int) -> int:
        """Pick enough cosets to share each read of a node, but few enough to allow Ctrl-C."""
        longest = max(256, 2e8 * self.cosets / self.steps)
        roomiest = max(16, self.budget / (_BATCH_BYTES * (1 + threads)))
        return int(min(longest, roomiest, max(256, self.cosets / (8 * threads))))


def _option(frame: ReducedFrame, m: int, share: float, listing: bool, budget: int) -> Choice:
    """Estimate the work and the memory if the sublattice has dimension m."""
    dim, heights = frame.dim, np.diag(frame.triangulation[1])
    radius = _RADIUS * math.sqrt(dim)
    cosets = 2 ** log_sphere_points(radius, heights[:-m])[-1]
    wider = radius + _RADIUS * math.hypot(*heights[-m:]) / 2
    rows = 2 ** log_sphere_points(wider, heights[-m:])[-1]
    hits = 2**frame.log_points / cosets
    # A query tests the leaves that the boundary of its slice of the box may cut.
    side, reach = hits ** (1 / m), 1.3 * LEAF ** (1 / m)
    leaves = min(rows, (side + reach) ** m - max(side - reach, 0) ** m) / LEAF
    steps = dim * (_PER_Y * rows + share * cosets * (_PER_X + _PER_LEAF * leaves))
    memory = 2 * rows * row_bytes(dim, m) + listing * 32 * dim * cosets
    return Choice(m, share * cosets, steps, memory if rows < _MOST_ROWS else 2.0**80, budget)


def best_sublattice(frame: ReducedFrame, memory: int, *, halved: bool, listing: bool) -> Choice:
    """Pick the fastest sublattice that fits the memory, or the smallest if none fits."""
    rough = frame.log_points * (frame.dim - 1) / frame.dim
    if rough > LOG_HOPELESS_WORK:  # not worth reducing
        raise limits.refusal("work", rough, limits.MAX_JOIN_STEPS, "steps")
    wanted = min(memory, _LISTING_MEMORY) if listing else memory
    share = 0.5 if halved else 1.0
    options = [_option(frame, m, share, listing, memory) for m in range(1, frame.dim)]
    return min(options, key=lambda option: (max(option.memory, wanted), option.steps))


def _sphere_seconds(frame: ReducedFrame, listing: bool) -> float:
    # The last two factors allow for the sphere engine's pruning.
    seconds = math.exp2(min(log_sphere_seconds(frame), 500)) * 1.8 * 0.9**frame.dim
    if listing:  # it works out each point's coordinates from its vector
        seconds += math.exp2(frame.log_points) * (10 + frame.dim**2) * 1e-9
    return seconds


def beats_sphere(frame: ReducedFrame, memory: int, *, symmetric: bool, listing: bool) -> bool:
    """Whether the join of cosets is within the limits, and faster than the sphere engine.

    The times are for one core, so that the order of a list does not depend on the threads.
    """
    sphere_seconds = _sphere_seconds(frame, listing)
    if sphere_seconds < _SMALL:
        return False
    try:
        halved = symmetric and frame.is_centred
        choice = best_sublattice(frame, memory, halved=halved, listing=listing)
        choice.check()
    except LimitError:
        return False
    return choice.seconds < sphere_seconds
