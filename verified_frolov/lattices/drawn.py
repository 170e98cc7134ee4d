"""The box of a randomised rule, for a dilation u and a shift v as in Section 4 of the paper."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import InputError, concerning, excerpt
from ..exact.box import Box
from ..exact.convert import to_real
from ..exact.real import ONE, Real, Sign, rational
from .base import Lattice


def dilated_side(half_width: Any, u: Any, shift: Any) -> tuple[Any, Any]:
    """One axis of a randomised rule's box. `shift` is that coordinate of T v."""
    return -shift - half_width * u, -shift + half_width * u


def _for_each_axis(name: str, given: object, dim: int) -> tuple[Real, ...]:
    is_list = isinstance(given, Sequence) and not isinstance(given, str)
    values: Any = given if is_list else np.atleast_1d(np.asarray(given, object))
    if len(values) not in (1, dim):
        raise InputError(f"{name} must be one number or {dim}, but has {len(values)}")
    with concerning(name):
        numbers = tuple(map(to_real, values))
    if not all(number.is_exact for number in numbers):
        raise InputError(f"{name} must be exact, and not a ball")
    return numbers * (dim // len(numbers))


def _times_generator(lattice: Lattice, v: Sequence[Real]) -> Sequence[Real]:
    if all(entry.rational is not None for entry in v):
        return lattice.point(v)
    columns = map(lattice.exact_point, np.eye(lattice.dim, dtype=int).tolist())
    terms = [[entry * x for x in column] for entry, column in zip(v, columns, strict=True)]
    return [sum(row, rational(0)) for row in zip(*terms, strict=True)]


class DrawnBox(Box):
    """It remembers its scale, u and v, from which a float program would compute the bounds."""

    def __init__(self, lattice: Lattice, scale: Real, u: object, v: object) -> None:
        self.lattice, self.scale = lattice, scale
        self.u = _for_each_axis("the dilation u", ONE if u is None else u, lattice.dim)
        self.v = _for_each_axis("the shift v", 0 if v is None else v, lattice.dim)
        for factor in self.u:
            if factor.sign() is not Sign.POSITIVE:
                raise InputError(f"the dilation u must be positive, not {excerpt(factor)}")
        half_width, moved = lattice.cube(scale).upper[0], _times_generator(lattice, self.v)
        sides = [dilated_side(half_width, *axis) for axis in zip(self.u, moved, strict=True)]
        super().__init__(*zip(*sides, strict=True))
