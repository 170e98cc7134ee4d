"""Counting the shards of a split."""

from __future__ import annotations

import json
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..certify.job import Job
from ..certify.known_answers import load_counter
from ..certify.options import Options
from ..certify.subtotals import Ledger, Subtotal, count_box
from ..engines.interface import Counter
from ..engines.join.engine import JoinCounter
from ..engines.workers import Workers
from ..errors import InputError, LimitError, UndecidedError
from ..frames.unit_frame import UnitFrame
from ..lattices.box import Box
from ..lazy import cached_property
from . import query, splits
from .first_halves import FirstHalves
from .json_files import Fields
from .splits import SlabSplit, Split, TraceSplit

Subtotals = dict[int, Subtotal]


class Task(NamedTuple):
    """All that a worker needs to know: a few hundred bytes, and the cuts."""

    query: str
    split: str
    options: Options

    @staticmethod
    def of(asked: dict[str, Any], split: Split, options: Options) -> Task:
        return Task(json.dumps(asked), json.dumps(split.to_json()), options)


class ShardCounter:
    """Counts groups of shards. What it builds for one group serves the next."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._lattice, self._box = query.from_json(Fields(json.loads(task.query), "the query"))
        self.split = splits.from_json(Fields(json.loads(task.split), "the split"), self._lattice)
        self.job = self._job(self._box)
        engine = task.options.engine
        if isinstance(self.split, TraceSplit) and engine not in ("auto", "arb"):
            raise InputError(f"shards by trace need the auto or the arb engine, not {engine}")

    def _job(self, box: Box) -> Job:
        centre = self.split.centre if isinstance(self.split, TraceSplit) else None
        return Job(self._lattice, box, self._task.options, centre)

    @cached_property
    def counter(self) -> Counter:
        """The engine for the whole box. Building it checks the limits."""
        return self.job.counter(symmetric=True)

    def load(self) -> None:
        load_counter(self.counter, self._lattice.dim)

    def count(self, group: Sequence[int], workers: Workers) -> Subtotals:
        if isinstance(self.split, SlabSplit):
            return {shard: self._slab(self.split, shard, workers) for shard in group}
        self.load()
        if not isinstance(self.counter, JoinCounter):
            workers.advance(len(group) / self.split.size)
            return {shard: self.by_arb([(k1, 1) for k1 in self._halves[shard]]) for shard in group}
        found = self._by_join(self.counter, self.split, group, workers)
        if self.counter.symmetric and any(subtotal.ambiguous for subtotal in found.values()):
            plain = JoinCounter(self.frame, False, self.job.memory)
            return self._by_join(plain, self.split, group, workers)
        return found

    @property
    def frame(self) -> UnitFrame:
        if not isinstance(self.job.frame, UnitFrame):
            raise TypeError("only a split by trace has first halves")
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
        first_halves, halves = FirstHalves(self.frame), defaultdict(list)
        if isinstance(self.split, TraceSplit):
            power, cuts = self.split.traces
            for k1 in first_halves.vectors():
                halves[bisect_right(cuts, first_halves.trace(k1, power))].append(k1)
        return halves

    def by_arb(self, halves: Sequence[tuple[Sequence[int], int]]) -> Subtotal:
        """The points over some vectors k1, each with its weight."""
        first_halves = FirstHalves(self.frame)
        tallies = (first_halves.tally(k1, weight) for k1, weight in halves)
        return Ledger(self.job).enter(tallies).subtotal()

    def _count_box(self, box: Box, workers: Workers) -> Subtotal:
        job = self._job(box)
        counter = job.counter(symmetric=True)
        load_counter(counter, job.frame.dim)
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
