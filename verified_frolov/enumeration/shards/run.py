"""One count in shards: resumed from a checkpoint, and run here or on an executor."""

import json
import logging
from collections.abc import Generator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from ...engines.splits import MAX_SHARDS, Split
from ...engines.workers import Workers
from ...errors import InputError, WorkerError, whole_number
from ...runtime.atomic import check_writable
from .. import query
from ..job import Job
from ..judge import Subtotal
from . import checkpoints
from .checkpoints import Checkpoint
from .counter import ShardCounter, Subtotals, Task, count_group, forget_tables, release
from .executors import run_groups, to_executor

_LEAST_REMOTE_GROUPS = 8  # even if each must build its tiles again


_MOST_ASKED = MAX_SHARDS - 100  # leaves room for the spots


def _groups(shards: Sequence[int], size: int) -> list[list[int]]:
    return [list(shards[i : i + size]) for i in range(0, len(shards), size)]


class ShardedRun:
    """A job's count in shards. The arguments, which are those of `count`, are checked at once."""

    def __init__(
        self,
        job: Job,
        *,
        shards: int | None = None,
        checkpoint: Path | None = None,
        executor: Executor | None = None,
    ) -> None:
        job = job.in_shards()
        if job.options.bits is not None or not job.counter.certified:
            raise InputError(
                "a certificate, a checkpoint or a count in parts needs a certified engine, "
                "and no `bits`"
            )
        self._job, self._query = job, query.to_json(job.lattice, job.box)
        self._size = None if shards is None else whole_number("shards", shards, 1, _MOST_ASKED)
        self._executor = None if executor is None else to_executor(executor)
        self._path = checkpoint
        if checkpoint is not None:
            check_writable(checkpoint)

    def _new_split(self) -> Split:
        with self._job.workers() as workers:
            workers.portion = 0  # the bar is for the count
            return self._job.load_counter().split(self._size, workers)

    def run(self) -> tuple[Split, list[Subtotal]]:
        """Count the unfinished shards, and return the split with the subtotal of every shard."""
        if self._path is None:
            return self._finish(self._new_split(), {}, None)
        with checkpoints.locked(self._path, self._query) as checkpoint:
            earlier = checkpoint.read(self._job.lattice)
            if earlier is None:
                split, done = self._new_split(), Subtotals()
                checkpoint.write(split, done)
            else:
                split, done = earlier
                message = (
                    f"resuming from {self._path}, with {len(done)} of {split.size} shards done"
                )
                if self._size not in (None, split.size):
                    message += f"; it keeps that number of shards, and not {self._size}"
                logging.getLogger(__name__).info(message)
            return self._finish(split, done, checkpoint)

    def _finish(
        self, split: Split, done: Subtotals, checkpoint: Checkpoint | None
    ) -> tuple[Split, list[Subtotal]]:
        wanted = [shard for shard in range(split.size) if shard not in done]
        with (
            self._job.workers() as workers,
            closing(self._count(split, wanted, workers)) as results,
        ):
            workers.advance(len(done) / split.size)
            try:
                for found in results:
                    done |= found
                    if checkpoint and (checkpoint.is_due or len(done) == split.size):
                        checkpoint.write(split, done)
            except WorkerError:
                if checkpoint:  # the last shards may not have been due yet
                    checkpoint.write(split, done)
                raise
        return split, [done[shard] for shard in range(split.size)]

    def _count(
        self, split: Split, wanted: list[int], workers: Workers
    ) -> Generator[Subtotals, None, None]:
        """Count the `wanted` shards, here or on the executor, and yield each group's subtotals."""
        counter = ShardCounter(self._job, split)
        if self._executor is not None:
            # A worker of an executor is taken to be one core.
            options = replace(
                self._job.options, threads=self._job.options.threads or 1, progress=False
            )
            task = Task(json.dumps(self._query), json.dumps(split.to_json()), options)
            groups = _groups(wanted, counter.group_size(_LEAST_REMOTE_GROUPS))
            remote = partial(count_group, release(), task)
            try:
                with closing(run_groups(self._executor, remote, groups)) as results:
                    for found in results:
                        workers.advance(len(found) / split.size)
                        yield found
            finally:
                forget_tables()
        elif self._path is not None:
            for group in _groups(wanted, counter.group_size(least_groups=1)):
                yield counter.count(group, workers)
        else:
            yield counter.count(wanted, workers)
