"""Recovering the vectors k from printed coordinates, and telling which convention a table uses.

This is plain floating point. It finds what a row was meant to be, never whether that is in the box.
"""

from typing import Any, NamedTuple

import numpy as np
from flint import arb
from numpy.typing import NDArray

from ...engines.interface import Floats
from ...enumeration.placing import Convention
from ...errors import InputError
from ...exact.balls import precision
from ...exact.box import in_dimension
from ...frames.reduced_frame import ReducedFrame
from ...lattices.base import floats
from .matching import narrowed

_SAMPLE = 4096  # rows from which the convention and the noise are estimated
_CHUNK = 1 << 13  # rows decoded at once
_NOISE = 32  # a row may be so many times further from its point than the median row
_MOST_NOISE = 0.05  # in entries of the reduced vector
ARITHMETIC = 2.0**-16  # of the box's coordinates: the most that is put down to a program's rounding
_BLUR = 4  # a program that picks rows by their depth errs by so many times its largest miss


class Decoded(NamedTuple):
    """The vectors k that the rows of a table stand for, and how well the rows fit."""

    vectors: NDArray[Any]  # of the rows that are lattice points
    on_lattice: NDArray[np.bool_]
    largest_miss: float = 0.0  # of those from their points, in the table's units
    blur: float | None = None  # a guess at the program's error in T k; vectors k do not show it


