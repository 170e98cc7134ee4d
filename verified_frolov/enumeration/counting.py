"""Certified counts."""

import os
import time
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

from flint import arb

from ..engines.interface import Use
from ..errors import InputError
from ..exact.box import Box
from ..exact.pickling import Versioned
from ..exact.slices import Slice
from ..floats.model import FloatModel
from ..lattices.base import Lattice
from ..runtime.atomic import check_destination, check_writable, to_path
from ..runtime.environment import guarded
from ..runtime.limits import to_bytes
from .certificates import contents
from .job import Job, Options, checked_region
from .judge import TIERS, Subtotal, Vector
from .shards.run import ShardedRun
from .sizes import planned_region

FileName = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Count(Versioned):
    """The number of lattice points in a box, as `count` returns it.

    Attributes:
        count: The number of points, or None if some points could not be decided.
        certified: Whether `count` is proved.
        count_min, count_max: Proved bounds on the number; None from a float engine.
        ambiguous: The vectors k of the undecided points, sorted.
        margins: For each of those, a ball that holds its least distance inside any face.
        tiers: How many of the `count_min` points the filter, balls and algebra each admitted.
        rejected: How many points passed the filter as doubtful and were then proved outside.
        engine: The name of the engine that ran.
        seconds: The time taken, without importing and compiling.

    See Also:
        count: Returns this class.

    Examples:
        >>> from verified_frolov import Box, chebyshev_lattice
        >>> found = count(chebyshev_lattice(4), Box(0, 10))
        >>> found.count, found.certified
        (229, True)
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
    margins: tuple[arb, ...] = field(default=(), repr=False, compare=False)


def _as_count(job: Job, found: Subtotal, seconds: float) -> Count:
    counter, ambiguous = job.counter, tuple(sorted(found.ambiguous))
    proved = counter.certified
    return Count(
        count=None if found.ambiguous else found.count,
        certified=proved and not found.ambiguous,
        count_min=found.admitted if proved else None,
        count_max=found.admitted + len(found.ambiguous) if proved else None,
        ambiguous=ambiguous,
        margins=job.margins(ambiguous),
        tiers=dict(zip(TIERS, found.tiers, strict=True)) if proved else {},
        rejected=found.rejected,
        engine=counter.name,
        seconds=seconds,
    )


def run_count(
    job: Job, in_shards: ShardedRun | None, started: float, *, certify: bool
) -> tuple[Count, dict[str, Any] | None]:
    """Run a planned count, and return the result together with its certificate or None.

    A certificate is made only if `certify` is set, the count is in shards, and every point is
    decided. `started` is the `time.perf_counter` at which the planning of the job began.
    """
    job.check_count()
    paused = time.perf_counter()
    counter = job.load_counter()
    started += time.perf_counter() - paused  # compiling is not part of the reported time
    certificate = None
    if in_shards is None:
        with job.workers() as workers:
            found = job.subtotal(workers)
    else:
        split, subtotals = in_shards.run()
        found = sum(subtotals, Subtotal())
        if certify and not found.ambiguous:
            certificate = contents.to_json(job.lattice, job.box, split, subtotals, counter.name)
    return _as_count(job, found, time.perf_counter() - started), certificate


@guarded
def count(
    lattice: Lattice,
    box: Box | Slice,
    *,
    engine: str | FloatModel = "auto",
    bits: int | None = None,
    threads: int | None = None,
    progress: bool = False,
    max_memory: int | str | None = None,
    certificate: FileName | None = None,
    checkpoint: FileName | None = None,
    executor: Executor | None = None,
    shards: int | None = None,
    one_off: bool = False,
) -> Count:
    """Count the points of the lattice in the box, with proof.

    The result is true of the exact lattice and the exact box, and a point on a face is inside
    unless the box is open there. The points are not stored, so a box may hold far more of them than
    could be listed.

    Args:
        lattice: Any `Lattice`, such as `chebyshev_lattice(4)` or `field_lattice("x^2-5")`.
        box: The box that bounds the coordinates T k, such as `lattice.cube(N)`; or a `Slice`.
        engine: "auto" picks the fastest of the certified engines, which are "direct", "planar",
            "join", "cosets", "sphere" and "arb" (the slow reference). "float32", "float64" or a
            `FloatModel` runs the paper's Algorithm 2, which is not certified.
        bits: Use balls of this precision only, and no algebra. Points may then stay ambiguous.
        threads: How many threads the joins use. The default is all cores.
        progress: Whether to show a progress bar on standard error.
        max_memory: A budget for each process, in bytes or as text such as "2G". The join cuts its
            tables into tiles to stay within the budget.
        certificate: A file to write the certificate to, if the count is decided.
        checkpoint: A file that records the finished shards. The same call resumes from that file.
        executor: An executor to run the shards, each on `threads` threads (then 1 by default).
        shards: About how many shards to split the count into. The default suits a few cores.
        one_off: Whether this is the only count of the process, as in `frolov count`. Then "auto"
            gives a small job to an engine that is slower, but needs no second to load numba.

    Returns:
        A `Count`. If some point cannot be decided, its `count` is None, and `count_min` and
        `count_max` bracket the number.

    Raises:
        InputError: An argument is invalid.
        LimitError: The job is past a limit on work or memory. This is a kind of InputError.
        UndecidedError: A point cannot be told from the face between two shards.
        WorkerError: The executor or its workers failed.

    See Also:
        points: List the points.
        check_certificate: Check a certificate that this function wrote.

    Examples:
        >>> from verified_frolov import Box, chebyshev_lattice
        >>> count(chebyshev_lattice(4), Box(0, 10))
        Count(count=229, certified=True, count_min=229, count_max=229)
    """
    started, use = time.perf_counter(), Use.ONE_OFF if one_off else Use.ORDINARY
    options = Options(engine, bits, threads, progress, memory=to_bytes(max_memory), use=use)
    resumed = None if checkpoint is None else to_path(checkpoint)
    if certificate is not None:
        target = check_destination(to_path(certificate))
        if resumed is not None and target == check_writable(resumed):
            raise InputError("the certificate and the checkpoint must be different files")
    is_split = any(reason is not None for reason in (certificate, checkpoint, executor, shards))

    def plan(region: Box | Slice) -> Job:
        job = Job(lattice, region, options)
        job = job.in_shards() if is_split else job
        job.check_count()
        return job

    job, in_shards = planned_region(checked_region(lattice, box), plan), None
    if is_split:
        in_shards = ShardedRun(job, shards=shards, checkpoint=resumed, executor=executor)
    found, content = run_count(job, in_shards, started, certify=certificate is not None)
    if content is not None:
        contents.write(to_path(certificate), content)
    return found
