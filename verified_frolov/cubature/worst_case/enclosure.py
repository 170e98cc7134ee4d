"""An enclosure of a rule's worst-case error e, by the cheaper of two methods.

The square is e^2 = I - 2 sum w_i R(x_i) + sum w_i w_j K(x_i, x_j), with K, R and I from `space.py`.
"""

from flint import arb

from ...engines.workers import Workers
from ...exact.balls import magnitude, precision, to_ball
from . import costs, dominance, pairs, space
from .limbs import Source
from .space import Orders

_ACCURACY = 22  # bits of the result
_METHODS = {"pairs": pairs.sums, "dominance": dominance.sums}


def squared_error(source: Source, orders: Orders, method: str, limbs: int, workers: Workers) -> arb:
    """Enclose e^2, with so many limbs of the method's own size."""
    single, double = _METHODS[method](source, orders, limbs, workers)
    with precision(64 * limbs + 128):
        square: arb = to_ball(space.over_axes(space.double_integral, orders)) - 2 * single + double
    return square


def enclose_error(
    source: Source, count: int, orders: Orders, workers: Workers, *, relative: bool
) -> arb:
    """The worst-case error of a rule of `count` nodes, with more limbs until it is sharp."""
    bits = costs.first_bits(count, orders)
    while True:
        square = squared_error(source, orders, *costs.plan(count, orders, bits), workers)
        if square > 0 and square.rel_accuracy_bits() >= _ACCURACY:
            with precision(128):
                initial = to_ball(space.over_axes(space.double_integral, orders))
                return (square / initial if relative else square).sqrt()
        bits = max(bits, -magnitude(square.rad())) + (_ACCURACY if square > 0 else 2 * _ACCURACY)
