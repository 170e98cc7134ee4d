"""Certified counts."""

import time
from concurrent.futures import Executor
from dataclasses import dataclass, field

from ..atomic import check_destination, check_writable, to_path
from ..certificates import contents
from ..certify.job import Job
from ..certify.judge import Vector
from ..certify.known_answers import load_counter
from ..certify.options import FileName, Options
from ..certify.subtotals import TIERS, Subtotal, count_box
from ..engines.floating.model import FloatModel
from ..engines.interface import Counter
from ..engines.limits import to_bytes
from ..errors import InputError
from ..lattices.base import Lattice
from ..lattices.box import Box
from ..runtime.environment import guarded
from ..shards.run import ShardedRun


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


def _sharded_run(job: Job, counter: Counter) -> ShardedRun:
    """The run, once its options are found to fit together."""
    options = job.options
    if options.bits is not None or not counter.certified:
        raise InputError("a count in shards needs a certified engine, and no limit on the bits")
    run = ShardedRun(job)
    if options.certificate is not None:
        target = check_destination(to_path(options.certificate))
        if options.checkpoint is not None and target == check_writable(to_path(options.checkpoint)):
            raise InputError("the certificate and the checkpoint must be different files")
    return run


@guarded
def count(
    lattice: Lattice,
    box: Box,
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
) -> Count:
    """Count the points of the lattice in the closed box, with proof.

    Args:
        engine: "auto" (the fastest certified one), "cosets", "sphere", "arb" (the slow reference),
            or "float32", "float64" or a `FloatModel` (Algorithm 2, uncertified).
        bits: Use balls of this precision only, and no algebra. Points may then stay ambiguous.
        threads: How many threads the joins use. The default is all cores.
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
    started = time.perf_counter()
    options = Options(
        engine=engine,
        bits=bits,
        threads=threads,
        progress=progress,
        memory=to_bytes(max_memory),
        certificate=certificate,
        checkpoint=checkpoint,
        executor=executor,
        shards=shards,
    )
    job = Job(lattice, box, options)
    counter = job.counter(symmetric=bits is None)
    run = _sharded_run(job, counter) if options.in_shards else None
    paused = time.perf_counter()
    load_counter(counter, lattice.dim)
    started += time.perf_counter() - paused

    if run is None:
        with job.workers() as workers:
            found = count_box(job, counter, workers)
    else:
        split, subtotals = run.run()
        found = sum(subtotals, Subtotal())
        if certificate is not None and not found.ambiguous:
            content = contents.to_json(lattice, job.frame.box, split, subtotals, counter.name)
            contents.write(to_path(certificate), content)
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
