"""Lets pickle and deepcopy take FLINT's balls, which our results hold. No bit changes."""

import copyreg
from typing import Any

from flint import acb, arb, arb_mat

Dyadic = tuple[int, int]  # a mantissa and an exponent


def _dyadic(point: arb) -> Dyadic:
    mantissa, exponent = point.man_exp()
    return int(mantissa), int(exponent)


def restore_ball(middle: Dyadic, radius: Dyadic) -> arb:
    mantissa, exponent = radius
    # arb rounds a radius up to the next 30-bit number, so give it one that is just too small.
    return arb(middle, ((mantissa << 80) - 1, exponent - 80) if mantissa else 0)


def _reduce_ball(ball: arb) -> tuple[Any, ...]:
    if not ball.is_finite():
        return arb, ("nan",)
    return restore_ball, (_dyadic(ball.mid()), _dyadic(ball.rad()))


def register() -> None:
    copyreg.pickle(arb, _reduce_ball)
    copyreg.pickle(acb, lambda z: (acb, (z.real, z.imag)))
    copyreg.pickle(arb_mat, lambda m: (arb_mat, (m.nrows(), m.ncols(), m.entries())))
