"""Lets pickle and deepcopy take FLINT's balls, which our results hold. No bit changes."""

import copyreg
from typing import Any

from flint import acb, arb, arb_mat

Dyadic = tuple[int, int]  # a mantissa and an exponent


def _dyadic(point: arb) -> Dyadic:
    mantissa, exponent = point.man_exp()
    return int(mantissa), int(exponent)


def restore_ball(middle: Dyadic, radius: Dyadic) -> arb:
    ball, (mantissa, exponent) = arb(middle, radius), radius
    # arb rounds a radius up to its next 30-bit number, even if it is one. So start one below.
    spare = 30 - mantissa.bit_length()
    if mantissa and _dyadic(ball.rad()) != radius:
        for step in (1, 2):
            tighter = arb(middle, ((mantissa << spare + 1) - step, exponent - spare - 1))
            if _dyadic(tighter.rad()) == radius:
                return tighter
    return ball


def _reduce_ball(ball: arb) -> tuple[Any, ...]:
    if not ball.is_finite():
        return arb, ("nan",)
    return restore_ball, (_dyadic(ball.mid()), _dyadic(ball.rad()))


def register() -> None:
    copyreg.pickle(arb, _reduce_ball)
    copyreg.pickle(acb, lambda z: (acb, (z.real, z.imag)))
    copyreg.pickle(arb_mat, lambda m: (arb_mat, (m.nrows(), m.ncols(), m.entries())))
