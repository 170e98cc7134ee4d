"""The audit of a float run against the certified truth, and the paper's self-check of a run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..engines.workers import Workers, thread_count
from ..enumeration.job import Job, Options, checked_box
from ..enumeration.listing import Listing
from ..enumeration.sizes import planned
from ..errors import InputError, LimitError, VerificationError
from ..exact.balls import float_above
from ..exact.box import Box
from ..exact.functions import root
from ..exact.pickling import Versioned
from ..exact.real import rational
from ..floats.drift import RoundedBox
from ..floats.formats import exact_value
from ..floats.model import FloatModel, FormatName, assumed_of_draws, to_model
from ..floats.tables import ulps_off
from ..lattices.base import Cube, Lattice
from ..lattices.chebyshev import require_chebyshev
from ..lattices.drawn import DrawnBox
from ..runtime import limits
from ..runtime.display import html_table
from ..runtime.environment import guarded
from ..runtime.old_names import formerly
from .miscounts import Miscount, check_shell, counted_shell, find_miscounts
from .replay import Emulator

_KINDS = "spurious", "missed"
_ROWS_SHOWN = 20  # wrong points in a notebook's display of an audit


@dataclass(frozen=True, kw_only=True)
class SelfCheck(Versioned):
    """The outcome of the paper's check, which compares two float counts.

    Attributes:
        count: The points of the doubled box whose float coordinates lie in the rounded box.
        passes: Whether that equals the float count.
        shared: On how many of the miscounted points the check makes the same mistake. Not even
            comparing the two sets of points would reveal those.

    See Also:
        audit: Runs the check if `self_check` is set.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> lattice = chebyshev_lattice(4)
        >>> audit(lattice, lattice.cube(1000), "float32", self_check=True).self_check
        SelfCheck(count=1001, passes=True, shared=0)
    """

    count: int
    passes: bool
    shared: int


class SelfChecker:
    """The paper's check: run on a box of twice the volume, and keep the points of the first box."""

    def __init__(self, rounded: RoundedBox, options: Options) -> None:
        box, self._rounded = rounded.box, rounded
        growth = (root(rational(2), rounded.dim) - 1) / 2
        sides = [(b, c, (c - b) * growth) for b, c in zip(box.lower, box.upper, strict=True)]
        doubled = Box([b - g for b, _, g in sides], [c + g for _, c, g in sides])
        if isinstance(box, Cube):  # whose half-width a program may compute from the scale
            doubled = box.lattice.cube(2 * box.scale)
        elif isinstance(box, DrawnBox):
            doubled = DrawnBox(box.lattice, 2 * box.scale, box.u, box.v)
        model = replace(rounded.model, bounds=None)
        self._emulator = Emulator(RoundedBox(doubled, model))
        options = replace(options, engine=model)
        self._blocks = Listing(Job(rounded.lattice, doubled, options)).coordinates()

    def run(self, float_count: int, wrong: Sequence[Miscount]) -> SelfCheck:
        lower, upper = np.array([self._rounded.lower, self._rounded.upper], float)
        count = sum(int(np.all((lower <= x) & (x <= upper), axis=1).sum()) for x in self._blocks)
        shared = 0
        for point in wrong:
            run = self._emulator.replay(point.k)
            x = np.array([exact_value(entry) for entry in run.point], float)
            kept = run.is_reached and bool(np.all((lower <= x) & (x <= upper)))
            shared += kept != point.inside
        return SelfCheck(count=count, passes=count == float_count, shared=shared)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Audit(Versioned):
    """Exactly what Algorithm 2 gets wrong in one float model, as `audit` returns it.

    Attributes:
        model, dtype: The float model, and the name of its format.
        spurious: A `Miscount` for each point outside the box that the run reaches, sorted by k.
        missed: A `Miscount` for each point of the box that the run does not reach, sorted by k.
        count: The certified count, or None if counting was skipped.
        float_count: The count of a real float run, or None if the run was only replayed.
        shell_width: The run can err only on points within this distance of the boundary.
        self_check: The outcome of the paper's check, or None if it was not asked for.

    See Also:
        Miscount: What is known of each wrong point.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> lattice = chebyshev_lattice(4)
        >>> found = audit(lattice, lattice.cube(2**24), "float32")
        >>> found.float_count - found.count, len(found.spurious), len(found.missed)
        (8, 8, 0)
    """

    dtype: str
    spurious: tuple[Miscount, ...]
    missed: tuple[Miscount, ...]
    count: int | None
    float_count: int | None
    shell_width: float
    self_check: SelfCheck | None
    model: FloatModel
    rounded: RoundedBox  # internal

    @property
    def bounds(self) -> Box:
        """The box that the float run starts from, whose bounds are numbers of its format."""
        return Box(self.rounded.lower, self.rounded.upper)

    @property
    def table(self) -> tuple[Fraction, ...]:
        """The program's d - 1 entries of D_0, D_1, and so on."""
        return self.rounded.table

    @property
    def table_ulps(self) -> tuple[float, ...]:
        """By how many last places each entry of the table exceeds its true value."""
        return ulps_off(self.model.format, self.table)

    @property
    def assumes(self) -> str:
        """What the audit assumed of the program, in one line."""
        is_draw = isinstance(self.rounded.box, DrawnBox)
        assumed = assumed_of_draws(self.model) if is_draw else self.model.assumes
        table, bounds, loops = assumed.split("; ")
        if self.rounded.given is self.rounded.box:  # as for a box that is no cube
            bounds = FloatModel().assumes.split("; ")[1]
        return f"{table}; {bounds}; {loops}"

    def _state(self) -> dict[str, Any]:
        state = super()._state()
        state["box"] = state.pop("rounded").box
        return state | {kind: [point.k for point in state[kind]] for kind in _KINDS}

    def _restore(self, state: dict[str, Any], version: int) -> None:
        if version == 0:
            state["box"] = state["rounded"].box
            state |= {kind: [point.k for point in state[kind]] for kind in _KINDS}
        rounded = state["rounded"] = RoundedBox(state.pop("box"), state["model"])
        state |= {kind: tuple(Miscount(k, rounded) for k in state[kind]) for kind in _KINDS}
        super()._restore(state, version)

    def __repr__(self) -> str:
        return f"<{self.model}: {len(self.spurious)} spurious, {len(self.missed)} missed>"

    def _repr_html_(self) -> str:
        counts = {"certified": self.count, self.dtype: self.float_count}
        caption = repr(self)[1:-1] + "".join(
            f"; {name} count {n}" for name, n in counts.items() if n is not None
        )
        wrong = self.spurious + self.missed
        rows = []
        for p in wrong[:_ROWS_SHOWN]:
            kind, face = "missed" if p.inside else "spurious", f"{p.side} {p.axis}"
            rows.append((kind, p.k, f"{p.margin:.6g}", face, p.loop, p.cause))
        names = "kind", "k", "margin", "face", "loop", "cause"
        caption += f". It assumes that {self.assumes}"
        if len(wrong) > _ROWS_SHOWN:
            caption += f". The first {_ROWS_SHOWN}:"
        return html_table(caption, names, rows)


