"""The audit of every integer scale of a range.

A float run at the scale N can err only on a point x whose own scale N(x) is very near N. One pass
over the points finds all such pairs of a point and a scale, and each pair is then replayed.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import numpy as np
from flint import arb
from numpy.typing import NDArray

from ..engines.floating import reached_in_cubes
from ..engines.interface import Longs, Rows
from ..enumeration.scales.entering import CubeShell, Entrants, entry_scale, near_integers
from ..enumeration.scales.windows import MAX_SCALES, ScaleRange
from ..errors import InputError, LimitError, excerpt, whole_number
from ..exact.balls import float_above, fraction, power, precision
from ..exact.convert import Number, to_real
from ..floats.constants import Allowance, computed_half_width, has_own_table, sweep_allowance
from ..floats.drift import RoundedBox, widest_shell
from ..floats.model import FloatModel, FormatName, to_model
from ..floats.tables import GivenTable
from ..lattices.base import Lattice
from ..lattices.chebyshev import require_chebyshev
from ..lattices.symmetries import images
from ..runtime import limits
from ..runtime.environment import guarded, guarded_steps
from ..runtime.old_names import formerly
from .comparison.matching import distinct
from .replay import Emulator

T = TypeVar("T")

DEFAULT_ULPS = 2
_FIRST_WINDOW, _LONGEST_WINDOW = 2**8, 2**28
_ENTRIES_AT_ONCE = 2**22  # of the vectors that one window is expected to replay
# The bytes for a window's suspects while the tables are held, and once those are freed. With the
# tables and the libraries, each makes 2 GiB.
_SEARCH_MEMORY, _REPLAY_MEMORY = 3 * 2**28, 7 * 2**28
_ROW_BYTES = 160  # for each scale in a list
_LARGEST_SCALE = 2.0**400  # so that scales, and their ratios to a last place, fit into doubles
_SLACK = 1 + 2.0**-40  # covers the roundings in comparing a scale with its band


class WrongScale(NamedTuple):
    """A scale at which a float run finds the wrong set of points.

    Attributes:
        scale: The scale N.
        spurious: How many points it lists that lie outside the cube.
        missed: How many points of the cube it does not list.

    See Also:
        wrong_scales: Returns a list of these.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> (wrong,) = wrong_scales(chebyshev_lattice(16), 1, 200, "float32")
        >>> wrong.scale, wrong.spurious, wrong.missed
        (102, 2, 0)
    """

    scale: int
    spurious: int
    missed: int


class _Band(NamedTuple):
    """A run at the scale N errs only on points with 1 - below <= N(x)/N <= 1 + above."""

    below: float
    above: float


def risk_band(lattice: Lattice, scale: int, model: FloatModel, allowance: Allowance) -> _Band:
    """The band that holds at this scale and at every larger one.

    The shell's width is the largest of some affine functions of the half-width h, with positive
    coefficients. So its ratio to h can only fall as h grows.
    """
    cube = lattice.cube(scale)
    width, half_width = widest_shell(cube, model, allowance), cube.upper[0].ball()
    with precision(128 + 2 * model.format.bits):
        share = (width / half_width).upper()
        if not share < 0.5:
            raise LimitError(f"{model.format} is too coarse for a sweep in dimension {lattice.dim}")
        below, above = 1 - power(1 - share, lattice.dim), power(1 + share, lattice.dim) - 1
        return _Band(float_above(below), float_above(above))


class _Suspects(NamedTuple):
    """Pairs of a scale and a point, one of its orbit, on which a run at that scale could err."""

    places: Longs  # the scales, less the first of the window
    vectors: Rows
    inside: NDArray[np.bool_]


class _Sweep:
    def __init__(self, scales: ScaleRange, model: FloatModel, *off: Any) -> None:
        """With the last places by which constants may be `off`, it finds the scales at risk."""
        self._lattice = require_chebyshev(scales.lattice, "the audit")
        if model.bounds is not None:
            raise InputError("each scale has its own half-width, so the model must have no bounds")
        self._scales, self._model, self._replays = scales, model, not off
        self._allowance = sweep_allowance(model, self._lattice.dim, *off)

    def _check_suspects(self, log_number: float) -> None:
        """The suspects are held twice while they are joined, and so are their orbits."""
        dim, advice = self._lattice.dim, " for the points near one cube's faces"
        listed, orbits = 2 * (8 * dim + 9), 2 * (2 * dim) * (8 * dim + 20)
        limits.check_memory(log_number + math.log2(listed), advice, _SEARCH_MEMORY)
        if self._replays:
            limits.check_memory(log_number + math.log2(listed + orbits), advice, _REPLAY_MEMORY)

    def checked(self, first_only: bool) -> "_Sweep":
        """Make the checks that come before the work. A search for the first scale has few."""
        scales = self._scales
        last = scales.first if first_only else scales.last
        self.check(scales.first, last)
        band = self.check(last, last)  # a window has at least one scale
        copies = self._shell(last, last, band).copies
        self._check_suspects(math.log2((band.below + band.above) * last / copies))
        return self

    def check(self, first: int, last: int) -> _Band:
        """The band from `first` on. Refuses a range of scales that is past a limit."""
        model = self._model
        limits.check("work", math.log2(last - first + 1), MAX_SCALES, "scales")
        limits.check("size", math.log2(last), _LARGEST_SCALE, "for the scale of a sweep")
        RoundedBox(self._lattice.cube(last), model)  # this checks the range of the format
        band = risk_band(self._lattice, first, model, self._allowance)
        log_pairs = math.log2(band.above) + math.log2((last + first) * (last - first + 1))
        most = limits.MAX_REPLAYED if model.format.dtype else limits.MAX_REPORTED
        limits.check("work", log_pairs, most, "points to replay")
        return band

    def windows(self) -> Iterator[tuple[int, _Suspects]]:
        """The first scale of each window, and its suspects. Windows start short, and grow."""
        scales, first = self._scales, self._scales.first
        with scales.progress_bar() as bar:
            while first <= scales.last:
                above = self.check(first, first).above
                affordable = _ENTRIES_AT_ONCE / self._lattice.dim / (4 * above * first)
                length = int(min(max(first, _FIRST_WINDOW), _LONGEST_WINDOW, max(1, affordable)))
                last = min(first + length - 1, scales.last)
                self.check(scales.first, last)
                yield first, self._suspects(first, last, self.check(first, last))
                bar.advance((last - first + 1) / scales.size)
                first = last + 1

    def _shell(self, first: int, last: int, band: _Band) -> CubeShell:
        least = first * (1 - to_real(band.below))
        most = math.ceil(last * (1 + Fraction(band.above)))
        return CubeShell(self._lattice, least, most, first, self._scales.options)

    def _suspects(self, first: int, last: int, band: _Band) -> _Suspects:
        reach = float(last * Fraction(band.above)) * _SLACK
        none = np.empty((0, self._lattice.dim), np.int64)
        found, number = [_Suspects(none[:, 0], none, np.empty(0, np.bool_))], 1
        for part in self._shell(first, last, band).entrants(with_inside=False):
            near = near_integers(part, (reach + part.error) * _SLACK)
            for more in self._pairs(part, near, range(first, last + 1), band, reach):
                found.append(more)
                number += len(more.places)
                self._check_suspects(math.log2(number))
        return _Suspects(*map(np.concatenate, zip(*found, strict=True)))

    def _pairs(
        self, part: Entrants, near: Longs, window: range, band: _Band, reach: float
    ) -> Iterator[_Suspects]:
        """The scales of the window that each of the `near` rows puts at risk."""
        if not len(near):
            return
        vectors, first = part.vectors(near), window.start
        nearest = np.rint(part.scales[near])
        rests, errors = part.scales[near] - nearest, np.full(len(near), part.error)
        # Doubles serve where they tell the side of the face, and hardly widen the band.
        for row in np.flatnonzero(~(np.abs(rests) > part.error) | (100 * part.error > reach)):
            exact = entry_scale(self._lattice, tuple(vectors[row].tolist()))
            nearest[row], rests[row], errors[row] = exact.nearest - first, exact.rest, 2.0**-60
        steps = math.ceil(reach) + 1
        if len(window) < 2 * steps:
            choices = (np.full(len(near), float(place)) for place in range(len(window)))
        else:
            choices = (nearest + step for step in range(-steps, steps + 1))
        for places in choices:
            beyond = rests - (places - nearest)  # by so much N(x) exceeds the scale
            scales = (first + places) * _SLACK
            at_risk = (-scales * band.below - errors <= beyond) & (
                beyond <= scales * band.above + errors
            )
            at_risk &= (places >= 0) & (places < len(window))
            yield _Suspects(
                places[at_risk].astype(np.int64), vectors[at_risk], beyond[at_risk] <= 0
            )

    def _half_width(self, scale: int) -> Fraction:
        """The program's half-width: computed from the scale, or the true one rounded once."""
        number_format, lattice = self._model.format, self._lattice
        if self._model.constants == "computed":
            return computed_half_width(number_format, lattice.dim, scale)
        with precision(128 + number_format.bits):
            ball = (scale * arb(lattice.discriminant).sqrt()).root(lattice.dim) / 2
            low, high = (number_format.round(fraction(end)) for end in (ball.lower(), ball.upper()))
        return low if low == high else number_format.nearest(lattice.cube(scale).upper[0])

    def wrong(self, first: int, suspects: _Suspects) -> Iterator[WrongScale]:
        """Replay the whole orbit of each suspect at its scale."""
        if not len(suspects.places):
            return
        marks = np.column_stack([suspects.places, suspects.inside])
        rows = np.concatenate([np.hstack([marks, image]) for image in images(suspects.vectors)])
        rows = distinct(rows)
        rows = rows[rows[:, 0].argsort(kind="stable")]
        places, starts = np.unique(rows[:, 0], return_index=True)
        scales, groups = [first + place for place in places.tolist()], np.split(rows, starts[1:])
        vectors = (group[:, 2:] for group in groups)
        if self._model.format.dtype:
            box = RoundedBox(self._lattice.cube(scales[-1]), self._model)
            verdicts = reached_in_cubes(box, map(self._half_width, scales), vectors)
        else:
            verdicts = map(self._emulated, scales, vectors)
        for scale, group, is_reached in zip(scales, groups, verdicts, strict=True):
            inside = group[:, 1] == 1
            if (is_reached != inside).any():
                spurious, missed = (is_reached & ~inside).sum(), (inside & ~is_reached).sum()
                yield WrongScale(scale, int(spurious), int(missed))

    def _emulated(self, scale: int, vectors: Rows) -> NDArray[np.bool_]:
        emulator = Emulator(RoundedBox(self._lattice.cube(scale), self._model))
        return np.array([emulator.replay(k).is_reached for k in vectors.tolist()])


