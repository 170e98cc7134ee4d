"""Integration over a box, by the randomised rule."""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from ..counts.counting import count
from ..engines.interface import Floats
from ..errors import InputError, LimitError, excerpt, whole_number
from ..exact.convert import to_real
from ..lattices.base import Lattice, check_lattice, to_scale
from ..lattices.box import Box, in_dimension
from ..lattices.chebyshev import chebyshev_lattice
from ..lattices.defaults import default_polynomials
from ..lattices.polynomial import polynomial_lattice
from ..runtime.environment import guarded
from .estimates import REPLICATES, Estimate, generator
from .integrands import Function, Integrand, Values
from .rule import FrolovRule, average, draw
from .smoothing import MAX_ORDER, default_order, substitute

_DEFAULT_SCALE, _FIRST_SCALE, _GROWTH = 2**14, 2**8, 4
_STANDARD_ERRORS = 3
_BLUR_FACTOR = 16  # every replicate shares the bias from blurred points, so no spread shows it


def lattice_of_dimension(dim: int) -> Lattice:
    if dim & (dim - 1) == 0:
        return chebyshev_lattice(dim)
    if dim not in default_polynomials():
        raise InputError(
            f"there is a default lattice in dimensions 1 to 16, 32 and 64, but not {dim}; "
            "pass lattice=polynomial_lattice(...)"
        )
    return polynomial_lattice(default_polynomials()[dim])


class _Problem:
    """An integrand over a box, as one over the unit cube."""

    def __init__(self, f: Function, box: Box, smoothing: bool | int) -> None:
        self._lower, self._upper = (np.array([float(b) for b in s]) for s in (box.lower, box.upper))
        self._volume = math.prod(float(c - b) for b, c in zip(box.lower, box.upper, strict=True))
        if not np.isfinite([*self._lower, *self._upper, self._volume]).all():
            raise LimitError("the box or its volume is beyond the range of doubles")
        self._order = None
        if smoothing is not True:
            self._order = whole_number(
                "smoothing", 0 if smoothing is False else smoothing, 0, MAX_ORDER
            )
        self._integrand = Integrand(f, self._lower, self._upper)

    def estimate(self, rules: list[FrolovRule], scale: float) -> tuple[Estimate, float]:
        """The estimate, and the part of it that comes from points that doubles blur with a face."""
        order = default_order(len(self._lower), scale) if self._order is None else self._order
        near = (
            self._lower + 4 * np.spacing(abs(self._lower)),
            self._upper - 4 * np.spacing(abs(self._upper)),
        )
        blurred = [0.0]

        def values(nodes: Floats) -> Values:
            points, jacobian = substitute(nodes, self._lower, self._upper, order)
            weighted: Values = (self._integrand(points).T * (self._volume * jacobian)).T
            at_face = ((points < near[0]) | (points > near[1])).any(axis=1)
            blurred.append(np.abs(weighted[at_face]).sum(axis=0).max())
            return weighted

        found = average(rules, values, self._integrand.zero)
        return found, sum(blurred) / sum(1 / rule.weight for rule in rules)


def _is_within(estimate: Estimate, previous: Estimate, tolerance: float) -> bool:
    """Small enough by its own spread, and not contradicted by the scale before."""
    change = np.abs(estimate.integral - previous.integral)
    return bool(
        np.all(_STANDARD_ERRORS * estimate.standard_error <= tolerance)
        and np.all(change <= tolerance + _STANDARD_ERRORS * previous.standard_error)
    )


@guarded
def integrate(
    f: Function,
    lower: object,
    upper: object,
    *,
    scale: object = None,
    tolerance: object = None,
    max_evaluations: int = 2**26,
    replicates: int = REPLICATES,
    smoothing: bool | int = True,
    lattice: Lattice | None = None,
    rng: Any = None,
    threads: int | None = None,
) -> Estimate:
    """Estimate the integral of f over the box [lower, upper].

    Args:
        f: Takes points of shape (n, d) to real or complex values of shape (n, ...).
        scale: About the number of nodes of each replicate. The default is 2^14.
        tolerance: Instead, raise the scale until three standard errors are at most this.
        max_evaluations: Where that gives up, with a warning and `converged` False.
        smoothing: Change variables so that f need not vanish on the boundary. True picks the
            order from the scale; False or 0 is none.
        lattice: The default is Chebyshev's for powers of two, else one of small discriminant.
        rng: A seed or a NumPy Generator.

    >>> found = integrate(lambda x: np.exp(x.sum(axis=1)), [0, 0, 0], [1, 1, 1], rng=0)
    >>> abs(found.integral - (math.e - 1) ** 3) < 1e-8
    True
    """
    box = Box(lower, upper)
    lattice = lattice_of_dimension(len(box.lower)) if lattice is None else lattice
    check_lattice(lattice)
    problem, source = _Problem(f, in_dimension(box, lattice.dim), smoothing), generator(rng)

    def rules_at(size: object) -> list[FrolovRule]:
        return draw(FrolovRule(lattice, size, threads=threads), replicates, source)

    if tolerance is None:
        size = to_scale(_DEFAULT_SCALE if scale is None else scale)
        return problem.estimate(rules_at(size), float(size))[0]
    if scale is not None:
        raise InputError("give a scale or a tolerance, not both")
    if not (goal := float(to_real(tolerance))) > 0:
        raise InputError(f"the tolerance must be positive, not {excerpt(tolerance)}")
    budget = whole_number("max_evaluations", max_evaluations, 1, 2**62)

    level, spent = max(1, min(_FIRST_SCALE, budget // 64)), 0
    previous = None
    while True:
        rules = rules_at(level)
        spent += sum(count(lattice, rule.box, threads=threads).count or 0 for rule in rules)
        if spent > budget:
            break
        estimate, blurred = problem.estimate(rules, level)
        estimate = replace(estimate, evaluations=spent, converged=False)
        if previous is not None and _is_within(estimate, previous, goal):
            if _BLUR_FACTOR * blurred <= goal:
                return replace(estimate, converged=True)
            message = (
                "not converged: doubles cannot resolve the integrand at a face; move that face to 0"
            )
            warnings.warn(message, RuntimeWarning, stacklevel=3)
            return estimate
        previous, level = estimate, _GROWTH * level
    if previous is None:
        raise LimitError(f"max_evaluations is {budget}, but the first estimate needs {spent}")
    message = f"not converged: the standard error is {np.max(previous.standard_error):.2g}"
    warnings.warn(
        f"{message} after {previous.evaluations} evaluations", RuntimeWarning, stacklevel=3
    )
    return previous
