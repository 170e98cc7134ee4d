"""How kernels are compiled and cached."""

import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])

# Numba misses changes to a callee in another file, so the cache's name covers all of them.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:12]

# No fastmath: the error bounds count on each operation being rounded, in the order written.
# Kernels allocate nothing, so they can do without reference counts.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


def kernel(function: F) -> F:
    """Compile an entry point, and keep it on disk if any folder can be written to."""
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(F, numba.njit(**_OPTIONS)(function))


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
        if not self.announced and happening.data["dispatcher"].__module__.startswith(__package__):
            self.announced = True
            logging.getLogger(__name__).info("compiling the kernels; later runs reuse them")

    def on_end(self, happening: Any) -> None:
        """Nothing to say."""


event.register("numba:compile", _Announcer())
