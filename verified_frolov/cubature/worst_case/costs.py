"""Guesses at the precision that a worst-case error needs, and the limits."""

import math

from ...runtime import limits
from . import space

MAX_NODES = 2**19
MAX_PRODUCTS = 1e13
MAX_LIMBS = 24

_SHORT_JOB = 1e9  # products: another limb then costs little, and gives seven more digits


def _products(count: float, dim: int, r: int, limbs: int) -> float:
    return count**2 / 2 * dim * (r + 1) * limbs * (limbs + 1) / 2


def first_limbs(count: int, dim: int, r: int) -> int:
    """Guess how many limbs of fixed-point precision the worst-case error will need.

    The guess is for a Frolov rule, whose error is dominated by its shortest dual vector. Other
    rules have larger errors.
    """
    count, integral = max(count, 1), math.log2(space.double_integral(r))
    determinant = dim / 2 * math.log2(1.3 * dim)  # about that of the best lattices
    frequency = math.log2(count) + dim * math.log2(2 * math.pi) - determinant
    square = min(-2 * r * frequency, dim * integral)
    bits = dim * math.log2(space.peak(r)) - square + math.log2(200 * dim * r) + 18
    limbs = math.ceil(bits / 24)
    return limbs + 1 if _products(count, dim, r, limbs) < _SHORT_JOB else limbs


def _check_size(count: int) -> None:
    limits.check("size", math.log2(max(count, 1)), MAX_NODES, "nodes for a worst-case error")


def check_nodes(count: int, dim: int, r: int) -> None:
    _check_size(count)
    check(count, dim, r, first_limbs(count, dim, r))


def check(count: int, dim: int, r: int, limbs: int) -> None:
    count = max(count, 1)
    _check_size(count)
    limits.check("precision", math.log2(limbs), MAX_LIMBS, "limbs for a worst-case error")
    limits.check("work", math.log2(_products(count, dim, r, limbs)), MAX_PRODUCTS, "products")
    limits.check_memory(math.log2(count * dim * (16 * r * limbs + 100)))
