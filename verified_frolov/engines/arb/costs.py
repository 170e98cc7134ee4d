"""Guesses at the arb engine's work. Nothing here can make a result wrong."""

import math

from ...frames.estimates import log_loop_steps
from ...frames.frame import Frame
from ...frames.reduced_frame import ReducedFrame
from .. import limits
from ..sphere.costs import log_ball_steps

_LOOPS_PER_SECOND = 2e4


def log_arb_steps(frame: Frame) -> float:
    if isinstance(frame, ReducedFrame):
        return log_ball_steps(frame)
    return float(log_loop_steps(frame.widths))


def checked_seconds(frame: Frame) -> float:
    log_steps = log_arb_steps(frame)
    advice = "; the default engine is far faster"
    limits.check("work", log_steps, limits.MAX_ARB_STEPS, "loops", advice)
    return math.exp2(log_steps) / _LOOPS_PER_SECOND


def most_doubtful(frame: Frame) -> float:
    """Rounding widens the loops beyond any estimate from the box, so doubt is limited too."""
    return min(limits.MAX_DOUBTFUL, 3e4 + 8 * math.exp2(min(frame.log_points, 61)))
