"""The points that a float run gains and loses, found for a large box without running it."""

import logging
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from ..engines.floating import reached
from ..engines.interface import Rows
from ..engines.workers import Workers
from ..enumeration.job import Job, Options
from ..enumeration.judge import Vector, decide
from ..enumeration.listing import Listing
from ..errors import VerificationError
from ..exact.balls import Verdict, fraction, magnitude, precision, refine, signed_float
from ..exact.box import Box
from ..exact.convert import to_real
from ..exact.real import PROOF_BITS, Real, rational
from ..floats.drift import RoundedBox
from ..floats.formats import exact_value
from ..floats.tables import rounded_table
from ..frames.estimates import log_loop_steps, log_points, log_widths
from ..runtime import limits
from ..runtime.environment import guarded
from ..runtime.locks import cached_property
from .margins import BoundaryPoint
from .replay import Emulator, Stop, exact_loops, first_stop
from .shell import Shell, is_symmetric, log_shell_points

_ZERO = rational(0)
_SHORT_RUN = 1e5  # loops: about a second in Python
_LONG_REPLAY = 2**18  # entries of vectors that are replayed in about a second
_SURPRISE = 2  # a shell with so many times the expected points is counted, even in hardware


class _WrongTurn(NamedTuple):
    """The loop at which a float run parts from the truth, and the two slacks at its bound."""

    stop: Stop
    float_slack: float
    exact_slack: float


class Miscount(BoundaryPoint):
    """A point that a float run gets wrong, as listed in an `Audit`.

    It has the attributes of a `BoundaryPoint`, and the following ones.

    Attributes:
        ulps: The margin in units of the last place of that face's bound; None if the bound is 0.
        loop, loop_bound: Where the run went wrong: 1 to d, and "lower" or "upper". This is the
            first loop whose float range leaves out a missed point, or whose true range leaves out a
            spurious point.
        float_slack, exact_slack: By how much k's entry clears that bound, as the run computed the
            bound and as it truly is. Exactly one of the two is negative.
        cause: "box" if exact arithmetic on the rounded box gets the point wrong too. Otherwise
            "table" if the same program gets it right with the correctly rounded table of D_n, and
            "arithmetic" if not.

    See Also:
        audit: Finds the wrong points of a float run.

    Examples:
        >>> from verified_frolov import audit, chebyshev_lattice
        >>> lattice = chebyshev_lattice(4)
        >>> point = audit(lattice, lattice.cube(2**24), "float32", shell_only=True).spurious[0]
        >>> point.exact_slack < 0 <= point.float_slack
        True
    """

    def __init__(self, k: Vector, rounded: RoundedBox) -> None:
        super().__init__(rounded.lattice, k, rounded.box)
        self._model, self._rounded = rounded.model, rounded

    def _state(self) -> dict[str, Any]:
        return super()._state() | {"model": self._model}

    def _restore(self, state: dict[str, Any], version: int) -> None:
        super()._restore(state, version)
        self._model = state["model"] if version else state["_rounded"].model

    @cached_property
    def _rounded(self) -> RoundedBox:
        return RoundedBox(self._box, self._model)

    @property
    def ulps(self) -> float | None:
        bounds = self._rounded.upper if self.side == "upper" else self._rounded.lower
        bound = bounds[self.axis - 1]
        if not bound:
            return None
        with precision(64):
            return signed_float(
                self.margin_ball / to_real(self._rounded.format.ulp(bound)).evaluate()
            )

    @cached_property
    def cause(self) -> str:
        rounded = Box(self._rounded.lower, self._rounded.upper)
        verdict, _ = decide(self._lattice, self.k, rounded)
        if (verdict is Verdict.YES) != self.inside:
            return "box"
        best = rounded_table(self._model.format, self._lattice.dim - 1)
        is_reached = Emulator(self._rounded, best).replay(self.k).is_reached
        return "table" if is_reached == self.inside else "arithmetic"

    @cached_property
    @guarded
    def _wrong_turn(self) -> _WrongTurn:
        run = Emulator(self._rounded).replay(self.k)

        def attempt() -> _WrongTurn | None:
            box = self._box
            bounds = [b.evaluate() for b in box.lower], [c.evaluate() for c in box.upper]
            true_loops = list(exact_loops(self.k, bounds))
            stop = first_stop(self.k, run.loops if self.inside else true_loops)
            if stop is None:
                return None
            entry, sign = self.k[stop.loop], -1 if stop.upper else 1
            float_bound = to_real(exact_value(run.loops[stop.loop][stop.upper])).evaluate()
            exact_slack = (entry - true_loops[stop.loop][stop.upper]) * sign
            return _WrongTurn(
                stop,
                float_slack=signed_float((entry - float_bound) * sign),
                exact_slack=0.0 if 0 in exact_slack else signed_float(exact_slack),
            )

        with precision(64):
            bits = 512 + self._rounded.format.bits + max(0, -magnitude(self.margin_ball))
        wrong_turn = refine(attempt, bits, 2 * PROOF_BITS)
        if wrong_turn is None:
            raise VerificationError(f"the replays of k = {list(self.k)} disagree")
        return wrong_turn

    @property
    def loop(self) -> int:
        return self._wrong_turn.stop.loop + 1

    @property
    def loop_bound(self) -> str:
        return "upper" if self._wrong_turn.stop.upper else "lower"

    @property
    def float_slack(self) -> float:
        return self._wrong_turn.float_slack

    @property
    def exact_slack(self) -> float:
        return self._wrong_turn.exact_slack


