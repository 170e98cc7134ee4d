"""The sums of a worst-case error, pair by pair. This is the cheaper way in high dimensions.

The double sum is computed in fixed point: with L limbs, a unit is 2^(-24 L). Nodes and weights are
first rounded to 32 bits more.
"""

from collections.abc import Sequence
from math import factorial, prod
from typing import Any

import numpy as np
from flint import arb
from numpy.typing import NDArray

from ...engines.workers import Workers
from ...errors import whole_number
from ...exact.balls import power, precision, to_ball
from . import space
from .limbs import BITS, Integers, Source, from_integers, to_integers
from .space import Orders

LIMB_BITS, GUARD_BITS = 24, 32
_NODES_PER_LOCK = 1024  # between such batches, other threads can take FLINT's precision lock


def _factors(x: Integers, orders: Orders, limbs: int) -> NDArray[np.int32]:
    """f_a and g_a at rounded nodes, each rounded down to a unit: shape (d, r, L, 2, nodes).

    An axis of less than the greatest smoothness r has zeros for the terms that it lacks.
    """
    bits = LIMB_BITS * limbs + GUARD_BITS
    table = np.zeros((len(orders), max(orders), limbs, 2, len(x)), np.int32)
    for axis, (t, r) in enumerate(zip(x.T, orders, strict=True)):
        rest, spare = 2**bits - t, (2 * r - 1) * bits - LIMB_BITS * limbs
        for a, (first, second) in enumerate(space.coefficients(r)):
            f = (space.monomial(t, rest, r, a) * first.numerator >> spare) // first.denominator
            g = space.monomial(rest, t, r, a) * second >> spare
            table[axis, a] = from_integers(np.array([f, g]), limbs, LIMB_BITS)
    return table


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


def _double_sum(
    x: Integers, weights: Integers, orders: Orders, limbs: int, workers: Workers
) -> int:
    """The sum of w_i w_j K(x_i, x_j) for the scaled kernel, in units squared.

    The weights are given in units.
    """
    from . import pair_kernels as kernels

    if not len(x):
        return 0
    tile, dim, r = kernels.TILE, x.shape[1], max(orders)
    blocks = (_factors(x[start : start + tile], orders, limbs) for start in range(0, len(x), tile))
    factors = np.concatenate([_tiled(block, tile) for block in blocks])
    tables = kernels.Factors(
        factors.reshape(len(factors), dim, r, -1),
        _tiled(x.argsort(axis=0).argsort(axis=0).T, tile),
        _tiled(from_integers(weights, limbs, LIMB_BITS), tile).reshape(len(factors), -1),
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


def _single_sum(x: Integers, weights: Sequence[int], orders: Orders, bits: int) -> arb:
    """Enclose the sum of w_i R(x_i), for nodes and weights that are given times 2^bits."""
    total = arb(0)
    for start in range(0, len(x), _NODES_PER_LOCK):
        batch = slice(start, start + _NODES_PER_LOCK)
        with precision(bits):
            for node, weight in zip(x[batch].tolist(), weights[batch], strict=True):
                term = arb((weight, -bits), (2, -bits))
                for entry, r in zip(node, orders, strict=True):
                    t = arb((entry, -bits), (2, -bits))
                    term *= power(t * (1 - t), r)
                total += term
    with precision(bits):
        return total / prod(factorial(2 * r) for r in orders)


def sums(source: Source, orders: Orders, limbs: int, workers: Workers) -> tuple[arb, arb]:
    """Enclose the sums of w_i R(x_i) and of w_i w_j K(x_i, x_j)."""
    whole_number("the number of limbs", limbs, 1, 1000)  # so that no column overflows
    unit_bits = LIMB_BITS * limbs
    bits = unit_bits + GUARD_BITS
    nodes, weights = source(bits // BITS + 1)
    spare = BITS * len(nodes) - bits  # at least 1, so both stay within 2 of the truth
    x, fine = to_integers(nodes) >> spare, (to_integers(weights.sizes) >> spare) * weights.signs
    rounded = fine + 2 ** (GUARD_BITS - 1) >> GUARD_BITS
    pairs = _double_sum(x, rounded, orders, limbs, workers)
    single = _single_sum(x, fine.tolist(), orders, bits)
    with precision(2 * bits):
        # Each term has one more weight, which is off by at most a unit too.
        error = arb((len(x) ** 2 * (term_error(len(orders), max(orders), limbs) + 1), -unit_bits))
        double = (arb((pairs, -2 * unit_bits)) + arb(0, error)) * weights.scale * weights.scale
        return single * weights.scale, double * to_ball(space.over_axes(space.peak, orders))
