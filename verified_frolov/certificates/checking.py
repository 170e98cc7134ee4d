"""Checking a certificate. docs/certificates.md says what each level establishes."""

import json
import math
import os
import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ..atomic import to_path
from ..certify.job import Job
from ..certify.judge import margin
from ..certify.known_answers import load_counter
from ..certify.subtotals import Subtotal
from ..choices import CERTIFIED_ENGINES
from ..engines.arb.engine import log_arb_steps
from ..engines.join.engine import JoinCounter
from ..engines.limits import to_bytes
from ..engines.workers import Workers
from ..errors import InputError, UndecidedError, excerpt
from ..exact.balls import ends
from ..frames.estimates import log_loop_steps
from ..runtime.environment import guarded
from ..shards.counter import ShardCounter, Task
from ..shards.json_files import digest
from ..shards.splits import SPOT_STEPS, SlabSplit, TraceSplit
from . import contents as certificates
from .contents import Certificate

_BUDGET = 4 * SPOT_STEPS  # loops of the arb engine for one certificate: some seconds
_MOST_FIBRES = 1000

# A shard, the loops that the arb engine needs for it, and how to count it.
_Option = tuple[int, float, Callable[[], Subtotal]]


@dataclass(frozen=True, kw_only=True)
class Check:
    """What checking a file of certificates found.

    Attributes:
        valid: Whether no problem was found. Only if `complete` does that prove the counts.
        complete: Whether every shard was counted again.
        problems: What is wrong, a line each.
        claims: The `query` and the `count` of each certificate.
        shards: How many they have in all.
        recounted: The shards that were counted again, and `recounted_points` their points.
        decided: The escalated points that were decided again.
    """

    valid: bool
    complete: bool
    problems: tuple[str, ...]
    claims: tuple[dict[str, Any], ...]
    shards: int
    recounted: int
    recounted_points: int
    decided: int


def _inconsistencies(certificate: Certificate) -> Iterator[str]:
    if digest(certificate.query) != certificate.query_sha256:
        yield "the query was changed: it does not match query_sha256"
    if min(certificate.subtotals) < 0:
        yield "a subtotal is negative"
    if (total := sum(certificate.subtotals)) != certificate.count:
        yield f"the subtotals add up to {excerpt(total)}, not to {excerpt(certificate.count)}"
    for k, inside, (low, high) in certificate.points:
        ball, _ = margin(certificate.lattice, k, certificate.box)
        least, most = ends(ball)
        if (least >= 0) != inside:
            yield f"the point k = {excerpt(list(k), 200)} is {'outside' if inside else 'inside'}"
        elif not (low <= most and least <= high and low <= high):
            yield f"the margin of k = {excerpt(list(k), 200)} is {ball.str(8)}, not as recorded"


def _counter(
    certificate: Certificate, engine: str, threads: int | None, memory: int | None
) -> ShardCounter:
    texts = json.dumps(certificate.query), json.dumps(certificate.split.to_json())
    return ShardCounter(Task(*texts, engine, threads, memory))


def _slab_options(
    certificate: Certificate, split: SlabSplit, arb: ShardCounter, workers: Workers
) -> Iterator[_Option]:
    edges = [Fraction(0), *split.cuts, Fraction(1)]
    for shard in sorted(range(split.size), key=lambda j: edges[j + 1] - edges[j])[:16]:
        frame = Job(
            certificate.lattice, split.boxes(certificate.box, shard)[0], "arb", None, 1
        ).frame
        yield shard, 2 ** min(log_arb_steps(frame), 99), lambda j=shard: arb.count([j], workers)[j]  # type: ignore[misc]


