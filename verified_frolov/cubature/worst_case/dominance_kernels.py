"""Sums of rows of integers over the nodes that lie below each node, and the products around them.

A *tile* holds TILE numbers of `limbs.py`, limb after limb. A *word* is two limbs in one int64.
"""

from typing import NamedTuple

import numpy as np

from ...engines.compiling import inline, kernel
from ...engines.interface import Ints, Longs
from .limbs import BITS, MASK
from .pair_kernels import TILE, Length, multiply

_FEW_EVENTS = 24  # so few are compared in pairs
_CHUNK = 1 << 24  # words that one call adds


@kernel
def products(first: Ints, second: Ints, out: Ints, limbs: Length) -> None:
    """Multiply each series of tiles in `first` by each in `second`."""
    for a in range(len(first)):
        for b in range(len(second)):
            for tile in range(first.shape[1]):
                product, factor = out[a * len(second) + b, tile], first[a, tile]
                for j in range(len(limbs) * TILE):
                    product[j] = factor[j]
                multiply(product, second[b, tile], limbs, BITS)


@kernel
def pack(series: Ints, signs: Ints, rows: Longs) -> None:
    """Write each node's numbers, with its sign, as one row of words."""
    words = series.shape[2] // (2 * TILE)
    for tile in range(series.shape[1]):
        for term in range(len(series)):
            numbers = series[term, tile]
            for word in range(words):
                for j in range(TILE):
                    high, low = numbers[2 * word * TILE + j], numbers[(2 * word + 1) * TILE + j]
                    node = tile * TILE + j
                    rows[node, term * words + word] = ((high << BITS) + low) * signs[node]


@kernel
def add_dots(series: Ints, signs: Ints, rows: Longs, pieces: Ints, sums: Longs) -> None:
    """Add up, over the nodes, each limb of a term times each third of one of its words.

    `sums` has the axes term, word, third and limb. No product passes 2^43, so none is lost.
    """
    for tile in range(series.shape[1]):
        for term in range(len(series)):
            numbers = series[term, tile]
            for word in range(sums.shape[1]):
                for j in range(TILE):
                    node = tile * TILE + j
                    value = rows[node, term * sums.shape[1] + word] * signs[node]
                    pieces[j], pieces[TILE + j] = value >> 2 * BITS, value >> BITS & MASK
                    pieces[2 * TILE + j] = value & MASK
                for limb in range(sums.shape[3]):
                    high = middle = low = 0
                    own = numbers[limb * TILE :]
                    for j in range(TILE):
                        high += np.int64(own[j]) * pieces[j]
                        middle += np.int64(own[j]) * pieces[TILE + j]
                        low += np.int64(own[j]) * pieces[2 * TILE + j]
                    sums[term, word, 0, limb] += high
                    sums[term, word, 1, limb] += middle
                    sums[term, word, 2, limb] += low


class Search(NamedTuple):
    """The state of a divide and conquer over the axes, which can be taken up again.

    The event 2 i stands for node i as a source, and 2 i + 1 for it as a target. A task is a stretch
    of `events`, in the order of the last axis, with a node's target before its source. On the axes
    before the task's own, all its sources lie below all its targets.
    """

    ranks: Ints  # (d, n): the order of the nodes on each axis
    events: Ints  # those of all pending tasks, one after the other
    spare: Ints
    tasks: Longs  # a stack of rows: first event, end, axis, and a range of ranks on that axis
    sources: Longs  # (n, width)
    targets: Longs  # (n, width): the sum of the sources that are below on every axis
    running: Longs  # (1, width)


@inline
def _add(to: Longs, row: int, other: Longs, other_row: int) -> None:
    for column in range(to.shape[1]):
        to[np.uint64(row), column] += other[np.uint64(other_row), column]


@inline
def _sweep(search: Search, start: int, stop: int) -> None:
    """Finish a task on the last axis, where each target gets all the sources before it."""
    for column in range(search.running.shape[1]):
        search.running[0, column] = 0
    for event in search.events[start:stop]:
        if event & 1:
            _add(search.targets, event >> 1, search.running, 0)
        else:
            _add(search.running, 0, search.sources, event >> 1)


@inline
def _compare_pairs(search: Search, start: int, stop: int, axis: int) -> None:
    ranks, seen, below = search.ranks, 0, _FEW_EVENTS
    spare = search.spare  # the sources so far, and then those of them that are below
    for event in search.events[start:stop]:
        node = np.uint64(event >> 1)
        if not event & 1:
            spare[np.uint64(seen)] = node
            seen += 1
            continue
        found = below
        for source in spare[:seen]:
            is_below = True
            for other in range(axis, len(ranks) - 1):
                is_below &= ranks[other, np.uint64(source)] < ranks[other, node]
            spare[np.uint64(found)] = source
            found += is_below
        for source in spare[below:found]:
            _add(search.targets, event >> 1, search.sources, source)


@inline
def _split(search: Search, start: int, stop: int, axis: int, middle: int) -> tuple[int, int]:
    """Write a task's low events, then its high ones, and then its low sources and high targets.

    Return where the first and the third of these stretches end. Each keeps its order.
    """
    events, spare, ranks = search.events, search.spare, search.ranks[axis]
    low, high, across = start, 0, stop
    for place in range(start, stop):
        event = events[np.uint64(place)]
        is_high = ranks[np.uint64(event >> 1)] >= middle
        events[np.uint64(low)] = spare[np.uint64(high)] = events[np.uint64(across)] = event
        low += 1 - is_high
        high += is_high
        across += is_high == event & 1
    for place in range(high):
        events[np.uint64(low + place)] = spare[np.uint64(place)]
    return low, across


@inline
def _put(tasks: Longs, top: int, task: tuple[int, int, int, int, int]) -> None:
    for i in range(5):
        tasks[top, i] = task[i]


@kernel
def advance(search: Search, pending: int) -> tuple[int, int]:
    """Work on the stack for a while. Return the number of tasks on it, and of events handled."""
    tasks, handled = search.tasks, 0
    while pending and handled * search.running.size < _CHUNK:
        pending -= 1
        start, stop, axis, low, high = tasks[pending]
        handled += stop - start
        if axis == len(search.ranks) - 1:
            _sweep(search, start, stop)
        elif stop - start <= _FEW_EVENTS:
            _compare_pairs(search, start, stop, axis)
        else:
            middle = (low + high) // 2
            cut, end = _split(search, start, stop, axis, middle)
            _put(tasks, pending, (start, cut, axis, low, middle))
            _put(tasks, pending + 1, (cut, stop, axis, middle, high))
            _put(tasks, pending + 2, (stop, end, axis + 1, 0, search.ranks.shape[1]))
            pending += 3
    return pending, handled
