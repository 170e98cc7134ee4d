"""The points that a float run gains and loses, found for a large box without running it."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from flint import arb

from ..certify.job import Job
from ..certify.judge import Vector, decide
from ..certify.listing import Listing
from ..certify.options import Options
from ..engines import limits
from ..engines.floating.engine import reached
from ..engines.floating.model import FloatModel
from ..engines.interface import Rows
from ..engines.workers import Workers
from ..errors import VerificationError
from ..exact.balls import Verdict, fraction, magnitude, precision, refine, signed_float
from ..exact.convert import to_real
from ..exact.real import PROOF_BITS, Real, Sign, rational
from ..frames.estimates import log_loop_steps, log_widths
from ..lazy import cached_property
from ..runtime.environment import guarded
from .margins import BoundaryPoint
from .replay import exact_loops, replay, run_whole
from .shell import Shell, log_shell_points

_ZERO = rational(0)
_SHORT_RUN = 1e5  # loops: some seconds in Python


def _real(value: Fraction) -> Real:
    return rational(*value.as_integer_ratio())


class Miscount(BoundaryPoint):
    """A point that the float run gets wrong. Beside the attributes of a `BoundaryPoint`:

    Attributes:
        ulps: The margin in units of the last place of that face's bound; None if it is 0.
        loop, loop_bound: Where the run went wrong: 1 to d, and "lower" or "upper". It is the first
            loop whose float range leaves out a missed point, or whose true range a spurious one.
        float_slack, exact_slack: By how much k's entry clears that bound, as the run computed the
            bound and as it truly is. Exactly one of the two is negative.
        cause: "box" if exact arithmetic on the rounded box errs on it too, else "arithmetic".
    """

    def __init__(self, k: Vector, model: FloatModel) -> None:
        super().__init__(model.lattice, k, model.box)
        self._model = model

    @property
    def ulps(self) -> float | None:
        bound = (self._model.upper if self.side == "upper" else self._model.lower)[self.axis - 1]
        if not bound:
            return None
        with precision(64):
            return signed_float(self.margin_ball / _real(self._model.format.ulp(bound)).evaluate())

    @cached_property
    def cause(self) -> str:
        lower, upper = ([_real(b) for b in side] for side in (self._model.lower, self._model.upper))
        in_rounded_box = decide(self._lattice, self.k, lower, upper)[0] is Verdict.YES
        return "arithmetic" if in_rounded_box == self.inside else "box"

    @cached_property
    @guarded
    def _fault(self) -> tuple[int, bool, float, float]:
        run = replay(self._model, self.k)

        def attempt() -> tuple[int, bool, float, float] | None:
            lower, upper = (
                [b.evaluate() for b in side] for side in (self._box.lower, self._box.upper)
            )
            loops = list(exact_loops(self.k, (lower, upper)))
            refusals = (
                (i, entry > gamma)
                for i, (entry, (beta, gamma)) in enumerate(zip(self.k, loops, strict=True))
                if entry < beta or entry > gamma
            )
            stop = run.stop() if self.inside else next(refusals, None)
            if stop is None:
                return None
            loop, end = stop
            bounds = to_real(run.loops[loop][end]).evaluate(), loops[loop][end]
            slacks = [(self.k[loop] - bound) * (-1 if end else 1) for bound in bounds]
            return (
                loop,
                end,
                signed_float(slacks[0]),
                0.0 if 0 in slacks[1] else signed_float(slacks[1]),
            )

        with precision(64):
            bits = 512 + self._model.format.bits + max(0, -magnitude(self.margin_ball))
        fault = refine(attempt, bits, 2 * PROOF_BITS)
        if fault is None:
            raise VerificationError(f"the replays of k = {list(self.k)} disagree")
        return fault

    @property
    def loop(self) -> int:
        return self._fault[0] + 1

    @property
    def loop_bound(self) -> str:
        return "upper" if self._fault[1] else "lower"

    @property
    def float_slack(self) -> float:
        return self._fault[2]

    @property
    def exact_slack(self) -> float:
        return self._fault[3]


def _log_shell(model: FloatModel) -> float:
    with precision(64):
        pairs = zip(model.drift.inward, model.drift.outward, strict=True)
        thickness = np.array([float((a + b + arb((1, -8192))).log_base(2)) for a, b in pairs])
    return log_shell_points(model.lattice, log_widths(model.box), thickness)


def _is_short(model: FloatModel) -> bool:
    """Whether the whole run is cheaper than its shell, which few bits make thicker than a box."""
    log_loops = float(log_loop_steps(log_widths(model.box)))
    return log_loops < min(_log_shell(model), math.log2(_SHORT_RUN))


def _check_replays(model: FloatModel) -> None:
    most = limits.MAX_REPLAYED if model.format.dtype else limits.MAX_REPORTED
    unit = f"points within the error of {model.format} to replay"
    limits.check("work", _log_shell(model), most, unit)


def check_shell(model: FloatModel) -> None:
    """Refuse a shell with too many points to replay, unless it can be done without."""
    if not _is_short(model):
        _check_replays(model)


def find_miscounts(model: FloatModel, workers: Workers) -> tuple[list[Vector], list[Vector]]:
    """The spurious and the missed vectors, each sorted."""
    found = run_whole(model, limits.MAX_REPORTED) if _is_short(model) else None
    if found is None:
        _check_replays(model)
        return _search_shell(model, workers)
    listing = Listing(Job(model.lattice, model.box, Options(threads=workers.threads)))
    truth = {tuple(k) for block in listing.stream(listing.vectors) for k in block.tolist()}
    listing.judge.require_decided()
    return sorted(found - truth), sorted(truth - found)


def _search_shell(model: FloatModel, workers: Workers) -> tuple[list[Vector], list[Vector]]:
    """Only points of the shell can be wrong."""
    box, shell = model.box, Shell(model.lattice, model.box, workers)
    inward, outward = ([fraction(w) for w in widths] for widths in model.drift[:2])
    if shell.symmetric:
        inward, outward = [max(inward)] * model.dim, [max(outward)] * model.dim
    flush, grown = [_ZERO] * model.dim, [_real(width) for width in outward]

    def collect(blocks: Iterator[Rows], wrong_if_reached: bool, found: set[Vector]) -> None:
        for block in blocks:
            if model.format.dtype:
                verdicts = reached(model, block, workers)
            else:
                verdicts = np.array([replay(model, k).stop() is None for k in block.tolist()])
            found.update(map(tuple, block[verdicts == wrong_if_reached].tolist()))
            limits.check("output", math.log2(1 + len(found)), limits.MAX_REPORTED, "wrong points")

    spurious: set[Vector] = set()
    missed: set[Vector] = set()
    for face in shell.faces:
        # The inner slab stops at the opposite face, so that all its points are in the box.
        depth, width = _real(inward[face.axis]), box.upper[face.axis] - box.lower[face.axis]
        depth = depth if (width - depth).sign() is Sign.POSITIVE else width
        collect(shell.slab(face, depth, _ZERO, flush), False, missed)
        gained: set[Vector] = set()
        collect(shell.slab(face, _ZERO, grown[face.axis], grown), True, gained)
        if gained:
            # The outer slab is closed, so it has the points on the face, which are in the box.
            for block in shell.slab(face, _ZERO, _ZERO, flush):
                gained.difference_update(map(tuple, block.tolist()))
        spurious |= gained
        workers.advance(1 / len(shell.faces))
    return sorted(spurious), sorted(missed)
