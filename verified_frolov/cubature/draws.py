"""The randomisation of Frolov's rule: a dilation u and a shift v, as in Section 4 of the paper."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import one_of
from ..exact.box import Box
from ..exact.convert import to_real
from ..exact.real import ONE, Real, rational
from ..lattices.base import Lattice
from ..runtime import limits

RANDOMIZATIONS = ("paper", "fixed-volume")

_GRAIN = 2**52  # u and v are drawn as multiples of 1/_GRAIN, which doubles hold exactly


class Draw(NamedTuple):
    """The box whose lattice points become a rule's nodes, and their weight on a cube of side 1."""

    box: Box
    weight: Real
    u: tuple[float, ...]
    v: tuple[float, ...]


def dilated_side(half_width: Any, u: Any, shift: Any) -> tuple[Any, Any]:
    """One axis of a randomised rule's box. `shift` is that coordinate of T v."""
    return -shift - half_width * u, -shift + half_width * u


def checked_randomization(name: str | None, dim: int) -> str:
    if name is None:
        # A line has no dilation that keeps the volume, and shifted replicates may all agree.
        return "paper" if dim == 1 else "fixed-volume"
    return one_of("the randomization", name, RANDOMIZATIONS)


def random_integers(source: np.random.Generator, number: int, dim: int) -> NDArray[np.int64]:
    """For each of so many draws, a row of integers for u and a row for v."""
    limits.check_memory(math.log2(16 * number * dim))
    return source.integers(_GRAIN, size=(number, 2, dim))


def _dilation(draws: list[int], randomization: str) -> list[Real]:
    """The exact u, from uniform integers below the grain."""
    if randomization == "paper":
        return [to_real(draw / _GRAIN + 0.5) for draw in draws]
    # Ratios around a circle, whose product is 1.
    sizes = [draw + 2 * _GRAIN for draw in draws]
    return [rational(size, sizes[i - 1]) for i, size in enumerate(sizes)]


def drawn(lattice: Lattice, scale: Real, integers: NDArray[np.int64], randomization: str) -> Draw:
    """The draw that two rows of `random_integers` stand for."""
    dilation, shift = integers.tolist()
    factors = _dilation(dilation, randomization)
    moved = [x / _GRAIN for x in lattice.exact_point(shift)]  # T v
    sides = map(partial(dilated_side, lattice.cube(scale).upper[0]), factors, moved)
    return Draw(
        Box(*zip(*sides, strict=True)),
        weight=(scale * math.prod(factors, start=ONE)).inverse(),
        u=tuple(map(float, factors)),
        v=tuple(entry / _GRAIN for entry in shift),
    )
