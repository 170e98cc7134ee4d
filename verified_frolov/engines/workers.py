"""Threads for the compiled kernels, and the progress bar."""

import math
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import accumulate
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import whole_number
from ..runtime import limits, machine
from ..runtime.environment import can_show_progress, guarded
from ..runtime.locks import cached_property

T = TypeVar("T")
R = TypeVar("R")

MAX_THREADS = 1024
_MOST_ROWS = 2**31 - 2**10  # row numbers are int32, and a leaf's padding comes after the last
_SHORT_SLICE, _LONG_SLICE = 2**17, 2**21  # numbers that a thread writes in one go


def thread_count(threads: int | None) -> int:
    """Return the number of threads asked for, or else the cores that this process may use."""
    if threads is not None:
        return whole_number("threads", threads, 1, MAX_THREADS)
    return min(machine.cores(), MAX_THREADS)


def _slices(size: int, step: int) -> list[slice]:
    return [slice(i, min(i + step, size)) for i in range(0, max(size, 1), step)]


class Workers:
    """The threads, the memory and the progress bar of one job."""

    def __init__(self, threads: int, *, progress: bool = False, memory: int | None = None) -> None:
        self.threads, self.memory = threads, memory or limits.memory_limit()
        self.total_work = 1.0
        self.portion = 1.0  # the share of the bar that the box being counted stands for
        self._steps = limits.Meter(limits.MAX_JOIN_STEPS, "steps")
        self._bar: Any = None
        if progress and can_show_progress():
            from tqdm import tqdm

            layout = "{percentage:3.0f}%|{bar}| {elapsed} spent, {remaining} left"
            self._bar = tqdm(total=1.0, delay=0.5, leave=False, smoothing=0.05, bar_format=layout)

    @cached_property
    def _pool(self) -> ThreadPoolExecutor:
        """Made at the first use, since a small job needs none."""
        return ThreadPoolExecutor(self.threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if "_pool" in vars(self):
            self._pool.shutdown(wait=False, cancel_futures=True)
        if self._bar is not None:
            self._bar.close()

    def advance(self, share: float) -> None:
        """Report that a further share of the job is done."""
        if self._bar is not None:
            self._bar.update(min(share * self.portion, 1 - self._bar.n))

    def worked(self, steps: float) -> None:
        """Report that further steps are done, out of the job's `total_work`."""
        self._steps.add(steps)
        self.advance(steps / self.total_work)

    def check_rows(self, rows: int, row_bytes: int) -> None:
        """Refuse a table that outgrows the memory, or its int32 row numbers."""
        limits.check_memory(math.log2(1 + rows * row_bytes), memory=self.memory)
        if rows >= _MOST_ROWS:
            raise limits.refusal("table", math.log2(rows), _MOST_ROWS, "rows")

    def map(self, task: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """Yield the task's result for each item in order, computing only a few ahead."""
        pending: deque[Future[R]] = deque()
        for item in items:
            pending.append(self._pool.submit(guarded(task), item))
            if len(pending) > 2 * self.threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    def gather(self, task: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """Return the task's results in order.

        The calling thread works too, since another thread may be slow to wake.
        """
        queue, results = deque(enumerate(items)), {}

        def work() -> None:
            while True:
                try:
                    number, item = queue.popleft()
                except IndexError:
                    return
                results[number] = task(item)

        helpers = [
            self._pool.submit(guarded(work)) for _ in range(min(self.threads, len(items)) - 1)
        ]
        try:
            work()
        finally:
            queue.clear()  # after Ctrl-C the helpers stop too
        for helper in helpers:
            if not helper.cancel():
                helper.result()
        return [results[number] for number in range(len(items))]

    def spans(self, task: Callable[[slice], R], size: int, step: int) -> Iterable[R]:
        """Run `task` on consecutive slices of range(size). Ctrl-C may have to wait for a slice."""
        spans = _slices(size, step)
        if self.threads == 1:
            return map(task, spans)
        return self.gather(task, spans) if len(spans) <= 4 * self.threads else self.map(task, spans)

    def fill(self, task: Callable[[slice], None], size: int, width: int) -> None:
        """Have `task` write `size` rows of `width` numbers, a slice at a time."""
        self.gather(task, _slices(size, max(1, _SHORT_SLICE // width)))

    def write(
        self,
        writer: Callable[[NDArray[Any], NDArray[Any]], None],
        blocks: Sequence[NDArray[Any]],
        width: int,
        kind: type,
    ) -> NDArray[Any]:
        """Apply `writer` to all the rows of the blocks, and return its output as one array."""
        starts = [0, *accumulate(map(len, blocks))]
        out: NDArray[Any] = np.empty((starts[-1], width), kind)
        if len(blocks) == 1 and 0 < out.size <= _SHORT_SLICE:
            writer(blocks[0], out)
            return out

        def task(span: slice) -> None:
            for i in range(bisect_right(starts, span.start) - 1, bisect_left(starts, span.stop)):
                start, stop = max(span.start, starts[i]), min(span.stop, starts[i + 1])
                writer(blocks[i][start - starts[i] : stop - starts[i]], out[start:stop])

        # Long stretches, so that two threads seldom wait for the same fresh page.
        step = min(_LONG_SLICE, max(_SHORT_SLICE, out.size // self.threads + width)) // width
        self.gather(task, _slices(len(out), step))
        return out
