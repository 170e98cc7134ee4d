"""Audits over a range of scales, and over a range of precisions."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from flint import arb

from ..enumeration.job import Options, checked_box
from ..errors import InputError, LimitError, excerpt, whole_number
from ..exact.box import Box, centred_box, require_closed
from ..exact.convert import Number
from ..exact.pickling import Versioned
from ..floats.constants import computes_bounds, computing_errors
from ..floats.drift import RoundedBox, widest_shell
from ..floats.formats import MAX_BITS, MIN_BITS
from ..floats.model import FloatModel, FormatName, to_model
from ..lattices.base import Lattice
from ..lattices.chebyshev import require_chebyshev
from ..runtime import limits
from ..runtime.environment import guarded, guarded_steps
from .auditing import Audit, Auditor, audit
from .boundary import nearest_points

_CHECKED_WITH_TIES = 128  # bits; with a point on a face no precision is proved enough


@guarded
def audit_powers(
    lattice: Lattice,
    min_log2: int,
    max_log2: int,
    model: FloatModel | FormatName,
    *,
    half_widths: Sequence[Number] = (),
    shell_only: bool = False,
    first_only: bool = False,
    threads: int | None = None,
    progress: bool = False,
) -> Iterator[tuple[int, Audit]]:
    """Audit the cubes whose scales are the powers of two of a range, as in the paper's tables.

    Args:
        lattice: A Chebyshev lattice.
        min_log2, max_log2: The scales are N = 2^m, for m from the first to the second of these.
        model: A `FloatModel`, or just its format, such as "float32".
        half_widths: The program's own half-width for each scale, in place of the model's bounds.
        shell_only: Whether to skip the certified count and the float count.
        first_only: Whether to give only the first audit that finds a wrong point. If there is none,
            it is the last audit that was within the limits.
        threads: How many threads to use. The default is all cores.
        progress: Whether to show a progress bar on standard error.

    Returns:
        An iterator over the pairs of m and its `Audit`, which runs each audit when it is asked for.

    Raises:
        InputError: An argument is invalid.
        LimitError: The largest audit is past a limit, or with `first_only` the smallest.

    See Also:
        wrong_scales: Audits every integer scale, of which the powers of two say nothing.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> lattice = chebyshev_lattice(4)
        >>> list(audit_powers(lattice, 1, 30, "float32", shell_only=True, first_only=True))
        [(24, <float32: 8 spurious, 0 missed>)]
    """
    least = whole_number("the least log2 of the scale", min_log2, 0, 4000)
    most = whole_number("the largest log2 of the scale", max_log2, least, 4000)
    given, options = to_model(model), Options(threads=threads, progress=progress)
    boxes = [centred_box([width]) for width in half_widths]
    if boxes and len(boxes) != most - least + 1:
        raise InputError(
            f"each scale needs its own half-width: there are {most - least + 1}, "
            f"from 2^{least} to 2^{most}, but {len(boxes)} given"
        )

    def plan(m: int) -> Auditor:
        own = replace(given, bounds=boxes[m - least]) if boxes else given
        return Auditor(lattice, lattice.cube(2**m), own, options, shell_only=shell_only)

    def first_failure() -> Generator[tuple[int, Audit], None, None]:
        m, found = least, plan(least).run()
        with suppress(LimitError):
            while m < most and not (found.spurious or found.missed):
                m, found = m + 1, plan(m + 1).run()
        yield m, found

    require_chebyshev(lattice, "the audit")
    with limits.naming_a_size(lambda: range(most, least - 1, -1), plan, "`max_log2` {}"):
        plan(least if first_only else most)  # before the first audit
    every = ((m, plan(m).run()) for m in range(least, most + 1))
    return guarded_steps(first_failure() if first_only else every)


@dataclass(frozen=True, kw_only=True)
class RequiredBits(Versioned):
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
        model: The program's other choices, such as its rounding. The model's format is not used,
            and so it can have no table.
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
    if model.table is not None:
        raise InputError("a table belongs to one format, and the precision tries many; give none")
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
        try:
            RoundedBox(box, replace(model, dtype=bits))
        except LimitError:  # the loop indices do not fit, and so no run has fewer bits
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
    model = replace(model, dtype=bits)
    try:
        if model.constants == "rounded":
            return RoundedBox(box, model).shell_width
        # The errors of computed constants jump about as the bits grow, but their bounds do not.
        allowance = computing_errors(model.format, len(box.lower))
        if not computes_bounds(box, model):
            allowance = allowance._replace(bounds=arb(0))
        return widest_shell(box, model, allowance)
    except LimitError:
        return arb.pos_inf()