def _sample(values: NDArray[Any]) -> NDArray[Any]:
    return values[:: 1 + len(values) // _SAMPLE]


def _shortest(value: Any) -> str:
    """Text that reads back to the value, or nearly so: 0.123 + 0.5 still has three digits."""
    exact, near = (np.format_float_scientific(value, digits, trim=".") for digits in (None, 13))
    return near if len(near.partition("e")[0]) < 11 else exact


class _Digits:
    """The fewest decimals, and the fewest significant digits, that print all the values."""

    def __init__(self, values: Floats) -> None:
        sizes = np.unique(np.abs(values[values != 0]))[:: 1 + values.size // 2000]
        parts = [_shortest(size).partition("e") for size in sizes]
        digits = [(len(mantissa) - 1, int(exponent)) for mantissa, _, exponent in parts]
        self._significant = max((count for count, _ in digits), default=17)
        self._decimals = max(
            (max(0, count - 1 - exponent) for count, exponent in digits), default=17
        )

    def half_unit(self, values: Floats) -> Floats:
        """Bound the error of printing each value: just over half a unit of its last digit."""
        exponents = np.floor(np.log10(np.maximum(np.abs(values), 1e-300))) + 1 - self._significant
        half: Floats = 0.5001 * np.exp(np.log(10) * np.maximum(exponents, -self._decimals))
        return half


class _Decoder:
    """For one convention of coordinates, the affine map to the reduced frame and back."""

    def __init__(
        self, frame: ReducedFrame, convention: Convention, sample: Floats, digits: _Digits
    ) -> None:
        self._frame, self._digits = frame, digits
        self._columns = convention.axes(frame.lattice).argsort()
        box, target, maps = frame.box, convention.target, []
        goal = box if target is None else in_dimension(target, frame.dim)
        with precision(frame.bits):
            for i, (unit, origin) in enumerate(zip(frame.unit, frame.origin, strict=True)):
                sides = box.lower, box.upper, goal.lower, goal.upper
                b, c, start, end = (side[i].ball(frame.bits) for side in sides)
                stretch = arb(1) if target is None else (c - b) / (end - start)
                scale, shift = stretch / unit, (b - stretch * start) / unit - origin
                # Measured from a double near the box, a row loses no digits to our own arithmetic.
                anchor = arb(float(-shift / scale))
                maps.append((anchor, scale, shift + anchor * scale))
        self._anchor, self._scale, self._shift = (
            floats(column)[:, None] for column in zip(*maps, strict=True)
        )
        self._units = np.abs(floats(frame.unit))
        self._basis = floats(frame.basis.entries()).reshape(frame.dim, -1)
        self._inverse = np.linalg.inv(self._basis)
        _, misses, allowed = self._nearest(sample, 0.0)
        ends = np.abs([floats(side) + floats(frame.origin) for side in frame.bounds])
        noise = np.minimum(_NOISE * np.median(misses, axis=1), ARITHMETIC * ends.max(axis=0))
        self._noise = noise[:, None] * min(1, _MOST_NOISE / max(self._blur(noise), 1e-300))
        # With too few digits any row would fit some point. Then only an exact fit is believed.
        self.coarse = not self._blur(np.median(allowed, axis=1)) < 0.4
        self._exact = bool(
            np.median(misses) < 1e-12 and np.abs(self._anchor * self._scale).max() < 1e6
        )

    def _blur(self, errors: Floats) -> float:
        """Bound how far these errors in the coordinates can move an entry of the reduced vector."""
        return float((np.abs(self._inverse) @ errors).max())

    def _nearest(self, values: Floats, noise: Floats | float) -> tuple[Floats, Floats, Floats]:
        """The reduced vectors, the distances to their points, and the distances to be expected.

        Each has a row for each axis, since NumPy is slow on short rows.
        """
        values = np.ascontiguousarray(values.T[self._columns])
        points = (values - self._anchor) * self._scale + self._shift
        vectors = np.rint(self._inverse @ points)
        misses = np.abs(points - self._basis @ vectors)
        # The error of these few lines; the program's own; and that of a double, and of its digits.
        allowed = 2.0**-47 * (np.abs(points) + 1) + noise
        allowed += (2.0**-52 * np.abs(values) + self._digits.half_unit(values)) * np.abs(
            self._scale
        )
        return vectors, misses, allowed

    def decode(self, values: Floats) -> Decoded:
        vectors, misses, allowed = self._nearest(values, self._noise)
        if self.coarse:
            allowed = np.full_like(allowed, 1e-11 if self._exact else -1)
        fits = np.asarray(((misses <= allowed) & (np.abs(vectors) < 2.0**40)).all(axis=0))
        if not fits.all():
            vectors, misses = vectors[:, fits], misses[:, fits]
        near = (np.abs(vectors).max(axis=1, initial=0) <= self._frame.reach).all()
        kind = self._frame.index_type if near else object
        restored = self._frame.restore(vectors.T.astype(np.int64), kind)
        worst = misses.max(axis=1, initial=0)
        largest = (worst / np.abs(self._scale[:, 0])).max()
        blur = _BLUR * (worst * self._units).max()
        return Decoded(restored, fits, float(largest), float(blur))


def _integers(values: NDArray[Any]) -> Decoded:
    """Read rows that hold the vectors k themselves. A row fits if it holds exact integers."""
    fits, kind = np.ones(len(values), np.bool_), np.dtype(np.int64)
    if values.dtype.kind == "f":
        exact = np.abs(values) <= 2.0 ** min(53, np.finfo(values.dtype).nmant + 1)
        fits &= (exact & (values == np.rint(values))).all(axis=1)
    huge = values.dtype == object or (values.dtype.kind == "u" and values.max(initial=0) >= 2**63)
    return Decoded(values[fits].astype(object if huge else kind), fits)


class Reading:
    """One way to read a table: a convention, and a sample of the rows decoded under it."""

    def __init__(self, frame: ReducedFrame, convention: Convention, values: NDArray[Any]) -> None:
        self.convention, self._decoder = convention, None
        if convention.coordinates != "indices" and len(values):
            sample = _as_floats(_sample(values))
            with np.errstate(all="ignore"):
                self._decoder = _Decoder(
                    frame,
                    convention,
                    sample,
                    _Digits(_sample(values) if values.dtype.kind == "f" else sample),
                )
        self.sample = self._decode(_sample(values))
        self.coarse = self._decoder is not None and self._decoder.coarse

    def _decode(self, values: NDArray[Any]) -> Decoded:
        if self._decoder is None:
            return _integers(values)
        with np.errstate(all="ignore"):
            return self._decoder.decode(_as_floats(values))

    def decode(self, values: NDArray[Any]) -> Decoded:
        parts = []
        for start in range(0, max(1, len(values)), _CHUNK):
            part = self._decode(values[start : start + _CHUNK])
            parts.append(part._replace(vectors=narrowed(part.vectors)))
        vectors, on_lattice, misses, blurs = zip(*parts, strict=True)
        blur = None if self._decoder is None else max(blurs)
        return Decoded(np.concatenate(vectors), np.concatenate(on_lattice), max(misses), blur)


def _as_floats(values: NDArray[Any]) -> Floats:
    if values.dtype == object:  # Python's integers can overflow a double
        values = np.clip(values, -1e300, 1e300)
    return values.astype(np.float64)


def _sampled_vectors(reading: Reading) -> set[tuple[int, ...]]:
    return set(map(tuple, reading.sample.vectors.tolist()))


def best_fitting(readings: list[Reading], hits: list[int], name: object) -> Reading:
    """The reading that fits best. `hits` are the points of the box that each finds in a sample."""
    fitting = [
        (h, r)
        for h, r in zip(hits, readings, strict=True)
        if 2 * r.sample.on_lattice.sum() >= len(r.sample.on_lattice)
    ]
    named = len({reading.convention.coordinates for reading in readings}) == 1
    if not fitting:
        if any(r.coarse for r in readings if named or r.convention.target is not None):
            raise InputError(
                f"{name} has too few digits to tell the points apart; give more, or the vectors k"
            )
        if named:
            return max(readings, key=lambda reading: int(reading.sample.on_lattice.sum()))
        raise InputError(
            f"{name} fits this lattice and box in no convention: check the scale and the digits, "
            "or name one with `coordinates` to have its rows listed"
        )
    most, best = max(fitting, key=lambda pair: pair[0])
    for count, other in fitting:
        if 10 * count >= 9 * most and _sampled_vectors(best) != _sampled_vectors(other):
            raise InputError(
                f"{name} is ambiguous: it could hold {best.convention}, or {other.convention}; "
                "say which with `coordinates` and `order`"
            )
    return best
