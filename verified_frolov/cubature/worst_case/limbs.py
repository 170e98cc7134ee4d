"""Arrays of numbers in fixed point, in which both methods receive a rule's nodes and weights.

A number is L limbs v_0, ..., v_(L-1), along the first axis of an array. It stands for the sum of
the v_l 2^(-20 (l + 1)), and 2^(-20 L) is a *unit*. Only the first limb has a sign, or reaches 2^20.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import arb
from numpy.typing import NDArray

from ...engines.interface import Ints, Longs
from ...errors import LimitError
from ...exact.balls import floor, precision
from ...exact.real import Real

BITS = 20
ONE, MASK = 2**BITS, 2**BITS - 1

Integers = NDArray[np.object_]


class Weights(NamedTuple):
    """Each weight is `scale` times its sign times a size in [0, 1], which is within a unit."""

    sizes: Ints  # (L, n)
    signs: NDArray[np.int8]
    scale: arb


# For a number of limbs: the nodes in [0, 1]^d, of shape (L, n, d) and within two units of the true
# ones, and the weights.
Source = Callable[[int], tuple[Ints, Weights]]


def from_integers(units: Integers, limbs: int, bits: int = BITS) -> Ints:
    """Split numbers of units into limbs of so many bits."""
    lower = [units >> bits * limb & 2**bits - 1 for limb in range(limbs - 2, -1, -1)]
    return np.array([units >> bits * (limbs - 1), *lower], np.int32)


def to_integers(numbers: Ints | Longs) -> Integers:
    units = np.zeros(numbers.shape[1:], object)
    for limb in numbers.astype(object):
        units = units * ONE + limb
    return units


def carry(columns: Longs | Ints) -> None:
    """Bring every limb but the first into its range, without changing the numbers."""
    for limb in range(len(columns) - 1, 0, -1):
        columns[limb - 1] += columns[limb] >> BITS
        columns[limb] &= MASK


def from_floats(values: NDArray[Any], limbs: int, exponent: int = 0) -> Ints:
    """The values times 2^exponent, which must lie in [-1, 1], rounded towards zero to a unit."""
    numbers = np.empty((limbs, *values.shape), np.int32)
    rest = np.ldexp(values.astype(np.promote_types(values.dtype, float)), exponent + BITS)
    for limb in numbers:
        fraction, limb[...] = np.modf(rest)  # both parts are exact
        rest = fraction * ONE
    carry(numbers)
    return numbers


def exact_weights(weights: Sequence[Real], count: int, limbs: int) -> Weights:
    """From a weight for each of `count` nodes, or from a single weight for them all."""
    with precision(BITS * limbs + 64):
        balls = [weight.evaluate() for weight in weights]
        largest = max(ball.abs_upper() for ball in balls)  # exact balls compare safely
        largest = largest if largest > 0 else arb(1)
        scaled = [ball / largest * ONE**limbs for ball in balls]
        if not all(ball.rad() < 0.25 for ball in scaled):
            raise LimitError("a weight loses too many digits to be evaluated")
        units = np.array([floor((ball.mid() + 0.5).mid()) for ball in scaled], object)
    sizes, signs = from_integers(abs(units), limbs), np.sign(units).astype(np.int8)
    return Weights(np.broadcast_to(sizes, (limbs, count)), np.broadcast_to(signs, count), largest)


def float_weights(weights: NDArray[Any], limbs: int, exponent: int) -> Weights:
    """From floats, which are first multiplied by 2^exponent."""
    largest = int(np.frexp(abs(weights).max())[1])
    sizes, signs = from_floats(abs(weights), limbs, -largest), np.sign(weights).astype(np.int8)
    return Weights(sizes, signs, arb((1, largest + exponent)))
