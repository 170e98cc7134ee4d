"""A change of variables, after which an integrand vanishes smoothly on the boundary."""

import math

import numpy as np

from ..engines.interface import Floats

MAX_ORDER = 12


def default_order(dim: int, scale: float) -> int:
    """Higher orders converge faster in the end, but need more nodes along each axis to begin.

    This is a fit to the best order on Genz's four smooth families, for d from 2 to 16.
    """
    per_axis = math.log2(max(scale, 1)) / dim
    if per_axis < max(1, dim / 7):
        return 0
    return min(8, max(1, round(1.9 * per_axis - 2.55)))


def smoothed(nodes: Floats, order: int) -> tuple[Floats, Floats]:
    """The images of nodes in [-1/2, 1/2]^d, as distances from the nearer face; and the slopes.

    Each axis is mapped by the polynomial whose derivative is a multiple of (t (1 - t))^order.
    """
    near, far = 0.5 - np.abs(nodes), 0.5 + np.abs(nodes)
    # A sum of positive terms, so that nothing cancels at the face.
    degree, ratio, terms = 2 * order + 1, near / far, np.zeros_like(nodes)
    for j in range(degree, order, -1):
        terms = terms * ratio + math.comb(degree, j)
    bump = np.ones_like(nodes)
    for _ in range(order):
        bump *= near * far
    return terms * bump * near, bump * (degree * math.comb(2 * order, order))
