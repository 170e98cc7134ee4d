"""The tree of boxes that the join lists, with their error bounds and estimated costs.

Planning needs no compiled code, so a job past the limits is refused at once.
"""

from __future__ import annotations

import math
from enum import Enum
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...frames.estimates import log_determinant
from ...lattices.chebyshev import diagonal_floats
from ...lazy import cached_property
from ..interface import Floats
from . import bound
from .bound import down, up

LEAF = 32  # points in a leaf of the index, and children of a node: one vector of int16
_MAX_DEPTH = 32


class Part(Enum):
    """Which vectors k a table lists."""

    ALL = "all"
    HALF = "half"  # those whose first nonzero entry is positive, and zero
    ORBITS = "orbits"  # the lexicographically greatest of each Galois orbit, with weights
    SIGNED_ORBITS = "signed orbits"  # the same for the group with negation


class Plan:
    """A table that holds every wanted point of [lower, upper], and perhaps a few more.

    It stores D A k if `scaled`, else A k, in doubles of at most `size` that err by at most `error`.
    """

    error: Floats
    size: Floats

    def __init__(self, lower: Floats, upper: Floats, part: Part, scaled: bool = False) -> None:
        self.lower, self.upper, self.part, self.dim = lower, upper, part, len(lower)
        self.scale = diagonal_floats(self.dim.bit_length() - 1).copy() if scaled else None
        self.factors = np.ones(self.dim) if self.scale is None else self.scale
        widths = np.maximum(upper - lower, 1e-30).tolist()
        share = {Part.ALL: 1, Part.HALF: 2, Part.ORBITS: self.dim}.get(part, 2 * self.dim)
        self.points = 1 + 2 ** (sum(map(math.log2, widths)) - log_determinant(self.dim)) / share
        if self.dim == 1:
            reach = np.maximum(-lower, upper)
            self.error, self.size = (
                bound.product_error(reach, self.factors) if scaled else (0 * reach, reach)
            )
            self.work = self.memory = 0.0
            return

        m = self.dim // 2
        b1, b2, c1, c2 = lower[:m], lower[m:], upper[:m], upper[m:]
        y_lower, y_upper = down(down(b1 - c2) / 2), up(up(c1 - b2) / 2)
        self.left = Plan(down(down(b1 + b2) / 2), up(up(c1 + c2) / 2), part)
        self.right = Plan(
            *_over_diagonal(y_lower, y_upper),
            Part.ALL if part in (Part.ALL, Part.HALF) else Part.HALF,
            scaled=True,
        )
        self.band = bound.band(self.left.error, self.right.error)
        self.outer = down(lower - self.band), up(upper + self.band)
        self.error, self.size = bound.stored_error(
            np.maximum(-self.outer[0], self.outer[1]), self.left.size, self.band, self.scale
        )
        self._plan_index(widths[:m], widths[m:], (y_lower + y_upper) / 2)
        self.scan_work = self.left.points * self.query_work(self.right.points)
        self.work = self.scan_work + sum(c.work + c.store_work for c in (self.left, self.right))
        # The tables X and Y are pairs of row numbers, and Y has its int16 keys twice over.
        self.left_bytes, self.right_bytes = 40, 56 if m == 2 else 4 * m + 28
        self.memory_below = sum(child.memory for child in (self.left, self.right))
        self.memory = self.memory_below + self.left.points * (self.left_bytes + 8 * m)
        self.memory += self.right.points * (self.right_bytes + 8 * m)

    def _plan_index(self, w1: list[float], w2: list[float], centre: Floats) -> None:
        """Choices that affect speed alone: the grid, folding, and the axes to split along."""
        pairs = list(zip(w1, w2, strict=True))
        half_widths = self.band[: len(pairs)] + [(a + b) / 4 for a, b in pairs]
        self.grid = np.array([centre, 32000 / half_widths])
        # Where paired axes are equally wide every query is centred, and |y| is the better key.
        self.folded = all(abs(a - b) <= 1e-3 * a for a, b in pairs)
        self._cover = [2 / (2 + a / b + b / a) for a, b in pairs]  # of an axis, by the mean query
        self.hit_rate = math.prod(self._cover)

    @cached_property
    def axes(self) -> NDArray[np.int64]:
        """At each depth, the axis whose next cut spares a query the most cells.

        A cut through the middle spares a centred query nothing until the halves are cut too, so an
        axis's first few cuts are taken together, at their mean worth.
        """
        cells = 0.5 ** np.arange(self.folded, self.folded + _MAX_DEPTH + 1)
        touched = np.log(np.minimum(np.array(self._cover)[:, None] + cells, 1))
        gains = touched[:, 1:] - touched[:, :-1]
        means = gains.cumsum(axis=1) / np.arange(1, _MAX_DEPTH + 1)
        together = np.arange(_MAX_DEPTH) <= means.argmin(axis=1)[:, None]
        gains = np.where(together, means.min(axis=1)[:, None], gains)
        order: NDArray[np.int64] = gains.argsort(axis=None, kind="stable")
        return order[:_MAX_DEPTH] // _MAX_DEPTH

    def query_work(self, indexed: float, counting: bool = False) -> float:
        """The steps of one query: a step tests one axis of one leaf."""
        if counting and self.dim == 4:
            return 30 * math.log2(2 + indexed)
        leaves = max(1.0, indexed / LEAF)
        cells = [0.5 if self.folded else 1.0] * len(self._cover)
        for axis in self.axes[: round(math.log2(leaves))].tolist() if leaves > 2 else []:
            cells[axis] /= 2
        shares = list(zip(self._cover, cells, strict=True))
        touched = math.prod(min(cover + cell, 1) for cover, cell in shares)
        covered = math.prod(max(cover - cell, 0) for cover, cell in shares)
        per_leaf = (self.dim / 2 + 4) * (1 if self.folded else 1.5)
        return (leaves * (touched - covered) + 2 * math.log2(2 * leaves)) * per_leaf

    def fibre_widths(self, x: Floats) -> Floats:
        """For rows of X, the widths of their ranges for y."""
        m = self.dim // 2
        low = np.maximum(self.lower[:m] - x, x - self.upper[m:])
        widths: Floats = np.minimum(self.upper[:m] - x, x - self.lower[m:]) - low
        return np.maximum(widths, 1e-30)

    def relative_work(self, widths: Floats) -> Floats:
        """Roughly in proportion to the cost of queries of those widths."""
        shares, work = widths * self.grid[1] / 64000, np.ones(len(widths))
        nodes, tests = self.right.points / LEAF, 1
        while nodes > 1 and self.dim > 4:  # a leaf takes one test, and a node above it a few
            cell = nodes ** (-2 / self.dim) / (1 + self.folded)
            touched, covered = np.minimum(shares + cell, 1), np.maximum(shares - cell, 0)
            work += tests * nodes * (touched.prod(axis=1) - covered.prod(axis=1))
            nodes, tests = nodes / LEAF, 3
        work += work.sum() / (3 * len(work) + 1)  # narrow queries measure dearer than this model
        return work

    def memory_shares(self, memory: float) -> tuple[float, float]:
        """The bytes for a tile of X and for one of Y. Cutting Y costs more."""
        spare = max(memory - self.memory_below, memory / 5)
        left = min(spare / 3, 17 * self.left.points * self.left_bytes)
        return left, spare - left

    def has_exact_traces(self, power: int) -> bool:
        return bound.trace_error(self.size, self.error, power) < 0.5

    @cached_property
    def placement(self) -> Floats:
        """For the kernel `combine`: scale, and neither shift nor clip."""
        placement = np.empty((4, self.dim))
        placement[0], placement[1], placement[2], placement[3] = self.factors, 0, -np.inf, np.inf
        return placement

    @property
    def row_work(self) -> float:
        """The steps that writing one row is worth."""
        return 20.0 + 6 * self.dim

    @property
    def store_work(self) -> float:
        return self.points * self.row_work


def _over_diagonal(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Bounds on z from bounds on D z. The entries of D lie between their doubles' neighbours."""
    least, most = _diagonal_ends(len(lower))
    return down(np.minimum(lower / least, lower / most)), up(
        np.maximum(upper / least, upper / most)
    )


@cache
def _diagonal_ends(dim: int) -> tuple[Floats, Floats]:
    diagonal = diagonal_floats(dim.bit_length() - 1)
    return down(diagonal), up(diagonal)