def _listed(found: Iterator[T], *, first_only: bool, lazy: bool) -> Any:
    steps = guarded_steps(row for row in islice(found, 1 if first_only else None))
    return steps if lazy else limits.collected(steps, _ROW_BYTES, "; `lazy` keeps no list")


def _checked_table_ulps(given: Number | None, model: FloatModel) -> Fraction | None:
    if given is None:
        return None
    if has_own_table(model):
        raise InputError("`table_ulps` is for an unknown table, not for a given or a computed one")
    places = to_real(given).rational
    if places is None or not 0 <= places <= 2**20:
        raise InputError(f"`table_ulps` must be a rational from 0 to 2^20, not {excerpt(given)}")
    return Fraction(int(places.p), int(places.q))


@formerly("dtype", "model")
@guarded
def wrong_scales(
    lattice: Lattice,
    first: Number,
    last: Number,
    model: FloatModel | FormatName,
    *,
    first_only: bool = False,
    lazy: bool = False,
    threads: int | None = None,
    progress: bool = False,
) -> list[WrongScale] | Any:
    """Every integer scale of a range at which Algorithm 2 finds the wrong set in floating point.

    The list is proved complete: at each other scale of the range, the float run finds exactly the
    points of the cube. The run starts from the true half-width, rounded once, unless the model
    computes its constants.

    Args:
        lattice: A Chebyshev lattice.
        first: The first scale, an integer from 1 on. Text such as "2^20" is read exactly.
        last: The last scale, which is included.
        model: A `FloatModel` without bounds, or just its format, such as "float32".
        first_only: Whether to stop at the first wrong scale.
        lazy: Whether to return an iterator, which yields each scale when it is found.
        threads: How many threads to use. The default is all cores.
        progress: Whether to show a bar on standard error.

    Returns:
        The wrong scales in increasing order, each with its numbers of spurious and missed points.

    Raises:
        InputError: The lattice is not a Chebyshev lattice, or the range or the model is bad.
        LimitError: The range has too many points to replay. In float32 that happens at a few
            million scales, since from there on most scales are wrong.

    See Also:
        audit: Names the wrong points at one scale.
        scales_at_risk: The scales at which any float model of that precision could err.
        safe_constants: A half-width that makes a wrong scale right.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> wrong_scales(chebyshev_lattice(16), 1, 1300, "float32")
        [WrongScale(scale=102, spurious=2, missed=0), WrongScale(scale=1210, spurious=0, missed=2)]
    """
    scales = ScaleRange(lattice, first, last, threads, progress)
    sweep = scales.planned(lambda part: _Sweep(part, to_model(model)).checked(first_only))
    found = (wrong for window in sweep.windows() for wrong in sweep.wrong(*window))
    return _listed(found, first_only=first_only, lazy=lazy)


