"""How kernels are compiled and cached, and the instructions that numba has no name for."""

import hashlib
import logging
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.core.caching import FunctionCache, NullCache
from numba.core.cgutils import get_or_insert_function
from numba.core.compiler_lock import global_compiler_lock
from numba.core.serialize import dumps
from numba.extending import intrinsic, overload

from ..errors import SetupError
from ..runtime.environment import check_version
from ..runtime.locks import hold_across_fork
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
    """Delete kernels cached from other versions of the source, which would otherwise pile up."""
    with suppress(OSError):
        for path in Path(folder).iterdir():
            found = _CACHE_FILE.fullmatch(path.name)
            if found and found["digest"] != source_digest():
                path.unlink(missing_ok=True)


class _CheckedFiles:
    """Numba's files, with a checksum. Damaged machine code would crash, or worse, go on."""

    def __init__(self, files: Any) -> None:
        self._files, self.flush = files, files.flush

    def save(self, key: Any, compiled: Any) -> None:
        content = dumps((key, compiled))
        self._files.save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        if (stored := self._files.load(key)) is None:
            return None
        checksum, content = stored
        if hashlib.sha256(content).digest() != checksum:
            return None
        # Two processes that compile at once can give one file to kernels of different types.
        own_key, compiled = pickle.loads(content)
        return compiled if own_key == key else None


class _OptionalCache(NullCache):  # type: ignore[misc]
    """A cache on disk that may fail. If it is damaged or read-only, we compile and go on."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._disk: Any = NullCache()
        with suppress(RuntimeError):  # no folder can be written to
            self._disk = FunctionCache(function)
            self._disk._cache_file = _CheckedFiles(self._disk._cache_file)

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
    """Give a value its plain type, since numba compiles a callee again for each literal."""
    plain = numba.types.unliteral(value)
    return plain(plain), lambda context, builder, signature, arguments: arguments[0]


constant: Callable[[Any], Any] = intrinsic(_constant)


def fused(a: Any, b: Any, c: Any) -> Any:
    """Return a b + c, rounded once in a kernel. This body serves only exact numbers and symbols."""
    return a * b + c


def _fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    if isinstance(a, types.Float) and a == b == c:
        return a(a, a, a), lambda context, builder, signature, values: builder.fma(*values)
    return None


_fma_instruction = intrinsic(_fma)
overload(fused, inline="always")(lambda a, b, c: lambda a, b, c: _fma_instruction(a, b, c))


def _set_rounding(_: Any, mode: Any) -> Any:
    """Set this thread's rounding: 0 toward zero, 1 to nearest, 2 up, 3 down.

    The fences keep loads and stores, and so the arithmetic between them, on their side of it.
    """

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [ir.IntType(32)])
        builder.fence("seq_cst")
        builder.call(get_or_insert_function(builder.module, kind, "llvm.set.rounding"), values)
        builder.fence("seq_cst")
        return context.get_dummy_value()

    return types.none(types.int32), build


set_rounding: Callable[[int], None] = intrinsic(_set_rounding)