class Auditor:
    """An audit that has passed its checks of input and limits, with the counts that it needs."""

    def __init__(
        self,
        lattice: Lattice,
        box: Box,
        model: FloatModel,
        options: Options,
        *,
        shell_only: bool,
        self_check: bool = False,
    ) -> None:
        box = checked_box(require_chebyshev(lattice, "the audit"), box)
        self._options, self._threads = options, thread_count(options.threads)
        self.rounded = RoundedBox(box, model)
        check_shell(self.rounded)
        is_run = model.format.dtype is not None and not shell_only
        self._certified = None if shell_only else Job(lattice, box, options)
        self._floating = Job(lattice, box, replace(options, engine=model)) if is_run else None
        try:
            for job in filter(None, (self._certified, self._floating)):
                job.check_count()
        except LimitError as error:
            raise LimitError(f"{error}; with `shell_only` the audit needs no count") from None
        if self_check and not is_run:
            raise InputError(
                "the self-check needs a real run: float32 or float64, and no `shell_only`"
            )
        self._checker = SelfChecker(self.rounded, options) if self_check else None

    def run(self) -> Audit:
        rounded, model = self.rounded, self.rounded.model
        with Workers(self._threads, progress=self._options.progress) as workers:
            found = find_miscounts(rounded, workers)
        spurious, missed = (tuple(Miscount(k, rounded) for k in vectors) for vectors in found)
        certified = None if self._certified is None else self._certified.count()
        floating = None if self._floating is None else self._floating.count()
        self_check = None
        if certified is not None and floating is not None:
            if floating != certified + len(spurious) - len(missed):
                raise VerificationError(
                    f"the {model.format} count {floating} is not the certified count {certified} "
                    f"+ {len(spurious)} spurious - {len(missed)} missed; please report this bug"
                )
            self_check = self._checker.run(floating, spurious + missed) if self._checker else None
        return Audit(
            dtype=str(model.format),
            spurious=spurious,
            missed=missed,
            count=certified,
            float_count=floating,
            shell_width=float_above(rounded.shell_width),
            self_check=self_check,
            model=model,
            rounded=rounded,
        )


