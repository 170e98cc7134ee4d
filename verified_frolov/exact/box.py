"""Axis-parallel boxes with exact bounds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, excerpt
from .convert import Number, to_real
from .real import SEARCH_BITS, Real, Sign, map_once

Bounds = Number | Sequence[Number] | NDArray[Any]
Opening = bool | Literal["lower", "upper"]

_MAX_AXES = 1024


class Box:
    """An axis-parallel box with exact bounds, the paper's [b, c].

    Points on a face belong to the box, unless `open` leaves that face out. Two boxes are `==` if
    their bounds are proved equal, and the same faces are left out.

    Args:
        lower: The lower bounds b: a single number for all axes, or a sequence with a number for
            each axis. A number may be text such as "sqrt(2)", a Python, NumPy, sympy or mpmath
            number, or an `arb` ball. Nothing is rounded: the text "0.1" is 1/10, and the float 0.1
            is the dyadic number that the float holds.
        upper: The upper bounds c, in the same form.
        open: Which faces to leave out: True for all, or "upper" or "lower" for a half-open box.
            Half-open boxes tile space, with each point in exactly one. A sequence gives a choice
            for each axis.

    Raises:
        InputError: A bound is not a finite real number, the two sides differ in length, or a lower
            bound is above its upper bound.
        LimitError: A bound has too many digits, or is nested too deeply.

    See Also:
        `Lattice.cube`: The box whose lattice points become Frolov's nodes.

    Examples:
        >>> Box("-1/3", [1, "sqrt(2)"])
        Box(['-1/3', '-1/3'], ['1', 'sqrt(2)'])
    """

    _open: tuple[Opening, ...] = ()  # for each axis; empty in a closed box

    def __init__(
        self, lower: Bounds, upper: Bounds, *, open: Opening | Sequence[Opening] = False
    ) -> None:
        low, high = _bounds("lower", lower), _bounds("upper", upper)
        if len(low) != len(high) and 1 not in (len(low), len(high)):
            raise InputError(f"there are {len(low)} lower bounds but {len(high)} upper bounds")
        open = open.tolist() if isinstance(open, np.ndarray | np.generic) else open
        openings: list[Any] = (
            [open] if isinstance(open, str) or not isinstance(open, Sequence) else list(open)
        )
        openings = [o.item() if isinstance(o, np.generic) else o for o in openings]
        axes = max(len(low), len(high))
        axes = len(openings) if axes == 1 else axes
        is_known = all(isinstance(o, bool) or o in ("lower", "upper") for o in openings)
        if not (is_known and openings and len(openings) in (1, axes)):
            raise InputError(
                '`open` must be True, False, "lower" or "upper", or one of those for each axis, '
                f"not {excerpt(open)}"
            )
        if any(openings):
            self._open = tuple(openings * (axes // len(openings)))
        self._lower, self._upper = low * (axes // len(low)), high * (axes // len(high))
        signs = map_once(_sign_of_width, self._lower, self._upper)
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
    def open(self) -> Opening | tuple[Opening, ...]:
        """Which faces are left out, as the argument of that name gives them."""
        return self._open if len(set(self._open)) > 1 else self._open[0] if self._open else False

    @property
    def is_exact(self) -> bool:
        """Whether no bound is a ball."""
        return all(bound.is_exact for bound in self._lower + self._upper)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Box):
            return NotImplemented
        is_alike = self.open == other.open
        return is_alike and self._lower == other._lower and self._upper == other._upper

    def __hash__(self) -> int:
        return hash((self._lower, self._upper))

    def __repr__(self) -> str:
        faces = f", open={self.open!r}" if self._open else ""
        if all(bound is side[0] for side in (self._lower, self._upper) for bound in side):
            return f"Box({str(self._lower[0])!r}, {str(self._upper[0])!r}{faces})"
        return f"Box({[str(b) for b in self._lower]}, {[str(c) for c in self._upper]}{faces})"


def _sign_of_width(b: Real, c: Real) -> Sign:
    if b.rational is not None and c.rational is not None and b.rational < c.rational:
        return Sign.POSITIVE  # the common case, for which no new number need be made
    return (c - b).sign(SEARCH_BITS)


def leaves_out(box: Box, axis: int, *, upper: bool) -> bool:
    """Whether the points on this face are outside the box."""
    return bool(box._open) and box._open[axis] in (True, "upper" if upper else "lower")


def opening_of(*, lower: bool, upper: bool) -> Opening:
    """The choice for an axis that leaves out these faces."""
    return lower if lower == upper else "lower" if lower else "upper"


def is_half_open(box: Box) -> bool:
    """Whether some axis has one face in the box and the other not."""
    return any(isinstance(opening, str) for opening in box._open)


def require_closed(box: Box, user: str) -> None:
    if box.open:
        raise InputError(f"{user} cannot take an open or a half-open box")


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
        return Box(box.lower * dim, box.upper * dim, open=box.open)
    needed = "1 bound" if dim == 1 else f"1 or {dim} bounds"
    raise InputError(f"dimension {dim} needs {needed} on each side, not {len(box.lower)}")


def centred_box(half_widths: Sequence[Number]) -> Box:
    widths = list(map(to_real, half_widths))
    if any(width < 0 for width in widths):
        raise InputError("the half-width must not be negative")
    return Box([-width for width in widths], widths)


def equal(a: Real, b: Real) -> bool:
    """Whether a and b are provably equal. False may also mean that no proof was found."""
    return a.is_exact and b.is_exact and (a is b or (a - b).sign(SEARCH_BITS) is Sign.ZERO)


def is_cube(box: Box) -> bool:
    """Whether all axes provably have the same bounds, so that permuting them changes nothing."""
    if isinstance(box.open, tuple):
        return False
    return all(equal(side[0], bound) for side in (box.lower, box.upper) for bound in side)


def is_centred(box: Box) -> bool:
    """Whether the box is provably its own negative."""
    return not is_half_open(box) and all(map_once(lambda b, c: equal(-b, c), box.lower, box.upper))


UNIT_CUBE = Box("-1/2", "1/2")  # where Frolov's nodes lie
