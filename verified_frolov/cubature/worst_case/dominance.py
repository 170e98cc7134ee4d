"""The sums of a worst-case error in O(n log^(d-1) n) operations, as weighted dominance sums.

A *pattern* says on which axes a node x lies below a node y. For the pairs of one pattern the kernel
is a sum of *terms* c F(x) G(y), so it is enough to add up F over the x that lie so for each y. Only
F and G are rounded. Everything after that is exact.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, reduce
from itertools import product
from operator import mul
from threading import Event
from typing import Any, NamedTuple

import numpy as np
from flint import arb, fmpq
from numpy.typing import NDArray

from ...engines.interface import Ints, Longs
from ...engines.workers import Workers
from ...errors import SetupError, whole_number
from ...exact.balls import precision, to_ball
from ...exact.real import rational
from ...runtime import limits
from . import costs, space
from .limbs import BITS, ONE, Source, carry, exact_weights, from_integers, to_integers
from .space import Orders

_MOST_NODES = 2**23 - 1  # a sum of so many words fits an int64
_TILE, _BLOCK = 256, 4096  # nodes; `add_dots` could take 2^19 at once
_MOST_TERMS = 16  # in one task, so that a row stays short


class Series:
    """Some numbers in [0, 1] for each node of a block. A product has those of all pairs of them.

    Products are rounded down, by less than L + 1 units, and so they stay in [0, 1].
    """

    def __init__(self, tiles: Ints) -> None:
        self.tiles = tiles  # (numbers for each node, tiles, L TILE)

    @classmethod
    def of(cls, numbers: Ints) -> "Series":
        tiles = numbers.reshape(len(numbers), -1, _TILE).swapaxes(0, 1)
        return cls(np.ascontiguousarray(tiles).reshape(1, len(tiles), -1))

    def __mul__(self, other: Any) -> "Series":
        from .dominance_kernels import products

        if other == 1:
            return self
        out = np.empty((len(self.tiles) * len(other.tiles), *self.tiles.shape[1:]), np.int32)
        products(self.tiles, other.tiles, out, (0,) * (self.tiles.shape[2] // _TILE))
        return Series(out)

    def __pow__(self, exponent: int) -> Any:
        return reduce(mul, [self] * exponent) if exponent else 1


class _Task(NamedTuple):
    is_above: tuple[bool, ...]  # the pattern: on which axes x lies above y
    choices: tuple[range, ...]  # the terms are those with one of these a on each axis


def _ranks(numbers: Ints) -> Ints:
    """The place of each number in ascending order. Equal ones keep the order that they have."""
    leading: Any = reduce(lambda key, limb: key * ONE + limb, numbers[:3].astype(np.int64))
    order = leading.argsort()
    if not np.diff(leading[order]).all():
        order = np.lexsort(numbers[::-1])
    ranks = np.empty(len(order), np.int32)
    ranks[order] = np.arange(len(order))
    return ranks


class _Rule:
    """The rounded nodes in the order of the first axis, padded to whole tiles with zero weights."""

    def __init__(self, source: Source, orders: Orders, limbs: int, workers: Workers) -> None:
        nodes, weights = source(limbs)
        self.orders, self.limbs, self.scale = orders, limbs, weights.scale
        self.count = whole_number("the number of nodes", nodes.shape[1], 0, _MOST_NODES)
        self.size = self.count + -self.count % _TILE
        ranks = np.array(workers.gather(_ranks, list(np.moveaxis(nodes, 2, 0))))
        order = np.zeros(self.size, np.intp)
        order[ranks[0]] = np.arange(self.count)
        self.ranks = np.ascontiguousarray(ranks[:, order[: self.count]])
        self._nodes, self._sizes, self._order = nodes, weights.sizes, order
        self.signs = np.zeros(self.size, np.int32)
        self.signs[: self.count] = weights.signs[order[: self.count]]
        self.blocks = [slice(start, start + _BLOCK) for start in range(0, self.size, _BLOCK)]

    def factors(self, block: slice) -> tuple[Series, list[tuple[Series, Series]]]:
        """The sizes of a block's weights, and x and 1 - x for each axis."""
        nodes = self._nodes.take(self._order[block], axis=1)
        rest = -nodes
        rest[0] += ONE
        carry(rest)
        axes = [(Series.of(nodes[..., a]), Series.of(rest[..., a])) for a in range(nodes.shape[2])]
        return Series.of(self._sizes[:, self._order[block]]), axes

    def terms(self, block: slice, is_upper: Sequence[bool], choices: Sequence[range]) -> Series:
        """F or G, for nodes that are the upper ones of their pairs on the given axes."""
        terms, axes = self.factors(block)
        for (x, rest), r, is_flipped, own in zip(axes, self.orders, is_upper, choices, strict=True):
            sides = (rest, x) if is_flipped else (x, rest)
            terms *= Series(np.concatenate([space.monomial(*sides, r, a).tiles for a in own]))
        return terms

    def dots(self, block: slice, series: Series, rows: Longs) -> NDArray[Any]:
        """For each term, the exact sum of its numbers times the rows' words, in units squared."""
        from .dominance_kernels import add_dots

        words, limbs = self.limbs // 2, self.limbs
        sums = np.zeros((len(series.tiles), words, 3, limbs), np.int64)
        add_dots(series.tiles, self.signs[block], rows, np.empty(3 * _TILE, np.int32), sums)
        word, third, limb = np.indices(sums.shape[1:]).astype(object)
        places = ONE ** (2 * (words - word) - third + limbs - 1 - limb)
        return np.asarray(sums.reshape(len(sums), -1) @ places.ravel())

    def bump_sum(self, block: slice) -> int:
        """The sum of each weight times the product of the (x (1 - x))^r, in units."""
        terms, axes = self.factors(block)
        for (x, rest), r in zip(axes, self.orders, strict=True):
            terms *= (x * rest) ** r
        tiles = terms.tiles.reshape(-1, self.limbs, _TILE) * self.signs[block].reshape(-1, 1, _TILE)
        return int(to_integers(tiles.sum((0, 2), np.int64)))


