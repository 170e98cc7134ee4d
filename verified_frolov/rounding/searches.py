"""Audits over a range of scales, and over a range of precisions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from flint import arb

from ..enumeration.job import Options, checked_box
from ..errors import InputError, LimitError, excerpt, whole_number
from ..exact.box import Box, require_closed
from ..floats.drift import RoundedBox
from ..floats.formats import MAX_BITS, MIN_BITS
from ..floats.model import FloatModel
from ..lattices.base import Lattice
from ..lattices.chebyshev import chebyshev_lattice, require_chebyshev
from ..runtime import limits
from ..runtime.environment import guarded
from .auditing import Audit, Auditor, audit
from .boundary import nearest_points

_CHECKED_WITH_TIES = 128  # bits; with a point on a face no precision is proved enough


class Cell(NamedTuple):
    """The outcome of one audit in a sweep, with the numbers of spurious and missed points."""

    dim: int
    log2_scale: int
    count: int | None  # type: ignore[assignment]
    float_count: int | None
    spurious: int
    missed: int


@dataclass(frozen=True)
class Sweep:
    """Audits of the cubes of scale 2^least, ..., 2^most."""

    model: FloatModel
    least: int
    most: int
    options: Options
    shell_only: bool
    bounds: Sequence[Box] = ()  # the program's own, for each scale

    def __post_init__(self) -> None:
        whole_number("the least log2 of the scale", self.least, 0, 4000)
        whole_number("the largest log2 of the scale", self.most, self.least, 4000)
        scales = self.most - self.least + 1
        if self.bounds and len(self.bounds) != scales:
            raise InputError(
                f"each scale needs its own half-width: there are {scales}, "
                f"from 2^{self.least} to 2^{self.most}, but {len(self.bounds)} given"
            )

    def _auditor(self, dim: int, log2_scale: int) -> Auditor:
        lattice = chebyshev_lattice(dim)
        model = self.model
        if self.bounds:
            model = replace(model, bounds=self.bounds[log2_scale - self.least])
        return Auditor(
            lattice, lattice.cube(2**log2_scale), model, self.options, shell_only=self.shell_only
        )

    def _cell(self, dim: int, log2_scale: int) -> Cell:
        found = self._auditor(dim, log2_scale).run()
        return Cell(
            dim, log2_scale, found.count, found.float_count, len(found.spurious), len(found.missed)
        )

    def cells(self, dims: Sequence[int]) -> Iterator[Cell]:
        def check(log2_scale: int) -> None:
            for dim in dims:
                self._auditor(dim, log2_scale)

        with limits.naming_a_size(
            lambda: range(self.most, self.least - 1, -1), check, "`max_log2` {}"
        ):
            check(self.most)  # before the first row
        return (self._cell(dim, m) for dim in dims for m in range(self.least, self.most + 1))

    def first_failures(self, dims: Sequence[int]) -> Iterator[Cell]:
        """For each dimension the first cell that errs, or else the last within the limits."""
        for dim in dims:
            self._auditor(dim, self.least)
        return map(self._first_failure, dims)

    def _first_failure(self, dim: int) -> Cell:
        cell = self._cell(dim, self.least)
        while cell.log2_scale < self.most and not (cell.spurious or cell.missed):
            try:
                cell = self._cell(dim, cell.log2_scale + 1)
            except LimitError:
                break
        return cell


@dataclass(frozen=True, kw_only=True)
class RequiredBits:
    """The precision that Algorithm 2 needs for one box.

    Attributes:
        bits: The algorithm finds the right set with this many significand bits, and with every
            greater number up to `checked_to`. None if it errs at `checked_to` itself, or however
            many bits it has.
        checked_to: The greatest precision that the claim covers. It is None, meaning that there is
            no greatest, unless a point lies exactly on a face.
        failure: The audit with one bit fewer, or None if that is too few bits to run at all.

    See Also:
        required_bits: Returns this class.

    Examples:
        >>> from verified_frolov import Box, chebyshev_lattice
        >>> found = required_bits(chebyshev_lattice(2), Box("-3.41", "3.41"))
        >>> found.failure.model.format.bits == found.bits - 1, found.checked_to
        (True, None)
    """

    bits: int | None
    checked_to: int | None
    failure: Audit | None


@guarded
def required_bits(
    lattice: Lattice, box: Box, *, model: FloatModel | None = None, threads: int | None = None
) -> RequiredBits:
    """Find how many significand bits Algorithm 2 needs to list exactly the points of the box.

    A run with few bits may be right by luck. The search therefore starts at a precision that is
    proved to be enough, and audits each lower precision until one fails.

    Args:
        lattice: A Chebyshev lattice.
        box: A closed box with exact bounds.
        model: The program's other choices, such as its rounding. The model's format is not used.
        threads: How many threads to use. The default is all cores.

    Returns:
        A `RequiredBits`, with the number of bits and the audit of the precision that fails.

    Raises:
        InputError: An argument is invalid.
        LimitError: No supported precision is proved enough, or an audit is past a limit.
        UndecidedError: A point cannot be told from a face.

    See Also:
        audit: Name the wrong points at one precision.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> lattice = chebyshev_lattice(4)
        >>> required_bits(lattice, lattice.cube(2**24)).bits
        33
    """
    box = checked_box(require_chebyshev(lattice, "Algorithm 2"), box)
    require_closed(box, "Algorithm 2 in floating point")
    model = FloatModel() if model is None else model
    if not isinstance(model, FloatModel):
        raise InputError(f"expected a FloatModel, not {excerpt(model)}")
    # With ever more bits a run tends to the points within the bounds that it is given.
    given = box if model.bounds is None else checked_box(lattice, model.bounds)
    own = replace(model, bounds=None)
    nearest = nearest_points(lattice, given, 2 * lattice.dim + 1, threads=threads)
    # Each face holds at most one point, so one of these is off the faces.
    gap = next(point.margin_ball for point in nearest if not point.on_face).abs_lower()
    ties = nearest[0].on_face
    start = _CHECKED_WITH_TIES if ties else MIN_BITS
    top = next((bits for bits in range(start, MAX_BITS) if _width(given, own, bits) < gap), None)
    if top is None:
        raise LimitError(f"no precision up to {MAX_BITS} bits is proved enough for this box")
    checked_to = top if ties else None
    for bits in range(top, MIN_BITS - 1, -1):
        if not _width(box, model, bits).is_finite():
            break
        found = audit(lattice, box, replace(model, dtype=bits), shell_only=True, threads=threads)
        if found.spurious or found.missed:
            return RequiredBits(
                bits=bits + 1 if bits < top else None, checked_to=checked_to, failure=found
            )
        enough = bits
    return RequiredBits(bits=enough, checked_to=checked_to, failure=None)


def _width(box: Box, model: FloatModel, bits: int) -> arb:
    """Bound the width of the shell in which a run with `bits` bits, or with more, can err.

    The width is infinite if the loop indices do not fit such a format.
    """
    try:
        return RoundedBox(box, replace(model, dtype=bits)).shell_width
    except LimitError:
        return arb.pos_inf()
