"""Connecting to a Dask scheduler."""

import logging
import signal
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from ..errors import InputError, excerpt
from ..shards.executors import try_briefly
from .output import say

_CONNECT_SECONDS = 5
_CLOSE_SECONDS = 3


@contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("the scheduler's address is empty")
    if hasattr(signal, "SIGPIPE"):  # a lost connection must raise, not end the process
        signal.signal(signal.SIGPIPE, signal.SIG_IGN)
    # When a scheduler goes, these log a traceback for every shard. We report it in one line.
    for name in list(logging.root.manager.loggerDict):
        if name.startswith(("distributed", "tornado", "asyncio", "concurrent")):
            logging.getLogger(name).disabled = True
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach the scheduler {excerpt(address)}: {excerpt(error, 100)}"
        ) from None
    try:
        if not client.scheduler_info().get("workers"):
            say("the scheduler has no workers yet; waiting for some")
        yield client.get_executor(pure=False)
    finally:
        try_briefly([client.close], _CLOSE_SECONDS)