@formerly("dtype", "model")
@guarded
def audit(
    lattice: Lattice,
    box: Box,
    model: FloatModel | FormatName,
    *,
    shell_only: bool = False,
    self_check: bool = False,
    threads: int | None = None,
    progress: bool = False,
) -> Audit:
    """Name every point that the paper's Algorithm 2 gains or loses in floating point.

    A float run can err only in a thin shell around the boundary of the box. The audit bounds the
    width of that shell, lists its points with proof, and replays the run along each of them.

    Args:
        lattice: A Chebyshev lattice.
        box: A closed box with exact bounds.
        model: A `FloatModel`, or just its format, such as "float32" or a number of significand
            bits. Formats other than float32 and float64 are only replayed, and not run as a whole.
        shell_only: Whether to skip the certified count and the float count. The sets of wrong
            points are exact all the same.
        self_check: Whether to run the paper's check too, on a box of twice the volume.
        threads: How many threads to use. The default is all cores.
        progress: Whether to show a progress bar on standard error.

    Returns:
        An `Audit`, with the spurious points, the missed points and the counts.

    Raises:
        InputError: An argument is invalid, or `self_check` is asked for without a real float run.
        LimitError: The shell or one of the counts is past a limit.
        UndecidedError: A point cannot be told from a face.
        VerificationError: The float count is not the certified count, plus the spurious points,
            minus the missed points. That would be a bug in this package.

    See Also:
        required_bits: Find the precision from which no point is wrong.
        compare: Check the nodes that another program wrote.

    References:
        K. Suzuki and T. Yoshiki, Enumeration of the Chebyshev-Frolov lattice points in
        axis-parallel boxes, Hiroshima Math. J. 49 (2019), 139-159, Algorithm 2.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> lattice = chebyshev_lattice(4)
        >>> audit(lattice, lattice.cube(2**24), "float32")
        <float32: 8 spurious, 0 missed>
    """
    given, options = to_model(model), Options(threads=threads, progress=progress)

    def plan(region: Box, model: FloatModel = given) -> Auditor:
        return Auditor(
            lattice, region, model, options, shell_only=shell_only, self_check=self_check
        )

    def plan_with(bits: int) -> None:
        counted_shell(plan(box, replace(given, dtype=bits)).rounded, threads)

    box, fewest = checked_box(lattice, box), given.format.bits + 1
    with limits.naming_a_size(lambda: range(fewest, fewest + 64), plan_with, "a format of {} bits"):
        return planned(box, plan).run()