def _shell_widths(rounded: RoundedBox) -> tuple[list[Real], list[Real]]:
    """For each axis, how far inward and how far outward the shell is searched."""
    inward = [fraction(width) for width in rounded.drift.inward]
    outward = [fraction(width) for width in rounded.drift.outward]
    if is_symmetric(rounded.lattice, rounded.box):
        inward, outward = [max(inward)] * rounded.dim, [max(outward)] * rounded.dim
    return list(map(to_real, inward)), list(map(to_real, outward))


def _log_shell(rounded: RoundedBox) -> float:
    """Estimate log2 of the number of points in the shell where the float run can err."""
    with precision(64):
        widths = (a.evaluate() + b.evaluate() for a, b in zip(*_shell_widths(rounded), strict=True))
        thickness = np.array([float((width + arb((1, -8192))).log_base(2)) for width in widths])
    return log_shell_points(rounded.lattice, log_widths(rounded.box), thickness)


def _is_short(rounded: RoundedBox) -> bool:
    """Whether emulating the whole run is cheaper than replaying the points of its shell.

    With few bits the shell can be thicker than the box itself.
    """
    log_loops = float(log_loop_steps(log_widths(rounded.given)))
    if log_points(log_widths(rounded.box)) > math.log2(limits.MAX_REPORTED):
        return False  # the truth would have to be listed too
    return log_loops < min(_log_shell(rounded), math.log2(_SHORT_RUN))


def _check_replays(rounded: RoundedBox, log_points: float) -> None:
    most = limits.MAX_REPLAYED if rounded.format.dtype else limits.MAX_REPORTED
    unit = f"points within the error of {rounded.format} to replay"
    advice = "" if rounded.model.bounds is None else "; are the given bounds those of this box?"
    limits.check("work", log_points, most, unit, advice)


def check_shell(rounded: RoundedBox) -> None:
    """Refuse a shell with too many points to replay, unless the whole run can be emulated."""
    if not _is_short(rounded):
        _check_replays(rounded, _log_shell(rounded))


def counted_shell(rounded: RoundedBox, threads: int | None) -> int:
    """Count the points of the shell, and refuse it if they are too many to replay."""
    _check_replays(rounded, _log_shell(rounded))
    shell, (inward, outward) = Shell(rounded.lattice, rounded.box, threads), _shell_widths(rounded)
    size = 1 + sum(
        shell.slab_size(f, inward[f.axis], outward[f.axis], outward) for f in shell.faces
    )
    _check_replays(rounded, math.log2(size))
    return size


def find_miscounts(rounded: RoundedBox, workers: Workers) -> tuple[list[Vector], list[Vector]]:
    """The spurious and the missed vectors, each sorted."""
    found = Emulator(rounded).run_whole(limits.MAX_REPORTED) if _is_short(rounded) else None
    if found is None:
        _check_replays(rounded, _log_shell(rounded))
        return _search_shell(rounded, workers)
    job = Job(rounded.lattice, rounded.box, Options(threads=workers.threads))
    truth = {tuple(k) for block in Listing(job).vectors() for k in block.tolist()}
    return sorted(found - truth), sorted(truth - found)


def _search_shell(rounded: RoundedBox, workers: Workers) -> tuple[list[Vector], list[Vector]]:
    """Find the spurious and the missed vectors by replaying the shell, where all of them lie."""
    shell = Shell(rounded.lattice, rounded.box, workers.threads)
    inward, outward = _shell_widths(rounded)
    emulator, expected = Emulator(rounded), 2 ** max(0.0, _log_shell(rounded))
    # The volume misleads in high dimensions, so the shell is counted once that is worth its time.
    room = _LONG_REPLAY / rounded.dim + (_SURPRISE * expected if rounded.format.dtype else 0)

    def collect(blocks: Iterator[Rows], found: set[Vector], *, wrong_if_reached: bool) -> None:
        nonlocal expected, room
        for block in blocks:
            room -= len(block)
            if room < 0:
                expected, room = counted_shell(rounded, workers.threads), math.inf
                if not rounded.format.dtype:
                    message = f"replaying about {expected:,} points in software"
                    logging.getLogger(__name__).info(message)
            if rounded.format.dtype:
                verdicts = reached(rounded, block, workers)
            else:
                verdicts = np.array([emulator.replay(k).is_reached for k in block.tolist()])
            found.update(map(tuple, block[verdicts == wrong_if_reached].tolist()))
            limits.check("output", math.log2(1 + len(found)), limits.MAX_REPORTED, "wrong points")
            workers.advance(len(block) / expected)

    spurious: set[Vector] = set()
    missed: set[Vector] = set()
    for face in shell.faces:
        collect(shell.inside(face, inward[face.axis]), missed, wrong_if_reached=False)
        gained: set[Vector] = set()
        collect(shell.slab(face, _ZERO, outward[face.axis], outward), gained, wrong_if_reached=True)
        if gained:
            # The outer slab is closed, so it has the points on the face, which are in the box.
            for block in shell.inside(face, _ZERO):
                gained.difference_update(map(tuple, block.tolist()))
        spurious |= gained
    return sorted(spurious), sorted(missed)
