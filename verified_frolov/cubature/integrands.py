"""Calling a user's integrand, checking what it returns, and summing that accurately."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engines.interface import Floats
from ..errors import InputError, excerpt
from ..runtime.environment import call_user

Values = NDArray[Any]
Function = Callable[[Floats], Any]


class Integrand:
    """A function of blocks of shape (n, d), probed once inside a box before any work is done."""

    def __init__(self, function: Function, lower: Floats, upper: Floats) -> None:
        if not callable(function):
            raise InputError(f"the integrand must be a function, not {excerpt(function)}")
        self._function = function
        self._shape: tuple[int, ...] | None = None
        # More points than axes, so that a function of one point, or of columns, cannot pass.
        rng, dim = np.random.default_rng(0), len(lower)
        for rows in (dim + 1, dim + 2):
            values = self._values(lower + (upper - lower) * rng.uniform(0.1, 0.9, (rows, dim)))
        self.zero: Values = np.zeros(values.shape[1:], values.dtype)

    def _values(self, points: Floats) -> Values:
        result = call_user(self._function, points.copy())  # it may write to its argument
        try:
            values = np.asarray(result)
        except ValueError:
            raise InputError("the integrand returned rows of unequal lengths") from None
        if values.shape[:1] != points.shape[:1] or self._shape not in (None, values.shape[1:]):
            wanted = (len(points), *(self._shape or ()))
            raise InputError(
                f"for points of shape {points.shape} the integrand returned shape {values.shape}; "
                f"it must return a value for each row, such as shape {wanted}"
            )
        if values.dtype.kind not in "biufc":
            raise InputError(
                f"the integrand must return real or complex numbers, not {values.dtype}"
            )
        self._shape = values.shape[1:]
        return values.astype(np.complex128 if values.dtype.kind == "c" else np.float64, copy=False)

    def __call__(self, points: Floats) -> Values:
        values = self._values(points)
        if not np.isfinite(values).all():
            row = np.argwhere(~np.isfinite(values))[0, 0]
            raise InputError(
                f"the integrand is {excerpt(values[row])} at the node {points[row].tolist()}"
            )
        return values


class Sum:
    """A sum over rows that keeps every addition's rounding error, as if in twice the precision."""

    def __init__(self, zero: Values) -> None:
        self._total, self._error = zero, zero

    def _two_sum(self, a: Values, b: Values) -> Values:
        total = a + b
        part = total - a
        self._error = self._error + ((a - (total - part)) + (b - part)).sum(axis=0)
        return total

    def add(self, values: Values) -> None:
        while len(values):
            if len(values) % 2:
                self._total = self._two_sum(self._total[None], values[-1:])[0]
            half = len(values) // 2
            values = self._two_sum(values[:half], values[half : 2 * half])

    def value(self) -> Any:
        return self._total + self._error


def plain(value: Any) -> Any:
    """A Python number for a scalar; an array stays one."""
    return value.item() if np.ndim(value) == 0 else value
