"""How kernels are compiled and cached."""

import logging
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, NullCache
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

from ..errors import SetupError
from ..runtime.environment import check_version
from ..runtime.forking import hold_across_fork
from ..runtime.source import is_as_imported, source_digest

check_version("numba", numba.__version__)
hold_across_fork(global_compiler_lock)

F = TypeVar("F", bound=Callable[..., Any])

# No fastmath: the error bounds count on each operation being rounded, in the order written.
# Kernels allocate nothing, so they can do without reference counts.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}

_CACHE_FILE = re.compile(r".*_(?P<digest>[0-9a-f]{12})-[0-9]+\.py.*\.nb[ic]")


@cache
def _announce_once() -> None:
    logging.getLogger(__name__).info("compiling the kernels; later runs reuse them")


def _remove_other_releases(folder: str) -> None:
    """Without this, each change to the source would leave its kernels behind for good."""
    with suppress(OSError):
        for path in Path(folder).iterdir():
            found = _CACHE_FILE.fullmatch(path.name)
            if found and found["digest"] != source_digest():
                path.unlink(missing_ok=True)


class _OptionalCache(NullCache):  # type: ignore[misc]
    """A cache only saves time. If it is damaged or cannot be written, we compile and go on."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._disk: Any = NullCache()
        with suppress(RuntimeError):  # no folder can be written to
            self._disk = FunctionCache(function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        compiled = None
        if is_as_imported():
            try:
                compiled = self._disk.load_overload(signature, context)
            except Exception:  # unpickling a damaged file can raise anything
                self.flush()
        if compiled is None:
            _announce_once()
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self._disk.cache_path is None or not is_as_imported():
            return
        _remove_other_releases(self._disk.cache_path)
        try:
            self._disk.save_overload(signature, compiled)
        except Exception:
            self.flush()  # the index may name a file that was not written

    def flush(self) -> None:
        with suppress(OSError):
            self._disk.flush()


def _compile(function: Callable[..., Any], **options: bool) -> Any:
    if numba.config.DISABLE_JIT:  # kernels use instructions that Python does not have
        raise SetupError(
            "this needs numba's compiler, which NUMBA_DISABLE_JIT has turned off; "
            "unset that variable"
        )
    return numba.njit(**options, **_OPTIONS)(function)


def kernel(function: F) -> F:
    """Compile an entry point, and keep it on disk if any folder can be written to."""
    # Numba watches only the kernel's own file. But callees, constants and the layouts of records
    # from any other file are compiled in too, so the name in the cache covers the whole package.
    function.__qualname__ += f"_{source_digest()}"
    compiled = _compile(function)
    compiled._cache = _OptionalCache(function)
    return cast(F, compiled)


def inline(function: F) -> F:
    """Compile a helper into the kernels that call it."""
    compiled = _compile(function, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    return cast(F, compiled)


def _constant(_: Any, value: Any) -> Any:
    """The value under its plain type. For a literal, numba would compile the callee once more."""
    plain = numba.types.unliteral(value)
    return plain(plain), lambda context, builder, signature, arguments: arguments[0]


constant: Callable[[Any], Any] = intrinsic(_constant)
