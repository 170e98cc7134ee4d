"""A float run against the certified truth."""

from dataclasses import dataclass

from ..certify.job import Job, checked_box
from ..certify.options import Options
from ..counts.counting import count
from ..display import html_table
from ..engines.floating.drift import RoundedBox
from ..engines.floating.model import FloatModel, to_model
from ..engines.workers import Workers, thread_count
from ..errors import InputError, LimitError, UndecidedError, VerificationError
from ..exact.balls import float_above
from ..lattices.base import Lattice
from ..lattices.box import Box
from ..lattices.chebyshev import require_chebyshev
from ..runtime.environment import guarded
from .miscounts import Miscount, check_shell, find_miscounts
from .selfcheck import SelfCheck, SelfChecker


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Audit:
    """Exactly what Algorithm 2 gets wrong in one float model.

    Attributes:
        model, dtype: The float model, and the name of its format.
        spurious: The points outside the box that it reaches, sorted by k.
        missed: The points of the box that it does not reach, sorted by k.
        count: The certified count, or None if it was skipped.
        float_count: The count of a real float run, or None if it was only replayed.
        shell_width: It can err only on points within this distance of the boundary.
        self_check: The outcome of the paper's check, if it was asked for.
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

    def __repr__(self) -> str:
        return f"<{self.model}: {len(self.spurious)} spurious, {len(self.missed)} missed>"

    def _repr_html_(self) -> str:
        counts = {"certified": self.count, self.dtype: self.float_count}
        caption = repr(self)[1:-1] + "".join(
            f"; {name} count {n}" for name, n in counts.items() if n is not None
        )
        wrong = self.spurious + self.missed
        rows = (
            (
                "missed" if p.inside else "spurious",
                p.k,
                f"{p.margin:.6g}",
                f"{p.side} {p.axis}",
                p.loop,
                p.cause,
            )
            for p in wrong[:20]
        )
        names = "kind", "k", "margin", "face", "loop", "cause"
        return html_table(caption + ". The first 20:" * (len(wrong) > 20), names, rows)


class Auditor:
    """An audit that has passed its checks of input and limits."""

    def __init__(
        self,
        lattice: Lattice,
        box: Box,
        dtype: object,
        shell_only: bool,
        threads: int | None,
    ) -> None:
        box = checked_box(require_chebyshev(lattice, "the audit"), box)
        self._lattice, self.threads = lattice, thread_count(threads)
        model = to_model(dtype)
        self.rounded = RoundedBox(box, model)
        check_shell(self.rounded)
        self._engines: list[str | FloatModel] = [] if shell_only else ["auto"]
        if model.format.dtype and not shell_only:
            self._engines.append(model)
        try:
            for engine in self._engines:
                Job(lattice, box, Options(engine=engine, threads=threads)).counter(symmetric=True)
        except LimitError as error:
            raise LimitError(f"{error}; a shell-only audit needs no count") from None

    def run(self, progress: bool, checker: SelfChecker | None = None) -> Audit:
        rounded, model = self.rounded, self.rounded.model
        with Workers(self.threads, progress) as workers:
            found = find_miscounts(rounded, workers)
        spurious, missed = (tuple(Miscount(k, rounded) for k in vectors) for vectors in found)
        counts = [
            count(
                self._lattice, rounded.box, engine=engine, threads=self.threads, progress=progress
            ).count
            for engine in self._engines
        ]
        if None in counts:
            raise UndecidedError("the count is undecided")
        certified, floating = (*counts, None, None)[:2]
        self_check = None
        if certified is not None and floating is not None:
            if floating != certified + len(spurious) - len(missed):
                raise VerificationError(
                    f"the {model.format} count {floating} is not the certified count {certified} "
                    f"+ {len(spurious)} spurious - {len(missed)} missed; please report this bug"
                )
            self_check = checker.run(floating, spurious + missed) if checker else None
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


@guarded
def audit(
    lattice: Lattice,
    box: Box,
    dtype: object,
    *,
    shell_only: bool = False,
    self_check: bool = False,
    threads: int | None = None,
    progress: bool = False,
) -> Audit:
    """Name every point that Algorithm 2 gains or loses in floating point.

    Args:
        dtype: A `FloatModel`, or just its format. All but float32 and float64 are only replayed.
        shell_only: Skip both counts. The sets are exact all the same.
        self_check: Also run the paper's check, on a box of twice the volume.

    Raises:
        VerificationError: The float count is not the count, plus the spurious, minus the missed.

    >>> from verified_frolov import chebyshev_lattice
    >>> lattice = chebyshev_lattice(4)
    >>> audit(lattice, lattice.cube(2**24), "float32")
    <float32: 8 spurious, 0 missed>
    """
    auditor = Auditor(lattice, box, dtype, shell_only, threads)
    if self_check and (shell_only or not auditor.rounded.format.dtype):
        raise InputError("the self-check needs a real run: float32 or float64, and not shell-only")
    return auditor.run(
        progress, SelfChecker(auditor.rounded, auditor.threads, progress) if self_check else None
    )
