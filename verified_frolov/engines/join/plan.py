"""The tree of boxes that the join lists, rounded outward, with their error bounds.

Planning needs no compiled code, so a job past the limits is refused at once.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from functools import cache

import numpy as np

from ...lattices.chebyshev import diagonal_floats
from ...runtime.locks import cached_property
from ..interface import Floats
from . import bound
from .bound import down, up
from .costs import TableCosts

Rounding = Callable[[Floats], Floats]


class Part(Enum):
    """Which vectors k a table lists."""

    ALL = "all"
    HALF = "half"  # those whose first nonzero entry is positive, and zero
    ORBITS = "orbits"  # the lexicographically greatest of each Galois orbit, with weights
    SIGNED_ORBITS = "signed orbits"  # the same for the group with negation


class Plan:
    """The plan of a table that holds every wanted point of [lower, upper], and perhaps a few more.

    The table stores D A k if `scaled`, and otherwise A k. Its doubles are at most `size` in
    absolute value, and err by at most `error`. Above dimension 1, `left` and `right` are the plans
    of the tables X and Y that it is joined from.
    """

    error: Floats
    size: Floats

    def __init__(self, lower: Floats, upper: Floats, part: Part, scaled: bool = False) -> None:
        self.lower, self.upper, self.part, self.dim = lower, upper, part, len(lower)
        self.scale = diagonal_floats(self.dim.bit_length() - 1).copy() if scaled else None
        self.factors = np.ones(self.dim) if self.scale is None else self.scale
        if self.dim == 1:
            reach = np.maximum(-lower, upper)
            if scaled:
                self.error, self.size = bound.product_error(reach, self.factors)
            else:
                self.error, self.size = np.zeros(1), reach
            return

        x_bounds, self.y_bounds = table_bounds(lower, upper, down, up)
        self.left = Plan(*x_bounds, part)
        y_part = Part.ALL if part in (Part.ALL, Part.HALF) else Part.HALF
        self.right = Plan(*_over_diagonal(*self.y_bounds), y_part, scaled=True)
        self.band = bound.band(self.left.error, self.right.error)
        self.outer = down(lower - self.band), up(upper + self.band)
        self.error, self.size = bound.stored_error(
            np.maximum(-self.outer[0], self.outer[1]), self.left.size, self.band, self.scale
        )

    @property
    def copies(self) -> int:
        """The most points that one row stands for."""
        return {Part.ALL: 1, Part.HALF: 2, Part.ORBITS: self.dim}.get(self.part, 2 * self.dim)

    @cached_property
    def costs(self) -> TableCosts:
        return TableCosts(self)

    def has_exact_traces(self, power: int) -> bool:
        """Whether rounding a row's sum of powers to an integer is proved to give its trace."""
        return bound.trace_error(self.size, self.error, power) < 0.5

    @cached_property
    def placement(self) -> Floats:
        """The placement for the kernel `combine` that scales, and neither shifts nor clips."""
        placement = np.empty((4, self.dim))
        placement[0], placement[1], placement[2], placement[3] = self.factors, 0, -np.inf, np.inf
        return placement


def table_bounds(
    lower: Floats, upper: Floats, down: Rounding, up: Rounding
) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
    """The boxes that hold x and y, with each operation rounded outward."""
    m = len(lower) // 2
    b1, b2, c1, c2 = lower[:m], lower[m:], upper[:m], upper[m:]
    x_bounds = down(down(b1 + b2) / 2), up(up(c1 + c2) / 2)
    y_bounds = down(down(b1 - c2) / 2), up(up(c1 - b2) / 2)
    return x_bounds, y_bounds


def _over_diagonal(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Turn bounds on D z into bounds on z. Each entry of D is between its double's neighbours."""
    least, most = _diagonal_ends(len(lower))
    low = np.minimum(lower / least, lower / most)
    high = np.maximum(upper / least, upper / most)
    return down(low), up(high)


@cache
def _diagonal_ends(dim: int) -> tuple[Floats, Floats]:
    diagonal = diagonal_floats(dim.bit_length() - 1)
    return down(diagonal), up(diagonal)
