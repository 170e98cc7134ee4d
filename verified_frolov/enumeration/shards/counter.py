"""Counting the shards of a split, here or as the worker of an executor."""

from __future__ import annotations

import json
import math
import os
import threading
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ... import __version__
from ...engines.splits import SlabSplit, Split, TraceSplit
from ...engines.workers import Workers
from ...errors import SetupError
from ...files.documents import Fields
from ...runtime.environment import guarded
from ...runtime.source import source_digest
from .. import query
from ..job import Job, Options
from ..judge import Subtotal

Subtotals = dict[int, Subtotal]  # by the number of the shard


class ShardCounter:
    """Counts groups of shards. The tables that it builds for one group serve the next."""

    def __init__(self, job: Job, split: Split) -> None:
        self.split, job = split, job.in_shards()
        self.job = job.centred_on(split.centre) if isinstance(split, TraceSplit) else job

    def group_size(self, least_groups: int) -> int:
        """How many shards to count in one go: one, unless tiles would be built again and again."""
        if isinstance(self.split, SlabSplit):
            return 1
        return max(1, math.ceil(self.split.size / max(least_groups, self.job.counter.passes)))

    def count(self, group: Sequence[int], workers: Workers) -> Subtotals:
        if isinstance(self.split, TraceSplit):
            return self.job.shard_subtotals(self.split, group, workers)
        job, workers.portion = self.job, 1 / self.split.size
        slabs = {shard: self.split.slab(job.box, shard) for shard in group}
        return {n: Job(job.lattice, box, job.options).subtotal(workers) for n, box in slabs.items()}


def release() -> str:
    """The version and a digest of the source, since two checkouts can share a version."""
    return f"{__version__} ({source_digest()})"


class Task(NamedTuple):
    """All that a worker needs to know: the query and the split as JSON, and the options."""

    query: str
    split: str
    options: Options


_lock = threading.Lock()


@lru_cache(maxsize=1)
def _counter(task: Task) -> ShardCounter:
    lattice, box = query.from_json(Fields(json.loads(task.query), "the query"))
    split = query.split_from_json(Fields(json.loads(task.split), "the split"), lattice)
    counter = ShardCounter(Job(lattice, box, task.options), split)
    counter.job.load_counter()
    return counter


@guarded
def count_group(senders_release: str, task: Task, group: list[int]) -> Subtotals:
    """Count a group of shards on a worker. Each process keeps the tables of its latest task."""
    if release() != senders_release:
        raise SetupError(
            f"it runs verified-frolov {release()}, and this process {senders_release}; "
            "install the same release everywhere"
        )
    with _lock:
        counter = _counter(task)
    with counter.job.workers() as workers:
        return counter.count(group, workers)


def forget_tables() -> None:
    """Free the cached tables, which this process holds if the workers were its own threads."""
    _counter.cache_clear()


def _start_afresh() -> None:
    """Replace the locks in a forked child, since the threads that held them do not exist there."""
    global _lock
    _lock = threading.Lock()
    forget_tables()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
