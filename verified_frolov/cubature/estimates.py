"""Estimates from independent replicates, and the tests of whether an estimate has converged."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, excerpt, whole_number
from ..exact.convert import to_real
from ..exact.pickling import Versioned
from .integrands import plain
from .sums import exponents, times_power

Seed = int | np.random.Generator | np.random.SeedSequence | None

REPLICATES = 8

# Three standard errors of 8 replicates cover 98%, by Student's t. Fewer replicates need more.
_STANDARD_ERRORS = {2: 32, 3: 7.0, 4: 4.6, 5: 3.8, 6: 3.4, 7: 3.2}
_LARGEST_SHARE = 0.02  # of one node in the sum: with more, the spread says little
_BLUR_FACTOR = 16  # every replicate shares the bias from blurred points, so no spread shows it
_DOUBTED_ERRORS, _ROUNDING = 3, 1e-14  # standard errors, and a share of the sum, that may be missed

UNSEEN = "much of the integral seems to lie beyond the outermost nodes, at a face or in a tail"
BLURRED = "doubles cannot resolve the integrand at a face; if it is finite, move that face to 0"


@dataclass(frozen=True, kw_only=True)
class Estimate(Versioned):
    """An estimate of an integral by the randomised rule. It is unbiased, but not certified.

    `integrate` and `FrolovRule.estimate` return this class.

    Attributes:
        integral: The mean of the replicates: a float, a complex number or an array.
        standard_error: The estimated standard deviation of `integral`, for each component.
        scale: The scale N of the replicates.
        evaluations: The total number of nodes used, at this scale and any earlier scales.
        converged: Whether the tolerance was met, or None if no tolerance was given.

    See Also:
        integrate: Returns this class.

    Examples:
        >>> from verified_frolov import integrate
        >>> found = integrate(lambda x: x[:, 0] * x[:, 1], [0, 0], [1, 2], rng=0)
        >>> round(found.integral, 9), found.standard_error < 1e-9
        (1.0, True)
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


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"rng must be a seed or a NumPy Generator, not {excerpt(rng)}") from None


class Evidence(NamedTuple):
    """An estimate, with the statistics of its terms that show whether to believe the estimate."""

    estimate: Estimate
    size: Any  # the estimate for |f|
    largest: Any  # the largest single term of `size`
    blurred: Any  # the part of `size` from points that doubles cannot tell from a face
    unseen: Any  # the estimated mass beyond the outermost nodes


def _tolerances(name: str, values: object, shape: tuple[int, ...]) -> Any:
    given = np.array(0 if values is None else values, object)
    numbers = np.array([float(to_real(value)) for value in given.flat]).reshape(given.shape)
    if (numbers < 0).any():
        raise InputError(f"{name} must be positive, not {excerpt(values)}")
    try:
        return np.broadcast_to(numbers, shape)
    except ValueError:
        raise InputError(
            f"{name} has shape {numbers.shape}, but the integrand's values have shape {shape}"
        ) from None


def blindness(found: Evidence, may_be_zero: Any) -> str | None:
    """A reason to think that the nodes have missed the integrand, or None.

    `may_be_zero` marks the components that are allowed to vanish at every node.
    """
    if not np.any(found.size):
        return "the integrand is zero at every node"
    if np.any((found.size == 0) & ~np.asarray(may_be_zero)):
        return "a component is zero at every node; if that is right, give it an atol"
    if np.any(found.largest > _LARGEST_SHARE * found.size):
        return "a few nodes carry the whole sum, as for a narrow peak in a wide box"
    return None


def doubt(found: Evidence) -> str | None:
    """A reason to think that the error is far more than the standard error, or None."""
    if unseen := blindness(found, may_be_zero=True):
        return unseen
    believable = _DOUBTED_ERRORS * found.estimate.standard_error + _ROUNDING * found.size
    if np.any(found.unseen > believable):
        return UNSEEN
    return BLURRED if np.any(found.blurred > believable) else None


class Goal:
    """The accuracy to be reached: an error of at most atol + rtol |integral| in each component."""

    def __init__(self, atol: object, rtol: object, shape: tuple[int, ...], replicates: int) -> None:
        self._errors = _STANDARD_ERRORS.get(replicates, 3)
        self._atol, self._rtol = _tolerances("atol", atol, shape), _tolerances("rtol", rtol, shape)
        if not (self._atol + self._rtol > 0).all():
            raise InputError(
                "the tolerance must be positive: give each component an atol or an rtol"
            )

    def _allowed(self, found: Evidence) -> Any:
        return self._atol + self._rtol * np.abs(found.estimate.integral)

    def objection(self, found: Evidence, before: Evidence | None) -> str | None:
        """The reason why the estimate cannot be accepted yet, or None if the goal is met."""
        estimate, allowed = found.estimate, self._allowed(found)
        if unseen := blindness(found, self._atol > 0):
            return unseen
        if not np.all(estimate.standard_error <= allowed / self._errors):
            return f"the standard error is {np.max(estimate.standard_error):.2g}"
        if not np.all(found.unseen <= allowed - self._errors * estimate.standard_error):
            return UNSEEN
        if before is None:
            return "there is only one estimate"
        change = np.abs(estimate.integral - before.estimate.integral)
        if not np.all(change <= allowed + self._errors * before.estimate.standard_error):
            return "the last two estimates disagree"
        return None

    def is_blurred(self, found: Evidence) -> bool:
        """Whether too much of the sum comes from points that doubles cannot tell from a face.

        More nodes would not remove this error.
        """
        return bool(np.any(found.blurred > self._allowed(found) / _BLUR_FACTOR))
