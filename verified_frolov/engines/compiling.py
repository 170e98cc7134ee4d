"""How kernels are compiled and cached."""

import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

from ..runtime.environment import check_version
from ..runtime.forking import hold_across_fork

check_version("numba", numba.__version__)
hold_across_fork(global_compiler_lock)

F = TypeVar("F", bound=Callable[..., Any])

# Numba misses changes to a callee in another file, so the cache's name covers all of them.
_PACKAGE = Path(__file__).parents[1]
_PATTERNS = "engines/compiling.py", "engines/instructions.py", "**/kernels.py", "**/kernels/*.py"
_KERNEL_FILES = [path for pattern in _PATTERNS for path in _PACKAGE.glob(pattern)]
_SOURCES = b"".join(path.read_bytes() for path in sorted(_KERNEL_FILES))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:12]

# No fastmath: the error bounds count on each operation being rounded, in the order written.
# Kernels allocate nothing, so they can do without reference counts.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """A cache only saves time. If it is damaged or cannot be written, we compile and go on."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            self._forget()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:
            self._forget()  # the index may name a file that was not written

    def _forget(self) -> None:
        with suppress(OSError):
            self.flush()


def kernel(function: F) -> F:
    """Compile an entry point, and keep it on disk if any folder can be written to."""
    function.__qualname__ += f"_{_DIGEST}"
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # there is no such folder
        compiled._cache = _OptionalCache(function)
    return cast(F, compiled)


def inline(function: F) -> F:
    """Compile a helper into the kernels that call it."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(**options, **_OPTIONS)(function))


def _constant(_: Any, value: Any) -> Any:
    """The value under its plain type. For a literal, numba would compile the callee once more."""
    plain = numba.types.unliteral(value)
    return plain(plain), lambda context, builder, signature, arguments: arguments[0]


constant: Callable[[Any], Any] = intrinsic(_constant)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says once that compiling has begun. Loading from the cache raises no event."""

    announced = False

    def on_start(self, happening: Any) -> None:
        is_ours = happening.data["dispatcher"].__module__.startswith(f"{_PACKAGE.name}.")
        if is_ours and not self.announced:
            self.announced = True
            logging.getLogger(__name__).info("compiling the kernels; later runs reuse them")

    def on_end(self, happening: Any) -> None:
        """Nothing to say."""


event.register("numba:compile", _Announcer())
