"""A change of variables, after which an integrand vanishes smoothly on the boundary."""

import math

import numpy as np

from ..engines.interface import Floats

MAX_ORDER = 12


def default_order(dim: int, scale: float) -> int:
    """Higher orders converge faster in the end, but need more nodes along each axis to begin."""
    return min(8, max(1, round(2 * math.log2(max(scale, 1)) / dim - 2.75)))


def substitute(nodes: Floats, lower: Floats, upper: Floats, order: int) -> tuple[Floats, Floats]:
    """The points of the box for nodes in [-1/2, 1/2]^d, and the Jacobian over the box's volume.

    Each axis is mapped by the polynomial whose derivative is a multiple of (t (1 - t))^order.
    """
    near, far = 0.5 - np.abs(nodes), 0.5 + np.abs(nodes)
    # Measured from the nearer face, as a sum of positive terms, so that nothing cancels there.
    degree, ratio, terms = 2 * order + 1, near / far, np.zeros_like(nodes)
    for j in range(degree, order, -1):
        terms = terms * ratio + math.comb(degree, j)
    bump = np.ones_like(nodes)
    for _ in range(order):
        bump *= near * far
    distance = terms * bump * near * (upper - lower)
    points = np.where(nodes < 0, lower + distance, upper - distance)
    jacobian = (bump * (degree * math.comb(2 * order, order))).prod(axis=1)
    # Strictly inside, since an integrand may be singular on a face.
    return np.clip(points, np.nextafter(lower, upper), np.nextafter(upper, lower)), jacobian
