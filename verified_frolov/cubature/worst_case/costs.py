"""Guesses at the precision and the method for a worst-case error, and the limits."""

import math
from typing import NamedTuple

from ...runtime import limits
from . import space
from .space import Orders

MAX_NODES = 8 * 10**6
MAX_STEPS = 1e13  # a step is a product of two limbs, or takes as long
MAX_BITS = 576
TASK_MEMORY = 2 * 2**30  # for the rows of all threads together

_SHORT_JOB = 1e9  # steps: more limbs then cost little, and give more digits


class _Plan(NamedTuple):
    steps: float
    method: str
    limbs: int
    bits: int
    node_bytes: float


def first_bits(count: int, orders: Orders) -> float:
    """Guess to how many binary places the squared error is needed.

    The guess is for a Frolov rule, whose error is dominated by its shortest dual vector. Other
    rules have larger errors.
    """
    dim, initial = len(orders), sum(math.log2(space.double_integral(r)) for r in orders)
    determinant = dim / 2 * math.log2(1.3 * dim)  # about that of the best lattices
    frequency = math.log2(max(count, 1)) + dim * math.log2(2 * math.pi) - determinant
    others = 2 * (sum(orders) - dim * min(orders)) * math.log2(2 * math.pi)
    return 18 + max(2 * min(orders) * frequency + others, -initial)


def visits(count: int, dim: int) -> float:
    """About how many events the search of one pattern handles, for each node."""
    levels = max(math.log2(max(count, 1)) - 3, dim)
    return 2 + 8 * math.prod((levels - i) / (2 * i + 2) for i in range(dim - 1))


def _by_pairs(count: int, orders: Orders, bits: float) -> _Plan:
    dim, r = len(orders), max(orders)
    bits += sum(math.log2(space.peak(r)) for r in orders) + math.log2(200 * dim * r)
    limbs = max(1, math.ceil(bits / 24))

    def steps(limbs: int) -> float:
        return count**2 / 2 * dim * (r + 1) * limbs * (limbs + 1) / 2

    limbs += steps(limbs) < _SHORT_JOB
    return _Plan(steps(limbs), "pairs", limbs, 24 * limbs, dim * (16 * r * limbs + 200))


def _by_dominance(count: int, orders: Orders, bits: float) -> _Plan:
    dim = len(orders)
    bits += math.log2(space.amplification(orders)) + math.log2(40 * sum(orders))
    words = max(2, math.ceil(bits / 40))
    columns = math.prod(orders) * words
    each = visits(count, dim) * (20 + columns) + 100 * columns
    steps = 0.6 * count * each * 2 ** (dim - 1)
    return _Plan(steps, "dominance", 2 * words, 40 * words, (16 * dim + 24) * words + 50 * dim)


def plan(count: int, orders: Orders, bits: float) -> tuple[str, int]:
    """The cheaper method and its limbs, for a squared error to so many binary places."""
    count = max(count, 1)
    limits.check("size", math.log2(count), MAX_NODES, "nodes for a worst-case error")
    best = min(method(count, orders, bits) for method in (_by_pairs, _by_dominance))
    limits.check("precision", math.log2(best.bits), MAX_BITS, "bits for a worst-case error")
    limits.check("work", math.log2(best.steps), MAX_STEPS, "steps")
    limits.check_memory(math.log2(count * best.node_bytes))
    return best.method, best.limbs


def check_nodes(count: int, orders: Orders) -> None:
    plan(count, orders, first_bits(count, orders))
