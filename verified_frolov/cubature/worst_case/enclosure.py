"""An enclosure of a rule's worst-case error e, with a bound on every rounding.

The square is e^2 = I^d - 2 sum w_i R(x_i) + sum w_i w_j K(x_i, x_j), with K, R and I from
`space.py`. The double sum is computed in fixed point: with L limbs, a unit is 2^(-24 L). Nodes and
weights are first rounded to 32 bits more.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import factorial
from typing import Any

import numpy as np
from flint import arb, fmpq
from numpy.typing import NDArray

from ...engines.workers import Workers
from ...errors import LimitError, whole_number
from ...exact.balls import floor, power, precision
from ...exact.real import Real
from . import costs, space

Integers = NDArray[np.object_]
# For a number of bits: blocks of the nodes in [0, 1]^d, times 2^bits, each within 2 of the truth.
Nodes = Callable[[int], Iterable[Integers]]

LIMB_BITS, GUARD_BITS = 24, 32
_ACCURACY = 22  # bits of the result
_NODES_PER_LOCK = 1024  # between such batches, other threads can take FLINT's precision lock


def checked_smoothness(r: object) -> int:
    return whole_number("the smoothness r", r, 1, space.MAX_SMOOTHNESS)


def _ball(value: Fraction) -> arb:
    return arb(fmpq(*value.as_integer_ratio()))


def _limbs(values: Integers, limbs: int) -> NDArray[np.int32]:
    """Split integer numbers of units into limbs, along a new first axis."""
    words = [(values >> LIMB_BITS * (limbs - 1)).astype(np.int32)]
    for limb in range(limbs - 2, -1, -1):
        words.append((values >> LIMB_BITS * limb & 2**LIMB_BITS - 1).astype(np.int32))
    return np.array(words)


def _factors(x: Integers, r: int, limbs: int) -> NDArray[np.int32]:
    """f_a and g_a at rounded nodes, each rounded down to a unit: shape (r, L, 2, nodes, d)."""
    bits = LIMB_BITS * limbs + GUARD_BITS
    rest, spare = 2**bits - x, (2 * r - 1) * bits - LIMB_BITS * limbs
    table = []
    for a, (first, second) in enumerate(space.coefficients(r)):
        f = (space.monomial(x, rest, r, a) * first.numerator >> spare) // first.denominator
        g = space.monomial(rest, x, r, a) * second >> spare
        table.append(_limbs(np.array([f, g]), limbs))
    return np.array(table)


def term_error(dim: int, r: int, limbs: int) -> int:
    """In units, the error of a weight of size at most 1 times the product of d scaled kernels.

    A product drops its columns from L on, which hold under L units, and rounding costs one more.
    On an axis each of the r products f g also has the errors of its factors, times |g| <= 64 and
    |f| + 1 <= 17. Rounding the nodes moves the kernel by under a unit. The errors of the axes add
    up, since each factor is at most 1; doubling pays for the products of errors.
    """
    of_kernel = r * (64 + 17 + limbs) + 1 + 1
    return 2 * (1 + dim * (of_kernel + limbs + 1))


def _tiled(values: NDArray[Any], tile: int) -> NDArray[np.int32]:
    """Cut the last axis into tiles, which become the first axis. Zeros fill the last tile."""
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, -values.shape[-1] % tile)])
    tiles = padded.reshape(*values.shape[:-1], -1, tile)
    return np.ascontiguousarray(np.moveaxis(tiles, -2, 0), np.int32)


def _double_sum(x: Integers, weights: Integers, r: int, limbs: int, workers: Workers) -> int:
    """The sum of w_i w_j K(x_i, x_j) for the scaled kernel, in units squared.

    The weights are given in units.
    """
    from . import kernels

    if not len(x):
        return 0
    tile, dim = kernels.TILE, x.shape[1]
    blocks = [_factors(x[start : start + tile], r, limbs) for start in range(0, len(x), tile)]
    factors = np.concatenate([_tiled(np.moveaxis(block, -1, 0), tile) for block in blocks])
    tables = kernels.Factors(
        factors.reshape(len(factors), dim, r, -1),
        _tiled(x.argsort(axis=0).argsort(axis=0).T, tile),
        _tiled(_limbs(weights, limbs), tile).reshape(len(factors), -1),
    )
    places = np.array([2 ** (LIMB_BITS * limb) for limb in reversed(range(limbs))], object)

    def of_tile(number: int) -> int:
        by_node = np.moveaxis(factors[number], -1, 0).reshape(tile, dim, r, -1).copy()
        scratch, sums = np.empty((2, limbs * tile), np.int32), np.zeros((tile, limbs), np.int64)
        columns = np.zeros(limbs * tile, np.int64)
        kernels.row_sums(tables, number, by_node, scratch, columns, sums, (0,) * limbs)
        own = weights[number * tile : (number + 1) * tile]
        return int(own @ sums[: len(own)].astype(object) @ places)

    total, tiles = 0, len(factors)
    for number, part in enumerate(workers.map(of_tile, range(tiles))):
        total += part
        workers.advance(2 * (tiles - number) / (tiles * (tiles + 1)))
    return total


def _single_sum(x: Integers, weights: Sequence[arb], r: int, bits: int) -> arb:
    """Enclose the sum of w_i R(x_i), for nodes that are given times 2^bits."""
    total = arb(0)
    for start in range(0, len(x), _NODES_PER_LOCK):
        with precision(bits):
            for node, weight in zip(
                x[start : start + _NODES_PER_LOCK].tolist(), weights[start:], strict=False
            ):
                bump = arb(1)
                for entry in node:
                    t = arb((entry, -bits), (2, -bits))
                    bump *= t * (1 - t)
                total += weight * power(bump, r)
    with precision(bits):
        return total / power(arb(factorial(2 * r)), x.shape[1])


def squared_error(
    nodes: Nodes, weights: Sequence[Real], r: int, limbs: int, workers: Workers
) -> arb:
    """Enclose e^2. `weights` holds a weight for each node, or a single weight for all nodes."""
    whole_number("the number of limbs", limbs, 1, 1000)  # so that no column overflows
    unit_bits = LIMB_BITS * limbs
    bits = unit_bits + GUARD_BITS
    x = np.clip(np.concatenate(list(nodes(bits))), 0, 2**bits)
    count, dim = x.shape
    with precision(bits + 64):
        balls = [weight.evaluate() for weight in weights]
        largest = max(ball.abs_upper() for ball in balls)  # exact balls compare safely
        largest = largest if largest > 0 else arb(1)
        scaled = [ball / largest * 2**unit_bits for ball in balls]
        if not all(ball.rad() < 0.25 for ball in scaled):
            raise LimitError("a weight loses too many digits to be evaluated")
        rounded = np.array([floor((ball.mid() + 0.5).mid()) for ball in scaled], object)
    rounded, balls = np.resize(rounded, count), balls * (count // len(balls))
    pairs, single = _double_sum(x, rounded, r, limbs, workers), _single_sum(x, balls, r, bits)
    with precision(2 * bits):
        # Each term has one more weight, which is off by at most a unit too.
        error = arb((count**2 * (term_error(dim, r, limbs) + 1), -unit_bits))
        double = (arb((pairs, -2 * unit_bits)) + arb(0, error)) * largest * largest
        double *= _ball(space.peak(r) ** dim)
        square: arb = _ball(space.double_integral(r) ** dim) - 2 * single + double
    return square


def enclose_error(
    nodes: Nodes, weights: Sequence[Real], size: tuple[int, int], r: int, workers: Workers
) -> arb:
    """The worst-case error of a rule of `size` (nodes, d), with more limbs until it is sharp."""
    limbs = costs.first_limbs(*size, r)
    while True:
        costs.check(*size, r, limbs)
        square = squared_error(nodes, weights, r, limbs, workers)
        if square > 0 and square.rel_accuracy_bits() >= _ACCURACY:
            with precision(128):
                return square.sqrt()
        limbs += 1 if square > 0 else 2
