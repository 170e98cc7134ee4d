"""Certified counts."""

import time
from dataclasses import dataclass, field

from ..engines.base import Engine
from ..engines.workers import Workers
from ..lattices.base import Lattice
from ..lattices.box import Box
from .job import Job
from .judge import Judge, Vector


@dataclass(frozen=True, kw_only=True)
class Count:
    """The number of lattice points in a box.

    Attributes:
        count: The number, or None if some points could not be decided.
        certified: Whether `count` is proved.
        count_min, count_max: Proved bounds on the number; None from a float engine.
        ambiguous: The vectors k of the undecided points, sorted.
        tiers: How many of the `count_min` points the filter, balls and algebra each admitted.
        rejected: How many points passed the filter as doubtful and were then proved outside.
        engine: The engine that ran.
        seconds: The time taken, without importing and compiling.
    """

    count: int | None
    certified: bool
    count_min: int | None
    count_max: int | None
    ambiguous: tuple[Vector, ...] = field(repr=False)
    tiers: dict[str, int] = field(repr=False, compare=False)
    rejected: int = field(repr=False, compare=False)
    engine: str = field(repr=False, compare=False)
    seconds: float = field(repr=False, compare=False)


def count(
    lattice: Lattice,
    box: Box,
    *,
    engine: str = "auto",
    bits: int | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Count:
    """Count the points of the lattice in the closed box, with proof.

    Args:
        engine: "auto" (the join on Chebyshev lattices, else "sphere"), "sphere", "arb" (the slow
            reference), or "float32" and "float64" (the paper's Algorithm 2, uncertified).
        bits: Use balls of this precision only, and no algebra. Points may then stay ambiguous.
        threads: How many threads the join uses. The default is all cores.
        progress: Whether to show a bar on standard error.

    Raises:
        InputError: The input is bad; or, as LimitError, the job is past a limit.

    >>> from verified_frolov import Box, chebyshev_lattice
    >>> count(chebyshev_lattice(4), Box(0, 10))
    Count(count=229, certified=True, count_min=229, count_max=229)
    """
    started = time.perf_counter()
    job = Job(lattice, box, engine, bits, threads)
    chosen = job.engine(symmetric=bits is None)
    paused = time.perf_counter()
    chosen.load()
    started += time.perf_counter() - paused

    filtered, judge = _tally(job, chosen, progress)
    if judge.ambiguous and chosen.symmetric:
        # Each of these stands for others, and the caller is owed every one.
        filtered, judge = _tally(job, job.engine(), progress)
    tiers = {"filter": filtered, **judge.inside}
    least = sum(tiers.values())
    return Count(
        count=None if judge.ambiguous else least,
        certified=chosen.certified and not judge.ambiguous,
        count_min=least if chosen.certified else None,
        count_max=least + len(judge.ambiguous) if chosen.certified else None,
        ambiguous=tuple(sorted(judge.ambiguous)),
        tiers=tiers if chosen.certified else {},
        rejected=judge.outside,
        engine=chosen.name,
        seconds=time.perf_counter() - started,
    )


def _tally(job: Job, engine: Engine, progress: bool) -> tuple[int, Judge]:
    filtered, judge = 0, Judge(job.frame, job.bits)
    with Workers(job.threads, progress) as workers:
        for tally in engine.tallies(workers):
            filtered += tally.inside
            judge.admit(tally.doubtful, tally.weights)
    return filtered, judge
