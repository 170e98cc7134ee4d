"""Checking a certificate. docs/certificates.md says what each level establishes."""

import logging
import math
import os
import random
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...choices import CERTIFIED_ENGINES
from ...engines.splits import SlabSplit
from ...errors import InputError, LimitError, UndecidedError, excerpt
from ...exact.balls import ends
from ...exact.pickling import Versioned
from ...files.documents import digest
from ...runtime.atomic import to_path
from ...runtime.environment import guarded
from ...runtime.limits import to_bytes
from ...runtime.old_names import formerly
from ..job import Job, Options
from ..judge import is_inside, margin
from ..shards.counter import ShardCounter
from . import contents
from .checker import Recount, find_program, recount
from .contents import Certificate
from .sampling import recount_sample

_QUICK_SECONDS = 10  # on one core, for all the full recounts of a check that was not asked for any
_SLAB_SECONDS = 0.01


@dataclass(frozen=True, kw_only=True)
class Check(Versioned):
    """What `check_certificate` found in a file of certificates.

    Attributes:
        valid: Whether no problem was found. Only if `complete` does that prove the counts.
        complete: Whether each count was found again whole: shard by shard, or by the checker.
        problems: What is wrong, a line each.
        claims: The `query` and the `count` of each certificate.
        shards: How many shards the certificates have in all.
        recounted: How many shards were counted again.
        recounted_points: How many points those shards hold.
        decided: How many escalated points were decided again.
        sampled: How many shards the arb engine counted again as a sample.
        checker: With a checker, its `outcome`, `detail` and `seconds` for each claim. The outcome
            is "confirmed", "refuted", "bracketed" or "not taken".

    See Also:
        check_certificate: Returns this class.

    Examples:
        >>> import tempfile
        >>> from verified_frolov import Box, chebyshev_lattice, count
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = f"{folder}/count.json"
        ...     _ = count(chebyshev_lattice(4), Box(0, 10), certificate=path)
        ...     found = check_certificate(path, full=True)
        >>> found.valid, found.complete, found.recounted_points
        (True, True, 229)
    """

    valid: bool
    complete: bool
    problems: tuple[str, ...]
    claims: tuple[dict[str, Any], ...]
    shards: int
    recounted: int
    recounted_points: int
    decided: int
    checker: tuple[Recount, ...] = ()
    sampled: int = field(default=0, repr=False)

    @property
    def verdict(self) -> str:
        """What was established, in the words with which `frolov check` begins its report.

        It is "proved", "NOT PROVED, only sampled", "NOT VALID", or "NOT ALL PROVED" if the checker
        confirmed only some of the claims.
        """
        if not self.valid:
            return "NOT VALID"
        if self.complete:
            return "proved"
        is_mixed = any(answer["outcome"] == "confirmed" for answer in self.checker)
        return "NOT ALL PROVED" if is_mixed else "NOT PROVED, only sampled"


def _inconsistencies(certificate: Certificate) -> Iterator[str]:
    """Describe each fault of a certificate that can be found without counting again."""
    if digest(certificate.query) != certificate.query_sha256:
        yield "the query was changed: it does not match query_sha256"
    if min(certificate.subtotals) < 0:
        yield "a subtotal is negative"
    if (total := sum(certificate.subtotals)) != certificate.count:
        yield f"the subtotals add up to {excerpt(total)}, not to {excerpt(certificate.count)}"
    for k, inside, (low, high) in certificate.points:
        ball, _ = margin(certificate.lattice, k, certificate.box)
        least, most = ends(ball)
        if is_inside(certificate.lattice, k, certificate.box) != inside:
            yield f"the point k = {excerpt(list(k), 200)} is {'outside' if inside else 'inside'}"
        elif not (low <= most and least <= high and low <= high):
            yield f"the margin of k = {excerpt(list(k), 200)} is {ball.str(8)}, not as recorded"


def _recount_shards(
    claim: Certificate, options: Options, rng: random.Random | None
) -> dict[int, int]:
    """Count the points in a random sample of the shards, or in all of them if `rng` is None."""
    counter = ShardCounter(Job(claim.lattice, claim.box, options), claim.split)
    with counter.job.workers() as workers:
        if rng is None:
            counter.job.check_count()
            found = counter.count(range(claim.split.size), workers)
        else:
            found = recount_sample(counter, workers, rng)
    for shard, subtotal in found.items():
        if subtotal.ambiguous:
            raise UndecidedError(f"{claim.name}: shard {shard} holds a point that is undecided")
    return {shard: found[shard].count for shard in sorted(found)}


def _wrong_shards(claim: Certificate, found: dict[int, int]) -> list[str]:
    return [
        f"{claim.name}: shard {shard} holds {points}, not {excerpt(claim.subtotals[shard])}"
        for shard, points in found.items()
        if points != claim.subtotals[shard]
    ]


