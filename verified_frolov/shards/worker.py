"""What an executor's worker runs."""

import os
import threading
from functools import lru_cache

from ..errors import SetupError
from ..runtime.environment import guarded
from .counter import ShardCounter, Subtotals, Task
from .release import release

_lock = threading.Lock()


@lru_cache(maxsize=1)
def _counter(task: Task) -> ShardCounter:
    counter = ShardCounter(task)
    counter.load()
    return counter


@guarded
def count_group(senders_release: str, task: Task, group: list[int]) -> Subtotals:
    """Each process keeps the tables of the task that it saw last."""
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
    """For a caller whose workers may have been its own threads."""
    _counter.cache_clear()


def _start_afresh() -> None:
    """In a forked child: the locks may be held by threads that it does not have."""
    global _lock
    _lock = threading.Lock()
    forget_tables()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
