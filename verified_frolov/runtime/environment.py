"""What our results need of the process: its libraries, and each thread's floating-point mode."""

import re
import sys
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

import flint
import numpy as np

from ..errors import SetupError

P = ParamSpec("P")
T = TypeVar("T")

OLDEST = {"python-flint": (0, 9), "numpy": (1, 24), "numba": (0, 57), "gmpy2": (2, 3)}

_SMALLEST_NORMAL = sys.float_info.min
_BELOW_ROUNDING = sys.float_info.epsilon / 16

_NUMPY_DEFAULTS: dict[str, Any] = {
    "divide": "warn",
    "over": "warn",
    "under": "ignore",
    "invalid": "warn",
}
_callers_errors: ContextVar[dict[str, Any] | None] = ContextVar("errors", default=None)


def check_version(library: str, version: str) -> None:
    oldest = OLDEST[library]
    if tuple(map(int, re.findall("[0-9]+", version)[:2])) < oldest:
        raise SetupError(
            f"{library} {version} is too old to trust: install {oldest[0]}.{oldest[1]} or later"
        )


@cache
def _check_libraries() -> None:
    check_version("python-flint", flint.__version__)
    check_version("numpy", np.__version__)


def _float_mode_fault() -> str | None:
    """How this thread's floating-point mode differs from the default, or None.

    The mode is found by arithmetic, so the test works on any processor.
    """
    if _SMALLEST_NORMAL / 2 * 2 != _SMALLEST_NORMAL:
        return (
            "flushes subnormal numbers to zero, as it does once a library built with -Ofast loads"
        )
    if 1 + _BELOW_ROUNDING != 1:
        return "rounds upward"
    if -1 - _BELOW_ROUNDING != -1:
        return "rounds downward"
    if 1 - _BELOW_ROUNDING != 1:
        return "rounds toward zero"
    return None


def check_thread() -> None:
    """Refuse to compute where the error bounds do not hold."""
    _check_libraries()
    if fault := _float_mode_fault():
        raise SetupError(
            f"the floating-point mode of this thread {fault}; the error bounds need IEEE 754's "
            "default mode, so restore it with fesetenv, or compute in a fresh process"
        )


@contextmanager
def _numpy_errors(settings: dict[str, Any], callers: dict[str, Any] | None) -> Iterator[None]:
    token = _callers_errors.set(callers)
    try:
        with np.errstate(**settings):
            yield
    finally:
        _callers_errors.reset(token)


def guarded(function: Callable[P, T]) -> Callable[P, T]:
    """Decorate an entry point to check the floating-point mode before and after each call.

    The function runs under NumPy's default error handling, whatever the user's `np.seterr` says.
    """

    @wraps(function)
    def checked(*arguments: P.args, **options: P.kwargs) -> T:
        check_thread()
        with _numpy_errors(_NUMPY_DEFAULTS, _callers_errors.get() or dict(np.geterr())):
            result = function(*arguments, **options)
        check_thread()  # an import or an integrand may have changed the mode
        return result

    return checked


def guarded_steps(steps: Generator[T, None, None]) -> Generator[T, None, None]:
    """Apply `guarded` to each step of a generator, since the user's code runs between steps."""
    advance = guarded(steps.__next__)
    with closing(steps):
        while True:
            try:
                step = advance()
            except StopIteration:
                return
            yield step


def call_user(function: Callable[[Any], T], argument: Any) -> T:
    """Run a user's function under the user's own `np.seterr`."""
    with _numpy_errors(_callers_errors.get() or {}, None):
        result = function(argument)
    check_thread()
    return result


def warn(message: str) -> None:
    """Give a RuntimeWarning that points to the user's own line, however deep the call is."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("verified_frolov."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)


def can_show_progress() -> bool:
    """Whether there is a standard error stream. A service or a windowed program may have none."""
    return sys.stderr is not None and not getattr(sys.stderr, "closed", False)
