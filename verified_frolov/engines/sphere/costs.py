"""Guesses at the sphere engine's work. Nothing here can make a result wrong."""

import math

import numpy as np

from ...frames.reduced_frame import ReducedFrame
from .. import limits
from ..interface import Floats

_LOOPS_PER_SECOND = 5e7


def log_ball_steps(frame: ReducedFrame) -> float:
    """log2 of the loops that visit the ball, from the volumes of its projections."""
    dim = frame.dim
    rough = frame.log_points * (dim - 1) / dim
    if dim == 1 or rough > 64:  # too large a box to be worth reducing
        return rough
    loops, level, volume = [0.0], 0.0, 0.0
    for j, height in enumerate(np.log2(np.diag(frame.triangulation[1]))[:-1], 1):
        larger = j / 2 * math.log2(math.pi * dim) - math.lgamma(j / 2 + 1) / math.log(2)
        # However far apart the layers are, the one through the origin is visited.
        level, volume = max(0.0, level + larger - volume - height), larger
        loops.append(level)
    return float(np.logaddexp2.reduce(loops))


def log_seconds(frame: ReducedFrame) -> float:
    return log_ball_steps(frame) - math.log2(_LOOPS_PER_SECOND)


def checked_seconds(frame: ReducedFrame) -> float:
    log_steps = log_ball_steps(frame)
    limits.check("work", log_steps, limits.MAX_SPHERE_STEPS, "loops")
    return math.exp2(log_steps) / _LOOPS_PER_SECOND


def check_band(frame: ReducedFrame, faces: Floats) -> None:
    """Refuse a box with too many points between its inner and its outer faces."""
    low, high, inner_low, inner_high = faces
    share = float(np.sum((inner_low - low + high - inner_high) / (high - low)))
    limits.check_doubtful(frame.log_points + math.log2(share))
