"""A count in shards: resumed from a checkpoint, spread over an executor, and certified."""

import json
import logging
from collections.abc import Generator
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from functools import partial

from ..atomic import check_destination, check_writable, to_path
from ..certificates import contents as certificates
from ..certify.job import Job
from ..certify.subtotals import Subtotal
from ..engines.workers import Workers
from ..errors import InputError, WorkerError, whole_number
from . import checkpoints, query, worker
from . import splits as shards
from .counter import ShardCounter, Subtotals, Task
from .executors import run_groups, to_executor
from .release import release


class Campaign:
    """Its arguments are those of `count`, and are checked before any work is done."""

    def __init__(
        self,
        job: Job,
        engine: str,
        threads: int | None,
        memory: int | None,
        size: int | None,
        executor: Executor | None,
        checkpoint: object,
        certificate: object,
    ) -> None:
        self._job, self._engine, self._threads, self._memory = job, engine, threads, memory
        self._query = query.to_json(job.frame.lattice, job.frame.box)
        self._size = (
            size if size is None else whole_number("shards", size, 1, shards.MAX_SHARDS - 100)
        )
        self._executor = None if executor is None else to_executor(executor)
        self._checkpoint, self._certificate = (
            p if p is None else to_path(p) for p in (checkpoint, certificate)
        )
        kept = self._checkpoint and check_writable(self._checkpoint)
        written = self._certificate and check_destination(self._certificate)
        if kept and kept == written:
            raise InputError("the certificate and the checkpoint must be different files")

    def run(self, progress: bool, engine_name: str) -> Subtotal:
        size, executor, path = self._size, self._executor, self._checkpoint
        with ExitStack() as stack:
            checkpoint = path and stack.enter_context(checkpoints.locked(path, self._query))
            earlier = checkpoint and checkpoint.read(self._job.frame.lattice)
            self._split, self._done = earlier or (shards.choose(self._job, size), {})
            if earlier:
                done = f"{len(self._done)} of {self._split.size} shards"
                logging.getLogger(__name__).info(f"resuming from {path}, with {done} done")
            elif checkpoint:
                checkpoint.write(self._split, self._done)
            workers = stack.enter_context(Workers(self._job.threads, progress, self._job.memory))
            workers.advance(len(self._done) / self._split.size)
            results = stack.enter_context(closing(self._results(executor, workers, bool(path))))
            try:
                for found in results:
                    self._done |= found
                    if checkpoint and (checkpoint.is_due or len(self._done) == self._split.size):
                        checkpoint.write(self._split, self._done)
            except WorkerError:
                if checkpoint:  # the last shards may not have been due yet
                    checkpoint.write(self._split, self._done)
                raise
        subtotals, frame = [self._done[shard] for shard in range(self._split.size)], self._job.frame
        total = sum(subtotals, Subtotal())
        if self._certificate and not total.ambiguous:
            content = certificates.to_json(
                frame.lattice, frame.box, self._split, subtotals, engine_name
            )
            certificates.write(self._certificate, content)
        return total

    def _results(
        self, executor: Executor | None, workers: Workers, stepwise: bool
    ) -> Generator[Subtotals, None, None]:
        # A worker is taken to be one core, unless the caller says otherwise.
        threads = self._threads or (1 if executor else None)
        texts = json.dumps(self._query), json.dumps(self._split.to_json())
        counter = ShardCounter(task := Task(*texts, self._engine, threads, self._memory))
        wanted = [shard for shard in range(self._split.size) if shard not in self._done]
        if executor is not None:
            remote = partial(worker.count_group, release(), task)
            try:
                with closing(run_groups(executor, remote, counter.groups(wanted, 8))) as results:
                    for found in results:
                        workers.advance(len(found) / self._split.size)
                        yield found
            finally:
                worker.forget_tables()
        else:
            for group in counter.groups(wanted) if stepwise else [wanted]:
                yield counter.count(group, workers)
