"""Guesses at time and memory, the refusals based on them, and the tuning of the range search.

Several engines share these guesses. None of them can make a result wrong.
"""

import math
from collections.abc import Sequence

import numpy as np
from flint import arb

from ..exact.balls import precision
from ..frames.estimates import log_loop_steps, log_sphere_points
from ..frames.frame import Frame
from ..frames.reduced_frame import ReducedFrame
from ..runtime import limits
from ..runtime.limits import check_doubtful
from .interface import Floats

_SPHERE_LOOPS_PER_SECOND = 5e7
_ARB_LOOPS_PER_SECOND = 2e4
LEAF = 32  # points in a leaf of the tree, and children of a node
STEPS_PER_SECOND = 2e9
WIDEST, WIDEST_FOR_FOLDED = np.array([-1]), np.array([-2])  # cuts that the data choose
SPARE_PAIRS = 1024  # room for doubtful pairs
THREAD_POINTS = 1 << 14  # fewer are not worth a thread
LARGE_TABLE = 1 << 18  # more points are split a step at a time
HUGE_TABLE = 1 << 22  # a step over more goes to another thread, to leave this one free for Ctrl-C
DIRECT_ROWS = 1 << 12  # in the direct engine's longest loop; past this the others are faster
ONE_OFF_ROWS = 1 << 19  # the same, where the others would first have to load numba
LOG_ONE_OFF_LOOPS = 12  # log2 of the loops that the arb engine runs in a fifth of a second
LOG_HOPELESS_WORK = 64  # log2 of a number of steps far past every limit


def log_sphere_steps(frame: ReducedFrame) -> float:
    """Estimate log2 of the loops that search the sphere, from the volumes of its projections."""
    dim = frame.dim
    rough = frame.log_points * (dim - 1) / dim
    if dim == 1 or rough > LOG_HOPELESS_WORK:  # too large a box to be worth reducing
        return rough
    loops = log_sphere_points(math.sqrt(dim), np.diag(frame.triangulation[1])[:-1])
    return float(np.logaddexp2.reduce(loops))


def log_sphere_seconds(frame: ReducedFrame) -> float:
    return log_sphere_steps(frame) - math.log2(_SPHERE_LOOPS_PER_SECOND)


def checked_sphere_seconds(frame: ReducedFrame) -> float:
    """Estimate the sphere engine's time, and refuse a job past that engine's limit."""
    log_steps = log_sphere_steps(frame)
    limits.check("work", log_steps, limits.MAX_SPHERE_STEPS, "loops")
    return math.exp2(log_steps) / _SPHERE_LOOPS_PER_SECOND


def check_band(frame: ReducedFrame, faces: Floats) -> None:
    """Refuse a box with too many points between its inner and its outer faces."""
    low, high, inner_low, inner_high = faces
    share = float(np.sum((inner_low - low + high - inner_high) / (high - low)))
    limits.check_doubtful(frame.log_points + math.log2(share))


def log_arb_steps(frame: Frame) -> float:
    if isinstance(frame, ReducedFrame):
        return log_sphere_steps(frame)
    return float(log_loop_steps(frame.widths))


def checked_arb_seconds(frame: Frame) -> float:
    """Estimate the arb engine's time, and refuse a job past that engine's limit."""
    log_steps = log_arb_steps(frame)
    advice = "; the default engine is far faster"
    limits.check("work", log_steps, limits.MAX_ARB_STEPS, "loops", advice)
    return math.exp2(log_steps) / _ARB_LOOPS_PER_SECOND


def most_doubtful(frame: Frame) -> float:
    """Return how many doubtful points the arb engine may meet before it gives up.

    Rounding can widen the loops beyond any estimate from the box, so doubt has a limit of its own.
    """
    return min(limits.MAX_DOUBTFUL, 3e4 + 8 * math.exp2(min(frame.log_points, 61)))


def check_blur(frame: Frame, lower: Sequence[arb], upper: Sequence[arb]) -> None:
    """Refuse bounds so blurred that too many points would be in doubt."""
    with precision(64):
        widths = [c - b for b, c in zip(lower, upper, strict=True)]
        blurs = [b.rad() + c.rad() for b, c in zip(lower, upper, strict=True)]
        outer = [width.abs_upper() + arb((1, -(2**20))) for width in widths]
        share = sum((2 * blur / width for blur, width in zip(blurs, outer, strict=True)), arb(0))
        if share > 0:
            growth = sum(float(width.log_base(2)) for width in outer) - float(frame.widths.sum())
            check_doubtful(frame.log_points + growth + min(0.0, float(share.log_base(2))))


def largest_piece(points: int, threads: int) -> int:
    """Return the most points of a table that one thread should sort into leaves in one go."""
    return max(THREAD_POINTS, min(LARGE_TABLE, points * 3 // (2 * threads)))
