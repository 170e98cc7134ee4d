"""One count in shards: resumed from a checkpoint, and run here or on an executor."""

import logging
from collections.abc import Generator, Sequence
from contextlib import closing
from functools import partial

from ..atomic import check_writable, to_path
from ..certify.job import Job
from ..certify.subtotals import Subtotal
from ..engines.workers import Workers
from ..errors import WorkerError, whole_number
from . import checkpoints, choosing, query, worker
from .checkpoints import Checkpoint
from .counter import ShardCounter, Subtotals, Task
from .executors import run_groups, to_executor
from .release import release
from .splits import Split

_LEAST_REMOTE_GROUPS = 8  # even if each must build its tiles again


def _groups(shards: Sequence[int], size: int) -> list[list[int]]:
    size = max(1, size)
    return [list(shards[i : i + size]) for i in range(0, len(shards), size)]


class ShardedRun:
    """The job's options are checked here, before any work is done."""

    def __init__(self, job: Job) -> None:
        self._job, options = job, job.options
        self._query = query.to_json(job.frame.lattice, job.frame.box)
        self._size = self._executor = self._path = None
        if options.shards is not None:
            self._size = whole_number("shards", options.shards, 1, choosing.MOST_ASKED)
        if options.executor is not None:
            self._executor = to_executor(options.executor)
        if options.checkpoint is not None:
            self._path = to_path(options.checkpoint)
            check_writable(self._path)

    def run(self) -> tuple[Split, list[Subtotal]]:
        """The split, and the subtotal of each of its shards."""
        if self._path is None:
            return self._finish(choosing.choose(self._job, self._size), {}, None)
        with checkpoints.locked(self._path, self._query) as checkpoint:
            earlier = checkpoint.read(self._job.frame.lattice)
            if earlier is None:
                split, done = choosing.choose(self._job, self._size), Subtotals()
                checkpoint.write(split, done)
            else:
                split, done = earlier
                message = (
                    f"resuming from {self._path}, with {len(done)} of {split.size} shards done"
                )
                if self._size not in (None, split.size):
                    message += f"; its split is kept, not made anew for {self._size} shards"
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
        task = Task.of(self._query, split, self._job.options.for_shards())
        counter = ShardCounter(task)
        if self._executor is not None:
            groups = _groups(wanted, choosing.group_size(counter, _LEAST_REMOTE_GROUPS))
            remote = partial(worker.count_group, release(), task)
            try:
                with closing(run_groups(self._executor, remote, groups)) as results:
                    for found in results:
                        workers.advance(len(found) / split.size)
                        yield found
            finally:
                worker.forget_tables()
        elif self._path is not None:
            for group in _groups(wanted, choosing.group_size(counter, 1)):
                yield counter.count(group, workers)
        else:
            yield counter.count(wanted, workers)
