"""Calling a user's integrand, and checking what it returns."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engines.interface import Floats
from ..enumeration.listing import BLOCK_SIZE
from ..errors import InputError, excerpt
from ..runtime.environment import call_user
from .regions import Region
from .tails import FarValues

Values = NDArray[Any]
Function = Callable[[Floats], Any]


def probe_sizes(dim: int) -> tuple[int, int]:
    """The numbers of points in the two trial calls of an integrand.

    Both exceed d, so that a function of a single point, or of columns, cannot pass by accident.
    """
    return dim + 1, dim + 2


class Integrand:
    """A user's function of arrays of shape (n, d), which is tried out before any work is done.

    Without a `region`, the function takes the nodes in [-1/2, 1/2]^d themselves.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        dim: int,
        region: Region | None = None,
        args: object = (),
    ) -> None:
        if not callable(function):
            raise InputError(f"the integrand must be a function, not {excerpt(function)}")
        self._function, self._region = function, region
        self._args = tuple(args) if isinstance(args, tuple | list) else (args,)
        self._shape: tuple[int, ...] | None = None
        self._far = FarValues()
        rng = np.random.default_rng(0)
        for rows in probe_sizes(dim):
            points = rng.uniform(-0.4, 0.4, (rows, dim))
            points = points if region is None else region.place(points, 0)[0]
            try:
                values = self._checked(self._call(points), points)
            except (TypeError, ValueError, IndexError) as error:
                if hint := self._hint(points[0]):
                    raise InputError(f"{error}. The integrand is not vectorised: {hint}") from error
                raise
        self.zero: Values = np.zeros(values.shape[1:], values.dtype)

    def _expected_errors(self) -> dict[str, Any]:
        """The warnings of NumPy that our choice of points would cause, and not the user."""
        if self._region is not None and self._region.is_empty:
            return {"all": "ignore"}  # the trial points may be outside the function's domain
        if self._region is not None and self._region.is_infinite:
            return {kind: "ignore" for kind in ("over", "invalid") if np.geterr()[kind] == "warn"}
        return {}

    def _call(self, points: Floats, *, spread: bool = False) -> Any:
        def call(own: Floats) -> Any:
            with np.errstate(**self._expected_errors()):
                return self._function(*(own.tolist() if spread else [own]), *self._args)

        return call_user(call, points.copy())  # it may write to its argument

    def _hint(self, point: Floats) -> str | None:
        """How to mend an integrand that works on one point at a time."""
        mends = {
            False: "it takes one point. Index with x[:, i], or pass "
            "lambda x: np.apply_along_axis(f, 1, x)",
            True: "it takes the coordinates apart. Pass lambda x: np.vectorize(f)(*x.T)",
        }
        for spread, mend in mends.items():
            with suppress(Exception):  # the first error is the one to report
                if np.asarray(self._call(point, spread=spread)).dtype.kind in "biufc":
                    return mend
        return None

    def _checked(self, result: Any, points: Floats) -> Values:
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
        result = self._call(points)
        values = self._checked(result, points)
        if np.ma.is_masked(result):
            row = np.argwhere(np.ma.getmaskarray(result))[0, 0]
            raise InputError(
                f"the integrand is masked at the node {points[row].tolist()}; "
                "if it is zero there, return values.filled(0)"
            )
        if self._region is not None and self._region.is_infinite:
            self._far.add(points, self._region.reach(points), values)
            values = np.where(np.isnan(values), 0, values)
        if not np.isfinite(values).all():
            row = np.argwhere(~np.isfinite(values))[0, 0]
            raise _not_finite(values[row], points[row])
        return values

    def check_tails(self) -> None:
        """Call this before a sum is used. Until then a nan far out has been taken for zero."""
        if (point := self._far.unexplained()) is not None:
            raise _not_finite(np.nan, point)


class CubeIntegrand(Integrand):
    """An integrand on [-1/2, 1/2]^d, at nodes that rounding may have put just outside that cube."""

    def __init__(self, function: Function, dim: int, *, zero_outside: bool) -> None:
        super().__init__(function, dim)
        self._zero_outside = zero_outside

    def __call__(self, points: Floats) -> Values:
        is_outside = (np.abs(points) > 0.5).any(axis=1)
        if not is_outside.any():
            return super().__call__(points)
        inside = super().__call__(points[~is_outside]) if not is_outside.all() else self.zero
        outside = self.zero if self._zero_outside else self._outside(points[is_outside])
        values = np.empty((len(points), *self.zero.shape), np.result_type(inside, outside))
        values[~is_outside], values[is_outside] = inside, outside
        return values

    def _outside(self, points: Floats) -> Values:
        values = self._checked(self._call(points), points)
        for row, *_ in np.argwhere(~np.isfinite(values)):
            raise InputError(
                f"the integrand is {excerpt(values[row])} at {points[row].tolist()}, a node that "
                "the float run has just outside the cube; to take the integrand as zero outside "
                "the cube, pass zero_outside=True"
            )
        return values


def _not_finite(value: object, point: Floats) -> InputError:
    return InputError(
        f"the integrand is {excerpt(value)} at the node {point.tolist()}. Nodes come very near the "
        "faces: use a form that is stable there, as with np.expm1 or logarithms, or less smoothing"
    )


def block_size_for(zero: Values) -> int:
    """The nodes to give an integrand at once, if each of its values has the shape of `zero`."""
    return max(256, min(BLOCK_SIZE, 2**20 // max(zero.size, 1)))


def plain(value: Any) -> Any:
    """Convert a NumPy scalar to a Python number, and leave an array unchanged."""
    return value.item() if np.ndim(value) == 0 else value