def _full_seconds(claim: Certificate, options: Options) -> float:
    """A guess at the time of a full recount on one core, which is infinite past a limit."""
    try:
        cost = ShardCounter(Job(claim.lattice, claim.box, options), claim.split).job.counter.cost
    except LimitError:
        return math.inf
    if isinstance(claim.split, SlabSplit):  # each slab is planned and counted as a box of its own
        return cost * math.sqrt(claim.split.size) + _SLAB_SECONDS * claim.split.size
    return cost


@formerly("seed", "rng")
@guarded
def check_certificate(
    path: str | os.PathLike[str],
    *,
    full: bool = False,
    engine: str = "auto",
    threads: int | None = None,
    max_memory: int | str | None = None,
    rng: int | np.random.Generator | None = None,
    progress: bool = False,
    checker: str | os.PathLike[str] | None = None,
) -> Check:
    """Check a certificate that `count` wrote, or a file with a list of certificates.

    Every check tests the query's checksum and the sum of the subtotals, and decides the recorded
    doubtful points again. By default the independent arb engine then recounts a random sample of
    small shards, which can expose an error but does not prove the count. If a full recount takes
    only seconds, the default engine makes that too. The result's `verdict` says what was shown.

    Args:
        path: The file to check.
        full: Whether to count every shard again however long it takes, which proves the count.
        engine: The engine for a full check: "auto", or a certified engine as for `count`. The arb
            engine is independent of the others, and slow.
        threads: How many threads the joins use. The default is all cores.
        max_memory: A budget for each process, in bytes or as text such as "2G".
        rng: A seed or a NumPy Generator, which makes the sample reproducible. A full check draws no
            sample, and logs a warning.
        progress: Whether a full check, or the checker, shows its progress on standard error.
        checker: The program that `make checker` builds. It recounts each box that it accepts, and a
            claim that it confirms needs no sample.

    Returns:
        A `Check`. A wrong certificate raises no error: the result's `valid` is False.

    Raises:
        InputError: The file is not a certificate that this release can read, an argument is
            invalid, or the checker cannot be run.
        LimitError: The recount is past a limit on work or memory.
        UndecidedError: A point cannot be told from a face of the box.

    See Also:
        count: Write a certificate, with the argument `certificate`.

    Examples:
        >>> from tempfile import TemporaryDirectory
        >>> from verified_frolov import Box, chebyshev_lattice, count
        >>> with TemporaryDirectory() as folder:
        ...     _ = count(chebyshev_lattice(4), Box(0, 10), certificate=f"{folder}/count.json")
        ...     found = check_certificate(f"{folder}/count.json", full=True)
        >>> found.valid, found.complete
        (True, True)
    """
    if engine not in CERTIFIED_ENGINES or (engine != "auto" and not full):
        raise InputError("`engine` is for a full check, and must be a certified engine")
    seed = int(rng.integers(2**62)) if isinstance(rng, np.random.Generator) else rng
    if full and seed is not None:
        logging.getLogger(__name__).warning("the seed is not used: a full check draws no sample")
    program = None if checker is None else find_program(checker)
    claims, source = contents.read(to_path(path)), None if full else random.Random(seed)
    options = Options(
        engine=engine if full else "arb",
        threads=threads,
        memory=to_bytes(max_memory),
        progress=progress and full,
    )
    problems = [f"{c.name}: {problem}" for c in claims for problem in _inconsistencies(c)]
    recounted: list[int] = []
    answers, proved, sampled = [], 0, 0
    fast, seconds_left = replace(options, engine="auto", progress=progress), float(_QUICK_SECONDS)
    for claim in [] if problems else claims:
        outcome = None
        if program is not None:
            answers.append(recount(claim, program, options.memory, progress=progress))
            outcome = answers[-1]["outcome"]
            if outcome == "refuted":
                stated, detail = excerpt(claim.count), answers[-1]["detail"]
                problems.append(f"{claim.name}: the checker refutes the count {stated}: {detail}")
        is_settled = outcome in ("confirmed", "refuted") and not full
        found = {} if is_settled else _recount_shards(claim, options, source)
        wrong = _wrong_shards(claim, found)
        sampled += 0 if full else len(found)
        is_open = not (is_settled or wrong or len(found) == claim.split.size)
        if is_open and (seconds := _full_seconds(claim, fast)) <= seconds_left:
            seconds_left -= seconds
            found = _recount_shards(claim, fast, None)
            wrong = _wrong_shards(claim, found)
        problems += wrong
        recounted += found.values()
        proved += is_settled or len(found) == claim.split.size
    return Check(
        valid=not problems,
        complete=proved == len(claims),
        problems=tuple(problems),
        claims=tuple({"query": claim.query, "count": claim.count} for claim in claims),
        shards=sum(claim.split.size for claim in claims),
        recounted=len(recounted),
        recounted_points=sum(recounted),
        decided=sum(len(claim.points) for claim in claims),
        checker=tuple(answers),
        sampled=sampled,
    )
