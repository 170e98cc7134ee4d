"""Running tasks on an executor that may fail, close or fall silent."""

import logging
import pickle
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from queue import Empty, SimpleQueue
from typing import Any, TypeVar, cast

from ...errors import InputError, SetupError, UndecidedError, WorkerError, excerpt
from ...runtime.locks import try_briefly

T = TypeVar("T")
Group = list[int]

_ATTEMPTS = 3
_POLL_SECONDS = 0.5
_CANCEL_SECONDS = 2
_PING_SECONDS = 5  # between questions to a Dask scheduler
_SILENCE_SECONDS = 30  # that it may take to answer one
_FIRST_PATIENCE = 30  # seconds without a finished shard, after which we say so
_SHOWN = 10  # late shards


def to_executor(executor: Any) -> Executor:
    if not callable(getattr(executor, "submit", None)):
        raise InputError(f"expected a concurrent.futures.Executor, not {excerpt(executor)}")
    # A Dask client's own futures are not those of concurrent.futures.
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    return cast(Executor, executor)


def _dask_client(executor: Executor) -> Any:
    """The client behind one of Dask's executors, or None. Dask has no public name for it."""
    if not any(kind.__module__.startswith("distributed.") for kind in type(executor).__mro__):
        return None
    client = getattr(executor, "_client", None)
    if all(hasattr(client, name) for name in ("status", "sync", "scheduler")):
        return client
    warnings.warn(
        "this release of Dask does not let us watch its scheduler, so if the scheduler is lost "
        "the count will wait for ever; use a checkpoint, and please report this",
        RuntimeWarning,
        stacklevel=1,
    )
    return None


class _SchedulerWatch:
    """Dask's futures never resolve once their scheduler is gone, so we ask if it is there."""

    def __init__(self, executor: Executor) -> None:
        self._client = _dask_client(executor)
        self._due = time.monotonic() + _PING_SECONDS

    def check(self) -> None:
        client = self._client
        if client is None:
            return
        if client.status != "running":
            raise WorkerError("the connection to the scheduler was lost")
        if time.monotonic() >= self._due:
            try:
                client.sync(client.scheduler.ncores, callback_timeout=_SILENCE_SECONDS)
            except Exception as error:
                raise WorkerError(f"the scheduler does not answer: {_describe(error)}") from error
            self._due = time.monotonic() + _PING_SECONDS


class _Delay:
    """Says which shards are late. A frozen worker cannot be told from a slow one, so we wait on."""

    def __init__(self) -> None:
        self._patience = _FIRST_PATIENCE
        self.restart()

    def restart(self) -> None:
        self._since = time.monotonic()

    def report(self, unfinished: Iterable[Group]) -> None:
        if (silence := time.monotonic() - self._since) < self._patience:
            return
        self._patience *= 2  # so that a job whose shards are all long is not flooded with these
        late = sorted(shard for group in unfinished for shard in group)
        more = f" and {len(late) - _SHOWN} more" if len(late) > _SHOWN else ""
        logging.getLogger(__name__).warning(
            f"no shard has finished for {silence:.0f} s; still waiting for shard"
            f"{'s' * (len(late) > 1)} {', '.join(map(str, late[:_SHOWN]))}{more}. "
            "If a worker of a cluster is frozen, stop it, and the others will take its shards"
        )


class _Call:
    """Pickles as a call, which `pickle.loads` then makes on the worker.

    So a worker that cannot import our code fails the task. Dask would otherwise lose the worker
    over it, and wait for another for ever.
    """

    def __init__(self, task: Callable[[Group], object], group: Group) -> None:
        self._task, self._group = task, group

    def __reduce__(self) -> tuple[object, ...]:
        return self._task, (self._group,)


def _describe(error: BaseException) -> str:
    return f"{type(error).__name__} {excerpt(error, 200)}"


def _check_retry(error: BaseException, group: Group, attempts: int) -> None:
    """Raise an error, unless a task that failed in this way is worth sending again."""
    if isinstance(error, SetupError):
        raise WorkerError(f"a worker was refused: {error}") from error
    if isinstance(error, ImportError):
        raise WorkerError(
            f"a worker was refused: {_describe(error)}; install the same release everywhere"
        ) from error
    if isinstance(error, InputError | UndecidedError | KeyboardInterrupt):
        raise error
    if isinstance(error, BrokenExecutor):
        raise WorkerError(f"the executor broke down: {excerpt(error, 200)}") from error
    if attempts == _ATTEMPTS:
        raise WorkerError(
            f"shard {group[0]} failed {attempts} times: {_describe(error)}"
        ) from error


def run_groups(
    executor: Executor, task: Callable[[Group], T], groups: Sequence[Group]
) -> Generator[T, None, None]:
    """Yield each group's result once, as they finish. A group whose task is lost is sent again."""
    running: dict[Future[T], tuple[Group, int]] = {}
    finished: SimpleQueue[Future[T]] = SimpleQueue()
    watch, delay = _SchedulerWatch(executor), _Delay()

    def send(group: Group, attempt: int) -> None:
        try:
            future = executor.submit(pickle.loads, pickle.dumps(_Call(task, group)))
        except Exception as error:  # each kind of executor has its own
            raise WorkerError(
                f"the executor is closed or broke down: {_describe(error)}"
            ) from error
        running[future] = group, attempt
        future.add_done_callback(finished.put)

    try:
        for group in groups:
            send(group, 1)
        while running:
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except Empty:
                watch.check()
                delay.report(group for group, _ in running.values())
                continue
            group, attempts = running.pop(future)
            if future.cancelled():
                watch.check()
                raise WorkerError("the executor cancelled a shard")
            if (error := future.exception()) is None:
                yield future.result()
                delay.restart()
            else:
                _check_retry(error, group, attempts)
                send(group, attempts + 1)
    finally:
        try_briefly([future.cancel for future in running], _CANCEL_SECONDS)
