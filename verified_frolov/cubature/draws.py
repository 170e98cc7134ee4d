"""The randomisation of Frolov's rule: a dilation u and a shift v, as in Section 4 of the paper."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import one_of
from ..exact.box import Box
from ..exact.convert import to_real
from ..exact.real import ONE, Real, rational
from ..lattices.base import Lattice
from ..lattices.drawn import DrawnBox
from ..runtime import limits

RANDOMIZATIONS = ("paper", "fixed-volume")

_GRAIN = 2**52  # u and v are drawn as multiples of 1/_GRAIN, which doubles hold exactly


class Draw(NamedTuple):
    """The box whose lattice points become a rule's nodes, and their weight on a cube of side 1."""

    box: Box
    weight: Real
    u: tuple[float, ...]
    v: tuple[float, ...]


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


def given(lattice: Lattice, scale: Real, u: object, v: object) -> Draw:
    """The draw with this dilation and this shift."""
    box = DrawnBox(lattice, scale, u, v)
    weight = (scale * math.prod(box.u, start=ONE)).inverse()
    return Draw(box, weight, u=tuple(map(float, box.u)), v=tuple(map(float, box.v)))


def drawn(lattice: Lattice, scale: Real, integers: NDArray[np.int64], randomization: str) -> Draw:
    """The draw that two rows of `random_integers` stand for."""
    dilation, shift = integers.tolist()
    return given(lattice, scale, _dilation(dilation, randomization), [n / _GRAIN for n in shift])
