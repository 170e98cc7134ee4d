"""A shortcut for a node of 1024 folded keys that many queries reach.

Each axis is cut into steps, and for each step the points below it are kept as 1024 bits. The points
below a query's limits, rounded to a step either way, are then two intersections of such sets. Where
these agree on a leaf, its keys need not be read.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling import inline
from ..interface import Longs
from .lanes import WIDTH, greatest_lane, least_lane, load
from .sets import agreed, both, differing, either, empty_set, full_set, load_set, store_set
from .tree import Shorts, Tree


class Sieve(NamedTuple):
    """Set t of an axis holds the points with key >> shift < t. Only those in use are filled in."""

    sets: NDArray[np.uint32]  # (m, (2^15 >> shift) + 2, 32): a word for each leaf
    tops: Longs  # for each axis, the first set that is full
    shift: int
    crowd: int  # so many queries at a node pay for filling it
    counts: bool  # whether hits are so common that it pays to count them here


@inline
def fill(sieve: Sieve, tree: Tree, node: int) -> None:
    """Build the sieve's bitsets for a node just above the leaves. The node must have no padding."""
    m, shift = sieve.sets.shape[0], sieve.shift & 15
    for axis in range(m):
        first = least_lane(load(tree.nodes, (2 * node * m + axis) * WIDTH)) >> shift
        top = (greatest_lane(load(tree.nodes, ((2 * node + 1) * m + axis) * WIDTH)) >> shift) + 1
        sieve.tops[axis], sets, below = top, sieve.sets[axis], empty_set()
        for number in range(first, top + 2):
            store_set(sets, number, below)
        for lane in range(WIDTH):
            for leaf in range(WIDTH):
                key = tree.leaves[np.uint32(node * WIDTH + leaf), axis, lane]
                sets[np.uint32((key >> shift) + 1), leaf] |= 1 << lane
        for number in range(first, top + 2):
            below = either(below, load_set(sets, number))
            store_set(sets, number, below)


@inline
def sieve_query(sieve: Sieve, cells: Shorts, query: Any, counting: bool) -> tuple[int, int]:
    """Return the mask of the leaves that need a closer look, and a count of sure points.

    The count is zero unless `counting`. It covers the points of the other leaves that are strictly
    below the query's cells. No cell may be below the node's least key.
    """
    possible = sure = full_set()
    for axis in range(sieve.sets.shape[0]):
        step = min(cells[query, axis] >> (sieve.shift & 15), sieve.tops[axis])
        number = axis * sieve.sets.shape[1] + step
        sure = both(sure, load_set(sieve.sets, number))
        possible = both(possible, load_set(sieve.sets, number + 1))
    if counting:
        return differing(possible, sure), agreed(possible, sure)
    return differing(possible, empty_set()), 0
