"""The map from the cube onto independent random variables, by their quantile functions."""

from collections.abc import Callable, Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from ..engines.interface import Floats
from ..errors import InputError, excerpt
from ..runtime.environment import call_user
from .regions import NEAREST, Region, smoothed

Distributions = Any  # "normal" or an object with `ppf` and `isf`, or a sequence of those
Quantiles = Callable[[Floats], Any]

_normal_quantiles = np.vectorize(NormalDist().inv_cdf, [float])


def _tails(distribution: object) -> tuple[Quantiles, Quantiles]:
    """The functions that give the point with a given probability below it, and above it."""
    if isinstance(distribution, str) and distribution == "normal":
        return _normal_quantiles, lambda tail: 0.0 - _normal_quantiles(tail)
    for names in ("ppf", "isf"), ("icdf", "iccdf"):  # SciPy's older names, and its newer ones
        below, above = (getattr(distribution, name, None) for name in names)
        if callable(below) and callable(above):
            return below, above
    raise InputError(
        "a distribution must be 'normal', or an object with the methods ppf and isf such as "
        f"SciPy has, not {excerpt(distribution)}"
    )


def _least_tail(quantiles: Quantiles) -> float:
    """The least probability that a function takes. Some of SciPy's compute 1 - p, and give up."""
    tails = np.geomspace(2.0**-30, NEAREST, 36)
    with np.errstate(all="ignore"):
        is_finite = np.logical_and.accumulate(np.isfinite(np.asarray(quantiles(tails), float)))
    return NEAREST if is_finite.all() else float(tails[max(0, is_finite.sum() - 2)])


class QuantileRegion(Region):
    """All of space, with a distribution for each axis in place of the Lebesgue measure."""

    def __init__(self, distributions: Distributions, dim: int | None) -> None:
        is_list = isinstance(distributions, Sequence) and not isinstance(distributions, str)
        listed = list(distributions) if is_list else [distributions] * (dim or 1)
        if not listed or dim not in (None, len(listed)):
            wanted = f"the lattice has {dim} axes" if dim else "each axis needs one"
            raise InputError(f"there are {len(listed)} distributions, but {wanted}")
        super().__init__("-inf", "inf", len(listed))
        self.distributions, self._tails = listed, list(map(_tails, listed))
        for axis, tails in enumerate(self._tails):
            for size in 2, 3:  # a distribution with an array of parameters fails for one of these
                low, high = (self._points(axis, tail, np.full(size, 0.25)) for tail in tails)
            if not low[0] <= high[0]:
                raise InputError(f"distribution {axis + 1} has its quartiles in the wrong order")
            self._nearest[axis :: self.dim] = list(map(_least_tail, tails))
            own = listed[axis]
            if hasattr(own, "pdf") and hasattr(own, "support") and not hasattr(own, "pmf"):
                self._lower[axis], self._upper[axis] = own.support()

    @staticmethod
    def _points(axis: int, quantiles: Quantiles, tails: Floats) -> Floats:
        try:
            points = np.asarray(call_user(quantiles, tails), float)
        except (TypeError, ValueError) as error:
            advice = "give it one value for each of its parameters, as in gamma(2)"
            raise InputError(f"distribution {axis + 1} fails: {error}; {advice}") from error
        if points.shape != tails.shape:
            raise InputError(f"distribution {axis + 1} must give one number for each probability")
        for place in np.flatnonzero(~np.isfinite(points)):
            raise InputError(
                f"distribution {axis + 1} gives {points[place]} for a tail of probability "
                f"{tails[place]:.3g}; check its parameters"
            )
        return points

    def place(self, nodes: Floats, order: int) -> tuple[Floats, Floats]:
        """Each point comes from its nearer tail, whose probability has all its digits."""
        tails, slopes = smoothed(0.5 - np.abs(nodes), 0.5 + np.abs(nodes), order)
        least = np.where(nodes < 0, *self._nearest.reshape(2, -1))
        tails, points = np.clip(tails, least, 0.5), np.empty_like(nodes)
        for axis, functions in enumerate(self._tails):
            is_low = nodes[:, axis] < 0
            for side, quantiles in zip((is_low, ~is_low), functions, strict=True):
                points[side, axis] = self._points(axis, quantiles, tails[side, axis])
        # Strictly inside a bounded support, since an integrand may be singular at its end.
        inner = np.nextafter(self._lower, self._upper), np.nextafter(self._upper, self._lower)
        return np.clip(points, *inner), slopes.prod(axis=1)
