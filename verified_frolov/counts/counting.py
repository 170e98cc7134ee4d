"""Certified counts."""

import os
import time
from concurrent.futures import Executor
from dataclasses import dataclass, field

from ..certify.job import Job
from ..certify.judge import Vector
from ..certify.known_answers import load_counter
from ..certify.subtotals import TIERS, count_box
from ..engines.limits import to_bytes
from ..engines.workers import Workers
from ..errors import InputError
from ..lattices.base import Lattice
from ..lattices.box import Box
from ..runtime.environment import guarded

FileName = str | os.PathLike[str]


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


@guarded
def count(
    lattice: Lattice,
    box: Box,
    *,
    engine: str = "auto",
    bits: int | None = None,
    threads: int | None = None,
    progress: bool = False,
    max_memory: int | str | None = None,
    certificate: FileName | None = None,
    checkpoint: FileName | None = None,
    executor: Executor | None = None,
    shards: int | None = None,
) -> Count:
    """Count the points of the lattice in the closed box, with proof.

    Args:
        engine: "auto" (the join on Chebyshev lattices, else "sphere"), "sphere", "arb" (the slow
            reference), or "float32" and "float64" (the paper's Algorithm 2, uncertified).
        bits: Use balls of this precision only, and no algebra. Points may then stay ambiguous.
        threads: How many threads the join uses. The default is all cores.
        progress: Whether to show a bar on standard error.
        max_memory: A budget for each process, such as "2G". The join tiles its tables to keep it.
        certificate: A file to write the certificate to, if the count is decided.
        checkpoint: A file that records the finished shards. The same call resumes from it.
        executor: Runs the shards, each on `threads` threads (then 1 by default).
        shards: About how many to split the count into. The default suits a few cores.

    Raises:
        InputError: The input is bad; or, as LimitError, the job is past a limit.

    >>> from verified_frolov import Box, chebyshev_lattice
    >>> count(chebyshev_lattice(4), Box(0, 10))
    Count(count=229, certified=True, count_min=229, count_max=229)
    """
    started, memory = time.perf_counter(), to_bytes(max_memory)
    job = Job(lattice, box, engine, bits, threads, memory=memory)
    counter = job.counter(symmetric=bits is None)
    campaign = None
    if any(option is not None for option in (certificate, checkpoint, executor, shards)):
        from ..shards.run import Campaign

        if bits is not None or not counter.certified:
            raise InputError("a count in shards needs a certified engine, and no limit on the bits")
        campaign = Campaign(job, engine, threads, memory, shards, executor, checkpoint, certificate)
    paused = time.perf_counter()
    load_counter(counter, lattice.dim)
    started += time.perf_counter() - paused

    if campaign is None:
        with Workers(job.threads, progress, job.memory) as workers:
            found = count_box(job, counter, workers)
    else:
        found = campaign.run(progress, counter.name)
    proved = counter.certified
    return Count(
        count=None if found.ambiguous else found.count,
        certified=proved and not found.ambiguous,
        count_min=found.count if proved else None,
        count_max=found.count + len(found.ambiguous) if proved else None,
        ambiguous=tuple(sorted(found.ambiguous)),
        tiers=dict(zip(TIERS, found.tiers, strict=True)) if proved else {},
        rejected=found.rejected,
        engine=counter.name,
        seconds=time.perf_counter() - started,
    )
