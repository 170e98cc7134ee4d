"""Makes a fork wait while another thread imports or compiles.

A child has none of its parent's other threads, so a lock that one of them held would never open.
"""

# Hooks run last to first. These two lock in theirs, and a loading thread may need those locks.
import concurrent.futures.thread  # noqa: F401
import logging  # noqa: F401
import os
import threading
from typing import Protocol


class Lock(Protocol):
    def acquire(self) -> object: ...

    def release(self) -> None: ...


LOADING = threading.RLock()  # held while we import a module late

_locks: list[Lock] = [LOADING]
_held: list[Lock] = []


def hold_across_fork(lock: Lock) -> None:
    """The lock must be reentrant, and its holder must never wait for LOADING."""
    _locks.append(lock)


def _acquire() -> None:
    for lock in _locks:
        lock.acquire()
        _held.append(lock)


def _release() -> None:
    for _ in range(len(_held)):
        _held.pop().release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_acquire, after_in_parent=_release, after_in_child=_release)