def _trace_options(split: TraceSplit, arb: ShardCounter, workers: Workers) -> Iterator[_Option]:
    """The small shards. The join lists their vectors k1; the arb engine counts over each."""
    from ..engines.join.tiles import Side, shard_numbers

    counter = JoinCounter(arb.frame, True, workers.memory)
    load_counter(counter, arb.frame.dim)
    plan = counter.plan
    arb.require_exact_traces(counter, split)
    side, sizes = Side(plan.left, workers), np.zeros(split.size, np.int64)
    tiles = side.tiles(plan.left_bytes, workers.memory / 2, workers)
    halves, steps = defaultdict(list), np.zeros(split.size)
    for table in (side.tile(number, tiles, workers) for number in range(tiles)):
        numbers = shard_numbers(table, split.traces, workers)
        sizes += np.bincount(numbers, minlength=split.size)
        rows = np.flatnonzero((sizes <= _MOST_FIBRES)[numbers]).astype(np.int32)
        widths = plan.fibre_widths(table.points_at(rows)) / plan.right.factors
        np.add.at(steps, numbers[rows], 2 ** log_loop_steps(np.log2(widths)))
        weights = table.weights[rows].tolist() if counter.symmetric else [1] * len(rows)
        for shard, k1, weight in zip(
            numbers[rows].tolist(), table.vectors_at(rows).tolist(), weights, strict=True
        ):
            halves[shard].append((k1, weight))
    for shard in np.flatnonzero(sizes <= _MOST_FIBRES).tolist():
        yield shard, steps[shard], partial(arb.by_arb, halves[shard])


def _sample(
    certificate: Certificate, arb: ShardCounter, workers: Workers, rng: random.Random
) -> dict[int, Subtotal]:
    split = certificate.split
    if log_arb_steps(arb.job.frame) < math.log2(
        _BUDGET / split.size if isinstance(split, SlabSplit) else _BUDGET
    ):
        return arb.count(range(split.size), workers)
    if isinstance(split, SlabSplit):
        options = list(_slab_options(certificate, split, arb, workers))
    else:
        options = list(_trace_options(split, arb, workers))
    rng.shuffle(options)
    found, budget = {}, float(_BUDGET)
    for shard, steps, count in options:
        if steps <= budget:
            found[shard], budget = count(), budget - steps
    return found


@guarded
def check_certificate(
    path: str | os.PathLike[str],
    *,
    full: bool = False,
    engine: str = "auto",
    threads: int | None = None,
    max_memory: object = None,
    seed: int | None = None,
    progress: bool = False,
) -> Check:
    """Check a certificate, or a file with a list of them.

    Args:
        full: Count every shard again, rather than a random sample of small ones with arb.
        engine: The engine for a full check. "arb" is independent of the others, and slow.
        seed: Makes the sample reproducible.

    Raises:
        InputError: The file is not a certificate that this release can read.
    """
    if engine not in CERTIFIED_ENGINES or (engine != "auto" and not full):
        raise InputError("the engine is for a full check, and must be auto, arb or sphere")
    claims, rng, memory = (
        certificates.read(to_path(path)),
        random.Random(seed),
        to_bytes(max_memory),
    )
    problems = [f"{c.name}: {problem}" for c in claims for problem in _inconsistencies(c)]
    recounted = []
    for claim in [] if problems else claims:
        counter = _counter(claim, engine if full else "arb", threads, memory)
        with Workers(counter.job.threads, progress and full, counter.job.memory) as workers:
            if full:
                counter.load()  # this also holds the whole box to the limits
                found = counter.count(range(claim.split.size), workers)
            else:
                found = _sample(claim, counter, workers, rng)
        for shard, subtotal in sorted(found.items()):
            if subtotal.ambiguous:
                raise UndecidedError(f"{claim.name}: shard {shard} holds a point that is undecided")
            recounted.append(subtotal.count)
            if subtotal.count != (stated := claim.subtotals[shard]):
                problems.append(
                    f"{claim.name}: shard {shard} holds {subtotal.count}, not {excerpt(stated)}"
                )
    shards = sum(claim.split.size for claim in claims)
    return Check(
        valid=not problems,
        complete=len(recounted) == shards,
        problems=tuple(problems),
        claims=tuple({"query": claim.query, "count": claim.count} for claim in claims),
        shards=shards,
        recounted=len(recounted),
        recounted_points=sum(recounted),
        decided=sum(len(claim.points) for claim in claims),
    )
