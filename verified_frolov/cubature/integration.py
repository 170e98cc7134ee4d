"""Integration over a box, by the randomised rule."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError, LimitError, excerpt, whole_number
from ..exact.box import Bounds
from ..exact.convert import Number
from ..exact.real import Real
from ..lattices.base import Lattice, to_scale
from ..runtime.environment import can_show_progress, guarded
from .box_rules import DEFAULT_SCALE, BoxRule, RuleFamily, poor_choice
from .estimates import (
    REPLICATES,
    Estimate,
    Evidence,
    Goal,
    Seed,
    blindness,
    checked_replicates,
    from_replicates,
    generator,
)
from .integrands import Integrand, probe_sizes
from .regions import Region
from .rule import block_size
from .sums import Sum

_FIRST_SCALE = 2**8  # where the search for a tolerance starts
_GROWTH = 4  # the factor between successive scales of that search
_FEW_NODES = 2**12  # with no more, any node may well have a large share
_MOST_ZEROS = 2**21  # evaluations, in search of a value that is not zero


class _Default(int):
    """The default of an argument, which can be told from the same number given by the caller."""


_MOST_EVALUATIONS = _Default(2**26)


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=4)


@contextmanager
def _bar(is_shown: bool, total: float | None) -> Iterator[Callable[[int], object]]:
    if not (is_shown and can_show_progress()):
        yield lambda _: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=" evaluations", unit_scale=True, leave=False) as bar:
        yield bar.update


class _Problem:
    """An integral over a region, transformed into an integral over the unit cube."""

    def __init__(self, f: Callable[..., Any], args: object, region: Region) -> None:
        self._region = region
        self.integrand = Integrand(
            f, region.dim, lambda nodes: region.place(nodes, 0)[0], args, quiet=region.is_empty
        )

    def evidence(
        self, rules: list[BoxRule], scale: float, advance: Callable[[int], object]
    ) -> Evidence:
        region, zero, sums, blurs = self._region, self.integrand.zero, [], []
        for rule in rules:
            total, blurred = Sum(zero, rule.factor), Sum(zero, rule.factor)
            for points, jacobian in rule.placed(block_size(zero)):
                values, at_face = self.integrand(points), region.at_face(points)
                total.add(values, jacobian)
                blurred.add(values[at_face], jacobian[at_face])
                advance(len(points))
            sums.append(total)
            blurs.append(blurred)
        return Evidence(
            from_replicates([s.value() for s in sums], scale, sum(s.terms for s in sums)),
            size=sum(s.size() / len(sums) for s in sums),
            largest=np.max([s.largest() for s in sums], axis=0) / len(sums),
            blurred=sum(s.size() / len(sums) for s in blurs),
        )


class _Budget:
    """The evaluations that `max_evaluations` leaves for nodes, after the integrand's probes."""

    def __init__(self, max_evaluations: object, dim: int) -> None:
        self.is_given = not isinstance(max_evaluations, _Default)
        if isinstance(max_evaluations, float) and max_evaluations >= 1:
            max_evaluations = int(min(max_evaluations, 2**62))
        self.total = whole_number("max_evaluations", max_evaluations, 1, 2**62)
        self._probes = sum(probe_sizes(dim))
        self.left = self.total - self._probes
        if self.left < 0:
            raise LimitError(
                f"max_evaluations is {self.total}, but probing the integrand before the first "
                f"estimate takes {self._probes}"
            )

    def fits(self, rules: list[BoxRule]) -> bool:
        """The default budget is only a backstop, so rules far below it are not counted."""
        expected = sum(1 / rule.rule.weight + 32 for rule in rules)
        if not self.is_given and rules[0].region.dim <= 16 and 8 * expected < self.left:
            return True
        return _nodes(rules) <= self.left

    def refusal(self, subject: str, rules: list[BoxRule]) -> LimitError:
        needed = _nodes(rules) + self._probes
        return LimitError(f"max_evaluations is {self.total}, but {subject} needs {needed}")


def _nodes(rules: list[BoxRule]) -> int:
    return sum(rule.size() for rule in rules)


def _fixed_rules(
    rules_at: Callable[[Number], list[BoxRule]],
    scale: Real | None,
    replicates: int,
    budget: _Budget,
) -> list[BoxRule]:
    """The replicates at the given scale. Without a scale, the default is lowered to fit."""
    if not budget.is_given:
        return rules_at(DEFAULT_SCALE if scale is None else scale)
    if scale is not None:
        if not budget.fits(rules := rules_at(scale)):
            raise budget.refusal(f"the scale {excerpt(scale)}", rules)
        return rules
    # A rule has only about N nodes. The margin makes it rare that rules must be drawn again.
    size = max(1, min(DEFAULT_SCALE, int(0.9 * budget.left / replicates)))
    while not budget.fits(rules := rules_at(size)):
        if size == 1:
            raise budget.refusal("even the scale 1", rules)
        size //= 2
    return rules


