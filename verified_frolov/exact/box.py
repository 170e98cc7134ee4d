"""Closed axis-parallel boxes with exact bounds."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import InputError, excerpt
from .convert import to_real
from .real import SEARCH_BITS, Real, Sign, map_once

_MAX_AXES = 1024


class Box:
    """A closed axis-parallel box with exact bounds, the paper's [b, c].

    Points on a face belong to the box. Two boxes are `==` if their bounds are proved equal.

    Args:
        lower: The lower bounds b: a single number for all axes, or a sequence with a number for
            each axis. A number may be text such as "sqrt(2)", a Python, NumPy, sympy or mpmath
            number, or an `arb` ball. Nothing is rounded: the text "0.1" is 1/10, and the float 0.1
            is the dyadic number that the float holds.
        upper: The upper bounds c, in the same form.

    Raises:
        InputError: A bound is not a finite real number, the two sides differ in length, or a lower
            bound is above its upper bound.
        LimitError: A bound has too many digits, or is nested too deeply.

    See Also:
        `Lattice.cube`: The box whose lattice points become Frolov's nodes.

    >>> Box("-1/3", [1, "sqrt(2)"])
    Box(['-1/3', '-1/3'], ['1', 'sqrt(2)'])
    """

    def __init__(self, lower: object, upper: object) -> None:
        low, high = _bounds("lower", lower), _bounds("upper", upper)
        if len(low) != len(high) and 1 not in (len(low), len(high)):
            raise InputError(f"there are {len(low)} lower bounds but {len(high)} upper bounds")
        axes = max(len(low), len(high))
        self._lower, self._upper = low * (axes // len(low)), high * (axes // len(high))
        signs = map_once(lambda b, c: (c - b).sign(SEARCH_BITS), self._lower, self._upper)
        if Sign.NEGATIVE in signs:
            axis = signs.index(Sign.NEGATIVE)
            b, c = excerpt(self._lower[axis]), excerpt(self._upper[axis])
            where = f" on axis {axis + 1}" if axes > 1 else ""
            raise InputError(f"the lower bound {b} is above the upper bound {c}{where}")

    @property
    def lower(self) -> tuple[Real, ...]:
        """The exact lower bounds, the paper's b."""
        return self._lower

    @property
    def upper(self) -> tuple[Real, ...]:
        """The exact upper bounds, the paper's c."""
        return self._upper

    @property
    def is_exact(self) -> bool:
        """Whether no bound is a ball."""
        return all(bound.is_exact for bound in self._lower + self._upper)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Box):
            return NotImplemented
        return self._lower == other._lower and self._upper == other._upper

    def __hash__(self) -> int:
        return hash((self._lower, self._upper))

    def __repr__(self) -> str:
        if all(bound is side[0] for side in (self._lower, self._upper) for bound in side):
            return f"Box({str(self._lower[0])!r}, {str(self._upper[0])!r})"
        return f"Box({[str(b) for b in self._lower]}, {[str(c) for c in self._upper]})"


def _bounds(side: str, values: object) -> tuple[Real, ...]:
    if isinstance(values, np.ndarray):
        several = values.ndim > 0
    else:
        several = isinstance(values, Sequence) and not isinstance(values, str | bytes | bytearray)
    items: Sequence[object] = values if several else [values]  # type: ignore[assignment]
    if not 1 <= len(items) <= _MAX_AXES:
        raise InputError(f"a box needs from 1 to {_MAX_AXES} {side} bounds, not {len(items)}")
    try:
        return tuple(to_real(item) for item in items)
    except InputError as error:
        raise type(error)(f"{side} bound: {error}") from None


def in_dimension(box: Box, dim: int) -> Box:
    """The same box with a bound for each of `dim` axes."""
    if not isinstance(box, Box):
        raise InputError(f"expected a Box, such as lattice.cube(N), not {excerpt(box)}")
    if len(box.lower) == dim:
        return box
    if len(box.lower) == 1:
        return Box(box.lower * dim, box.upper * dim)
    needed = "1 bound" if dim == 1 else f"1 or {dim} bounds"
    raise InputError(f"dimension {dim} needs {needed} on each side, not {len(box.lower)}")


def equal(a: Real, b: Real) -> bool:
    """Whether a and b are provably equal. False may also mean that no proof was found."""
    return a.is_exact and b.is_exact and (a is b or (a - b).sign(SEARCH_BITS) is Sign.ZERO)


def is_cube(box: Box) -> bool:
    """Whether all axes provably have the same bounds, so that permuting them changes nothing."""
    return all(equal(side[0], bound) for side in (box.lower, box.upper) for bound in side)


def is_centred(box: Box) -> bool:
    """Whether the box is provably its own negative."""
    return all(map_once(lambda b, c: equal(-b, c), box.lower, box.upper))


UNIT_CUBE = Box("-1/2", "1/2")  # where Frolov's nodes lie