def add_below(ranks: Ints, sources: Longs, targets: Longs) -> Iterator[int]:
    """Add to each target the sources whose ranks are less on every axis, and yield the progress."""
    from .dominance_kernels import Search, advance

    dim, count = ranks.shape
    # The tasks that wait on one axis share no event, and each halving leaves at most two.
    events = np.empty(2 * count * dim + 1, np.int32)
    events[2 * ranks[-1]], events[2 * ranks[-1] + 1] = 2 * np.arange(count) + [[1], [0]]
    tasks = np.empty((64 * dim, 5), np.int64)
    tasks[0], pending = (0, 2 * count, 0, 0, count), 1
    spare, running = np.empty(2 * count + 64, np.int32), np.empty_like(sources[:1])
    search = Search(ranks, events, spare, tasks, sources, targets, running)
    while pending:
        pending, handled = advance(search, pending)
        yield handled


def _task_sum(rule: _Rule, task: _Task, workers: Workers, share: float, stop: Event) -> Fraction:
    """The task's part of the double sum, in units squared. It ends early once `stop` is set."""
    from .dominance_kernels import pack

    def blocks() -> Iterator[slice]:
        for block in rule.blocks:
            if not stop.is_set():
                yield block
                workers.advance(share / 4 / len(rule.blocks))

    terms = list(product(*task.choices))
    sources, targets = np.zeros((2, rule.size, len(terms) * rule.limbs // 2), np.int64)
    for block in blocks():
        pack(rule.terms(block, *task).tiles, rule.signs[block], sources[block])
    ranks = np.where(np.c_[list(task.is_above)], rule.count - 1 - rule.ranks, rule.ranks)
    left = expected = rule.count * costs.visits(rule.count, len(ranks))
    for handled in add_below(ranks, sources, targets):
        workers.advance(share / 2 * min(handled, left) / expected)
        left = max(left - handled, 0)
        if stop.is_set():
            return Fraction(0)
    sums = np.zeros(len(terms), object)
    for block in blocks():
        partners = rule.terms(block, [not is_above for is_above in task.is_above], task.choices)
        sums += 2 * rule.dots(block, partners, targets[block])  # for (x, y) and for (y, x)
        if not any(task.is_above):  # one pattern also takes each node with itself
            sums += rule.dots(block, partners, sources[block])
    factors = (math.prod(map(space.coefficient, rule.orders, term)) for term in terms)
    return sum(map(mul, factors, sums), Fraction(0))


def _tasks(orders: Orders, most_terms: int) -> list[_Task]:
    """All terms of all patterns in which x is below y on the first axis."""
    fixed = next(k for k in range(len(orders) + 1) if math.prod(orders[k:]) <= most_terms)
    rest = tuple(map(range, orders[fixed:]))
    return [
        _Task((False, *pattern), (*(range(a, a + 1) for a in first), *rest))
        for pattern in product((False, True), repeat=len(orders) - 1)
        for first in product(*map(range, orders[:fixed]))
    ]


def _double_sum(rule: _Rule, workers: Workers) -> Fraction:
    term_bytes = 8 * rule.size * rule.limbs
    room = min(costs.TASK_MEMORY, limits.memory_limit() // 2)
    threads = max(1, min(workers.threads, room // term_bytes))
    tasks = _tasks(rule.orders, max(1, min(_MOST_TERMS, room // (threads * term_bytes))))
    stop = Event()

    def of_task(task: _Task) -> Fraction:
        return _task_sum(rule, task, workers, 1 / len(tasks), stop)

    with Workers(threads) as pool:
        try:
            return sum(pool.map(of_task, tasks), Fraction(0))
        finally:
            stop.set()  # after Ctrl-C the other threads end too


def product_error(factors: int, limbs: int) -> int:
    """In units, the error of a weight's size times so many factors x or 1 - x.

    All factors lie in [0, 1], so their errors add up: 1 for the weight, and for each other factor
    2 of its own and less than L + 1 from multiplying by it.
    """
    return 1 + factors * (limbs + 3)


def _enclosed(source: Source, orders: Orders, limbs: int, workers: Workers) -> tuple[arb, arb]:
    """Enclose the sums of w_i R(x_i) and of w_i w_j K(x_i, x_j), with an even number of limbs.

    Rounding may swap the order of two coordinates. But K is continuous, and on either side of the
    diagonal its slope is bounded by those of its terms, so the error of the terms covers this too.
    """
    rule = _Rule(source, orders, whole_number("the number of limbs", limbs, 2, 1000), workers)
    if not rule.count:
        return arb(0), arb(0)
    bumps, pairs = sum(workers.map(rule.bump_sum, rule.blocks)), _double_sum(rule, workers)
    bump_error = rule.count * product_error(2 * sum(orders), limbs)
    pair_error = 2 * rule.count**2 * product_error(2 * sum(orders) - len(orders), limbs)
    with precision(2 * BITS * limbs + 64):
        unit = arb((1, -BITS * limbs))
        single = arb(bumps, bump_error) * fmpq(1, math.prod(math.factorial(2 * r) for r in orders))
        double = to_ball(pairs) * unit + arb(0, pair_error) * to_ball(space.amplification(orders))
        return single * unit * rule.scale, double * unit * rule.scale * rule.scale


@cache
def _pass_trial(limbs: int) -> None:
    """In each process the method must first agree with a direct sum of K = x (1 - y)."""
    size = 61
    grid = np.array([[i * 7 % size, i * i % size] for i in range(40)], object)
    nodes = from_integers(grid * ONE**limbs // size, limbs)
    given = nodes, exact_weights([rational(1)], len(grid), limbs)
    with Workers(1) as workers:
        _, double = _enclosed(lambda _: given, (1, 1), limbs, workers)
    low, high = np.minimum(grid[:, None], grid), np.maximum(grid[:, None], grid)
    with precision(2 * BITS * limbs):
        is_right = double.overlaps(arb((low * (size - high)).prod(axis=2).sum()) / size**4)
    if not is_right:
        raise SetupError(
            "a test of the worst-case error gave a wrong sum, so this installation cannot be "
            "trusted; reinstall python-flint, numba and numpy"
        )


def sums(source: Source, orders: Orders, limbs: int, workers: Workers) -> tuple[arb, arb]:
    _pass_trial(limbs)
    return _enclosed(source, orders, limbs, workers)
