"""The mean and the standard error of independent replicates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError, excerpt, whole_number
from .integrands import plain
from .sums import exponents, times_power

REPLICATES = 8


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """An integral from the randomised rule. It is unbiased, but not certified.

    Attributes:
        integral: The mean of the replicates: a float, a complex number or an array.
        standard_error: Its estimated standard deviation, for each component.
        scale: The scale N of the replicates.
        evaluations: The nodes used in all, at this scale and any tried before it.
        converged: Whether the tolerance was met; None if there was none.
    """

    integral: Any
    standard_error: Any
    scale: float
    evaluations: int
    converged: bool | None = None


def from_replicates(values: Sequence[Any], scale: float, evaluations: int) -> Estimate:
    exponent = exponents(np.array(values))
    scaled = times_power(np.array(values), -exponent)  # so that the squares stay in range
    spread = times_power(scaled.std(axis=0, ddof=1) / np.sqrt(len(values)), exponent)
    mean = times_power(scaled.mean(axis=0), exponent)
    return Estimate(
        integral=plain(mean), standard_error=plain(spread), scale=scale, evaluations=evaluations
    )


def checked_replicates(replicates: int) -> int:
    return whole_number("replicates", replicates, 2, 10**6)


def generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"rng must be a seed or a NumPy Generator, not {excerpt(rng)}") from None
