"""Protection against deadlocks: locks that survive a fork, and a lock-free `cached_property`.

A forked child has none of its parent's other threads, so a lock that such a thread held would never
be released. A fork therefore waits while another thread imports or compiles.
"""

# These two modules take locks in their own fork hooks, and a loading thread may need those locks.
# Hooks run last to first, so importing the modules here makes our hook run before theirs.
import concurrent.futures.thread  # noqa: F401
import logging  # noqa: F401
import os
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Protocol

LOADING = threading.RLock()  # held while we import a module late

_locks: list["Lock"] = [LOADING]
_held: list["Lock"] = []


class Lock(Protocol):
    def acquire(self) -> object: ...

    def release(self) -> None: ...


def hold_across_fork(lock: Lock) -> None:
    """Make every fork wait for `lock`.

    The lock must be reentrant, and its holder must never wait for LOADING.
    """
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


def try_briefly(actions: Sequence[Callable[[], object]], seconds: float) -> None:
    """Tidy up from another thread, since Dask waits for a scheduler that may be gone."""

    def try_each() -> None:
        for action in actions:
            with suppress(Exception):
                action()

    helper = threading.Thread(target=try_each, daemon=True)
    helper.start()
    helper.join(seconds)


# In Python 3.11 the standard cached_property holds a lock that all instances share. Our properties
# take the precision lock too, in either order, so ours has no lock.
if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property:
        def __init__(self, function):
            self._function, self.__doc__ = function, function.__doc__

        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            return vars(instance).setdefault(self._function.__name__, self._function(instance))
