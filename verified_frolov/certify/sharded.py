"""Counting the shards of a split, here or on an executor's workers."""

from __future__ import annotations

import json
import math
import threading
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ..engines.base import Counter
from ..engines.fibres import Fibres
from ..engines.join.engine import JoinCounter
from ..engines.workers import Workers
from ..errors import InputError, LimitError, UndecidedError, WorkerError, excerpt
from ..lattices.box import Box
from ..lattices.unit_frame import UnitFrame
from ..lazy import cached_property
from . import query, shards
from .documents import Fields
from .job import Job
from .shards import SlabSplit, TraceSplit
from .subtotals import Ledger, Subtotal, count_box

_ATTEMPTS = 3

Subtotals = dict[int, Subtotal]


class Task(NamedTuple):
    """All that a worker needs to know: a few hundred bytes, and the cuts."""

    query: str
    split: str
    engine: str
    threads: int | None
    memory: int | None


class ShardCounter:
    """Counts groups of shards. What it builds for one group serves the next."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._lattice, self._box = query.from_json(Fields(json.loads(task.query), "the query"))
        self.split = shards.from_json(Fields(json.loads(task.split), "the split"), self._lattice)
        self.job = self._job(self._box)
        if isinstance(self.split, TraceSplit) and task.engine not in ("auto", "arb"):
            raise InputError(f"shards by trace need the auto or the arb engine, not {task.engine}")

    def _job(self, box: Box) -> Job:
        task, centre = self._task, self.split.centre if isinstance(self.split, TraceSplit) else None
        return Job(
            self._lattice, box, task.engine, None, task.threads, memory=task.memory, centre=centre
        )

    @cached_property
    def counter(self) -> Counter:
        """The engine for the whole box. Building it checks the limits."""
        return self.job.counter(symmetric=True)

    def groups(self, wanted: Sequence[int], least: int = 1) -> list[list[int]]:
        """The shards to count in one go: one each, unless tiles would be built again and again."""
        passes = math.inf
        if isinstance(self.split, TraceSplit) and isinstance(self.counter, JoinCounter):
            passes = max(least, self.counter.passes())
        size = max(1, math.ceil(self.split.size / passes))
        return [list(wanted[i : i + size]) for i in range(0, len(wanted), size)]

    def count(self, group: Sequence[int], workers: Workers) -> Subtotals:
        if isinstance(self.split, SlabSplit):
            return {shard: self._slab(self.split, shard, workers) for shard in group}
        if not isinstance(self.counter, JoinCounter):
            workers.advance(len(group) / self.split.size)
            return {shard: self.by_arb([(k1, 1) for k1 in self._halves[shard]]) for shard in group}
        self.counter.load()
        found = self._by_join(self.counter, self.split, group, workers)
        if self.counter.symmetric and any(subtotal.ambiguous for subtotal in found.values()):
            plain = JoinCounter(self.frame, False, self.job.memory)
            return self._by_join(plain, self.split, group, workers)
        return found

    @property
    def frame(self) -> UnitFrame:
        if not isinstance(self.job.frame, UnitFrame):
            raise TypeError("only a split by trace has fibres")
        return self.job.frame

    @staticmethod
    def require_exact_traces(counter: JoinCounter, split: TraceSplit) -> None:
        if not counter.plan.left.has_exact_traces(split.traces.power):
            raise LimitError(f"traces of the power {split.traces.power} are too large for this box")

    def _by_join(
        self, counter: JoinCounter, split: TraceSplit, group: Sequence[int], workers: Workers
    ) -> Subtotals:
        self.require_exact_traces(counter, split)
        ledgers = {shard: Ledger(self.job) for shard in group}
        for shard, tally in counter.shard_tallies(split.traces, group, workers):
            ledgers[shard].enter([tally])
        return {shard: ledger.subtotal() for shard, ledger in ledgers.items()}

    @cached_property
    def _halves(self) -> dict[int, list[tuple[int, ...]]]:
        """Each shard's vectors k1, listed by the arb engine."""
        fibres, halves = Fibres(self.frame), defaultdict(list)
        if isinstance(self.split, TraceSplit):
            power, cuts = self.split.traces
            for k1 in fibres.halves():
                halves[bisect_right(cuts, fibres.trace(k1, power))].append(k1)
        return halves

    def by_arb(self, halves: Sequence[tuple[Sequence[int], int]]) -> Subtotal:
        """The points over some vectors k1, each with its weight."""
        fibres = Fibres(self.frame)
        return Ledger(self.job).enter(fibres.tally(k1, weight) for k1, weight in halves).subtotal()

    def _count_box(self, box: Box, workers: Workers) -> Subtotal:
        job = self._job(box)
        counter = job.counter(symmetric=True)
        counter.load()
        return count_box(job, counter, workers)

    def _slab(self, split: SlabSplit, shard: int, workers: Workers) -> Subtotal:
        slab, face = split.boxes(self._box, shard)
        workers.portion = 1 / split.size
        found = self._count_box(slab, workers)
        if face is None:
            return found
        workers.portion = 0
        shared = self._count_box(face, workers)
        if shared.ambiguous:
            raise UndecidedError(
                f"the point k = {list(shared.ambiguous[0])} is undecided, on a cut"
            )
        return replace(
            found, tiers=tuple(a - b for a, b in zip(found.tiers, shared.tiers, strict=True))
        )


_worker_lock = threading.Lock()


@lru_cache(maxsize=1)
def _worker_counter(task: Task) -> ShardCounter:
    counter = ShardCounter(task)
    counter.counter.load()
    return counter


def count_group(task: Task, group: list[int]) -> Subtotals:
    """What a worker runs. Each process keeps the tables of the task that it saw last."""
    with _worker_lock:
        counter = _worker_counter(task)
    with Workers(counter.job.threads, memory=counter.job.memory) as workers:
        return counter.count(group, workers)


def on_executor(
    executor: Executor, task: Task, groups: list[list[int]]
) -> Generator[Subtotals, None, None]:
    """Each group's subtotals, once, as they finish. A group whose task is lost is sent again."""
    running: dict[Future[Subtotals], tuple[list[int], int]] = {}
    try:
        for group in groups:
            running[executor.submit(count_group, task, group)] = group, 1
        while running:
            if any(future.cancelled() for future in running):  # `wait` may never report these
                raise WorkerError("the executor cancelled a shard")
            for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                group, attempts = running.pop(future)
                try:
                    found = future.result()
                except (InputError, UndecidedError, BrokenExecutor):
                    raise
                except Exception as error:
                    if attempts == _ATTEMPTS:
                        cause = f"{type(error).__name__} {excerpt(error, 200)}"
                        raise WorkerError(
                            f"shard {group[0]} failed {attempts} times: {cause}"
                        ) from error
                    running[executor.submit(count_group, task, group)] = group, attempts + 1
                else:
                    yield found
    except BrokenExecutor as error:
        raise WorkerError(f"the executor broke down: {excerpt(error, 200)}") from error
    finally:
        for future in running:
            future.cancel()
        _worker_counter.cache_clear()  # in case the workers were threads of this process