def _refine(
    problem: _Problem,
    rules_at: Callable[[Number], list[BoxRule]],
    goal: Goal,
    budget: _Budget,
    advance: Callable[[int], object],
) -> tuple[Estimate, str | None]:
    """Raise the scale until the goal is met. Return the last estimate, and any objection to it."""
    scale, spent = max(1, min(_FIRST_SCALE, budget.total // 64)), 0
    found: Evidence | None = None
    objection = None
    while budget.fits(rules := rules_at(scale)):
        before, found = found, problem.evidence(rules, scale, advance)
        spent += found.estimate.evaluations
        budget.left -= found.estimate.evaluations
        objection = goal.objection(found, before)
        if objection is None or (spent > _MOST_ZEROS and not np.any(found.size)):
            break
        scale *= _GROWTH
    if found is None:
        raise budget.refusal("the first estimate", rules)
    if objection is None and goal.is_blurred(found):
        objection = "doubles cannot resolve the integrand at a face; move that face to 0"
    return replace(found.estimate, evaluations=spent, converged=objection is None), objection


@guarded
def integrate(
    f: Callable[..., Any],
    lower: Bounds,
    upper: Bounds,
    *,
    args: tuple[Any, ...] = (),
    scale: Number | None = None,
    rtol: Bounds | None = None,
    atol: Bounds | None = None,
    tolerance: Bounds | None = None,
    max_evaluations: int | float = _MOST_EVALUATIONS,
    replicates: int = REPLICATES,
    smoothing: bool | int = True,
    randomization: str | None = None,
    lattice: Lattice | None = None,
    rng: Seed = None,
    threads: int | None = None,
    progress: bool = False,
) -> Estimate:
    """Estimate the integral of f from `lower` to `upper`, which may be infinite or reversed.

    Args:
        f: `f(x, *args)` takes points of shape (n, d) to real or complex values of shape (n, ...).
        lower, upper: The limits, each one number for all axes or one for each axis.
        args: Further arguments for f.
        scale: About the number of nodes of each replicate. The default is 2^14.
        rtol, atol: Instead, raise the scale until three standard errors are at most
            `atol + rtol * abs(integral)`. Each is a number or one for each component, by default 0.
        tolerance: Another name for `atol`.
        max_evaluations: The most points at which f is evaluated, with the 2 d + 3 that probe it.
            With a tolerance, raising the scale gives up there, with a warning and `converged`
            False. With a `scale` that needs more, the call is refused. With neither, the default
            scale is lowered to fit. If it is not given, it limits only the raising of the scale.
        replicates: How many independent rules are averaged, at least 2.
        smoothing: Change variables so that f need not vanish on the boundary. True picks the
            order from the scale; False or 0 is none.
        randomization: "fixed-volume", or "paper". The default is the first, unless d is 1.
        lattice: The lattice of the nodes. The default is one of small discriminant.
        rng: A seed or a NumPy Generator.
        threads: How many threads list the nodes. The default is all cores.
        progress: Whether to show a bar on standard error.

    Returns:
        An `Estimate`, with the integral and its standard error. It is not certified.

    Raises:
        InputError: An argument is bad, or f gives a wrong shape or a value that is not finite.
        LimitError: No estimate fits into `max_evaluations`, or the job is past another limit.

    See Also:
        `FrolovRule`: A single rule, with its nodes and proved error bounds.

    Examples:
        >>> found = integrate(lambda x: np.exp(x.sum(axis=1)), [0, 0, 0], [1, 1, 1], rng=0)
        >>> abs(found.integral - (np.e - 1) ** 3) < 1e-8
        True
    """
    family = RuleFamily(
        lower,
        upper,
        lattice=lattice,
        smoothing=smoothing,
        threads=threads,
        randomization=randomization,
    )
    region = family.region
    replicates, source = checked_replicates(replicates), generator(rng)
    budget = _Budget(max_evaluations, region.dim)
    if tolerance is not None and atol is not None:
        raise InputError("tolerance is another name for atol: give one, not both")
    atol = tolerance if atol is None else atol
    has_goal = atol is not None or rtol is not None
    if has_goal and scale is not None:
        raise InputError("give a scale or a tolerance, not both")
    size = to_scale(DEFAULT_SCALE if scale is None else scale)
    problem = _Problem(f, args, region)
    zero = problem.integrand.zero
    goal = Goal(atol, rtol, zero.shape, replicates) if has_goal else None
    if region.is_empty:
        nothing = from_replicates([zero, zero], float(size), 0)
        return replace(nothing, converged=True if has_goal else None)

    def rules_at(size: Number) -> list[BoxRule]:
        return family.drawn(size, replicates, source)

    if goal is None:
        rules = _fixed_rules(rules_at, None if scale is None else size, replicates, budget)
        used = float(rules[0].rule._scale)
        with _bar(progress, replicates * used) as advance:
            evidence = problem.evidence(rules, used, advance)
        found = evidence.estimate
        is_fine = found.evaluations > _FEW_NODES
        objection = blindness(evidence, may_be_zero=True) if is_fine else None
    else:
        with _bar(progress, None) as advance:
            found, objection = _refine(problem, rules_at, goal, budget, advance)
    if objection is not None:
        state = "the standard error may mean nothing" if goal is None else "not converged"
        _warn(f"{state} after {found.evaluations} evaluations: {objection}")
    if warning := poor_choice(region.dim, found.scale):
        _warn(warning)
    return found