@guarded
def scales_at_risk(
    lattice: Lattice,
    first: Number,
    last: Number,
    dtype: FormatName,
    *,
    ulps: int = DEFAULT_ULPS,
    constants: str = "rounded",
    table: GivenTable | None = None,
    table_ulps: Number | None = None,
    first_only: bool = False,
    lazy: bool = False,
    threads: int | None = None,
    progress: bool = False,
) -> list[int] | Any:
    """The integer scales of a range at which a program of some precision could find a wrong set.

    At every other scale of the range, Algorithm 2 is proved right in that precision, whichever way
    it rounds, and whether or not it divides or fuses operations. So you can test your own program
    on this list alone, if its constants are as assumed. By default the entries of its table D_n
    must be correctly rounded. Entries that come from `cos` can be many last places off, and for
    those you must give `constants`, `table` or `table_ulps`.

    Args:
        lattice: A Chebyshev lattice.
        first: The first scale, an integer from 1 on. Text such as "2^20" is read exactly.
        last: The last scale, which is included.
        dtype: The format, such as "float64", or a number of significand bits.
        ulps: By how many units in the last place the program's half-width may be off, as when it
            comes from `pow`. With 0 it is the true half-width, rounded to nearest.
        constants: "computed" if the program computes its table and its half-width, as `FloatModel`
            describes. Its half-width may then also be any that `ulps` allows.
        table: The program's own entries of D_n, as for `FloatModel`.
        table_ulps: In place of those two: how many last places an entry may be from the truth.
        first_only: Whether to stop at the first such scale.
        lazy: Whether to return an iterator, which yields each scale when it is found.
        threads: How many threads to use. The default is all cores.
        progress: Whether to show a bar on standard error.

    Returns:
        The scales, in increasing order.

    Raises:
        InputError: The lattice is not a Chebyshev lattice, or the range or the format is bad.
        LimitError: The range is so long that most of its scales are at risk many times over.

    See Also:
        wrong_scales: The scales at which one float model does err.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> 20293860 in scales_at_risk(chebyshev_lattice(16), 20_000_000, 21_000_000, "float64")
        True
    """
    scales = ScaleRange(lattice, first, last, threads, progress)
    if isinstance(dtype, FloatModel):
        raise InputError("the scales at risk are for every model: give only the format")
    # The bounds for directed rounding cover rounding to nearest, division and fused operations.
    model = FloatModel(dtype, rounding="up", constants=constants, table=table)
    off = whole_number("`ulps`", ulps, 0, 2**20), _checked_table_ulps(table_ulps, model)
    sweep = scales.planned(lambda part: _Sweep(part, model, *off).checked(first_only))
    found = (
        start + int(place)
        for start, suspects in sweep.windows()
        for place in np.unique(suspects.places)
    )
    return _listed(found, first_only=first_only, lazy=lazy)
