"""The cube at which a float run begins to reach a vector. Beside that cube the run errs most."""

from bounds.truth import NUDGE, true_point

import verified_frolov as vf
from verified_frolov.floats.drift import RoundedBox
from verified_frolov.rounding.replay import Emulator


def rounded_cube(half_width, dim, model):
    return RoundedBox(vf.Box([-half_width] * dim, [half_width] * dim), model)


def last_and_first(k, model):
    """Two neighbours in the format: the last half-width to miss k, and the first to reach it.

    Rounding is monotone, so a run that reaches k in one cube reaches it in every larger cube.
    """
    dim, number_format = len(k), model.format

    def reaches(half_width):
        return Emulator(rounded_cube(half_width, dim, model)).replay(k).is_reached

    def before(half_width):
        return half_width - number_format.ulp(half_width - NUDGE)

    first = number_format.round(max(abs(true_point(vf.chebyshev_lattice(dim), k))))
    while not reaches(first):
        first += number_format.ulp(first)
    while reaches(before(first)):
        first = before(first)
    return before(first), first
