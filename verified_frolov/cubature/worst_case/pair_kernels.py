"""The double sum over all pairs of nodes, in fixed point of any length.

A number is L limbs v_0, ..., v_(L-1), and stands for the sum of the v_l 2^(-24 (l + 1)). Only the
first has a sign, or may pass 2^24. A tile holds TILE numbers, limb after limb, in one flat array:
with fixed strides, and a fixed L, the compiler turns each loop over a tile into vector code.

Column c of a product is the sum of the products of limbs l and c - l. It lies at the place of limb
c + 1. The columns from L on are dropped, and the rest is rounded down.
"""

from typing import NamedTuple

import numpy as np

from ...engines.compiling import inline, kernel
from ...engines.interface import Ints, Longs

LIMB_BITS, TILE = 24, 256
_MASK = (1 << LIMB_BITS) - 1

Length = tuple[int, ...]  # only its length is used, which the compiler knows


class Factors(NamedTuple):
    """On an axis, the scaled kernel at x <= y is the sum over a of f_a(x) g_a(y)."""

    factors: Ints  # (tiles, d, r, L 2 TILE): f, and g
    ranks: Ints  # (tiles, d, TILE): the order of the nodes on each axis
    weights: Ints  # (tiles, L TILE), with zeros after the last node


@inline
def _pick(mask: np.int32, if_set: np.int32, if_clear: np.int32) -> int:
    """Select a value by a bit mask. A branch would keep the loop from becoming vector code."""
    return int(np.int32(if_set & mask | if_clear & ~mask))


@kernel
def _add_term(
    own: Ints, rank: int, others: Ints, ranks: Ints, columns: Longs, limbs: Length
) -> None:
    """Add the columns of one product f g, between one node and all of a tile."""
    for j in range(TILE):
        is_upper = np.int32(-(rank > ranks[j]))
        for c in range(len(limbs)):
            column = columns[c * TILE + j]
            for first in range(c + 1):
                f, g = own[2 * first], own[2 * first + 1]
                place = 2 * (c - first) * TILE + j
                other_f, other_g = others[place], others[place + TILE]
                column += _pick(is_upper, g, f) * _pick(is_upper, other_f, other_g)
            columns[c * TILE + j] = column


@kernel
def _round(columns: Longs, result: Ints, limbs: Length) -> None:
    """Carry the columns into the limbs of `result`, rounding down, and clear the columns."""
    for j in range(TILE):
        column = 0
        for c in range(len(limbs) - 1, -1, -1):
            column = (column >> LIMB_BITS) + columns[c * TILE + j]
            columns[c * TILE + j] = 0
            if c + 1 < len(limbs):
                result[(c + 1) * TILE + j] = column & _MASK
        result[j] = column >> LIMB_BITS


@kernel
def multiply(product: Ints, factor: Ints, limbs: Length, bits: int) -> None:
    """Multiply each number of the tile `product` by its partner in `factor`, in place."""
    for j in range(TILE):
        column = 0
        for c in range(len(limbs) - 1, -1, -1):
            column >>= bits
            for first in range(c + 1):
                column += np.int64(product[first * TILE + j]) * factor[(c - first) * TILE + j]
            if c + 1 < len(limbs):
                product[(c + 1) * TILE + j] = column & (1 << bits) - 1
        product[j] = column >> bits


@kernel
def row_sums(
    tables: Factors, tile: int, own: Ints, scratch: Ints, columns: Longs, sums: Longs, limbs: Length
) -> None:
    """For each node i of a tile, add w_j times the product of the kernels to `sums[i]`, by limbs.

    The nodes j of later tiles count twice, and those of earlier ones not at all. `own[i]` holds the
    factors of node i, and `columns` starts as zeros.
    """
    product, factor = scratch[0], scratch[1]
    for other in range(tile, tables.ranks.shape[0]):
        for i in range(TILE):
            for j in range(len(product)):
                product[j] = tables.weights[other, j]
            for axis in range(tables.ranks.shape[1]):
                rank, ranks = tables.ranks[tile, axis, i], tables.ranks[other, axis]
                for a in range(own.shape[2]):
                    others = tables.factors[other, axis, a]
                    _add_term(own[i, axis, a], rank, others, ranks, columns, limbs)
                _round(columns, factor, limbs)
                multiply(product, factor, limbs, LIMB_BITS)
            for limb in range(len(limbs)):
                total = 0
                for j in range(TILE):
                    total += product[limb * TILE + j]
                sums[i, limb] += total if other == tile else 2 * total
