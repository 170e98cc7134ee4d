"""Integrals over a box, and expected values, by the randomised rule."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, LimitError, excerpt, whole_number
from ..exact.box import Bounds
from ..exact.convert import Number
from ..exact.real import Real
from ..lattices.base import Lattice, to_scale
from ..runtime import limits
from ..runtime.environment import can_show_progress, guarded, warn
from ..runtime.old_names import formerly
from . import estimates
from .defaults import DEFAULT_SCALE, poor_choice
from .distributions import Distributions
from .draws import checked_randomization
from .estimates import REPLICATES, Estimate, Evidence, Goal, Seed
from .integrands import Integrand, block_size_for, probe_sizes
from .rules import Rule
from .sums import Sum
from .tails import Layers

_FIRST_SCALE = 2**8  # where the search for a tolerance starts
_GROWTH = 4  # the factor between successive scales of that search
_FEW_NODES = 2**12  # with no more, any node may well have a large share
_VALUE_BYTES = 200  # for each replicate's value, beside the copies of its components
_MOST_ZEROS = 2**21  # evaluations, in search of a value that is not zero


class _Default(int):
    """The default of an argument, which can be told from the same number given by the caller."""


_MOST_EVALUATIONS = _Default(2**26)


@contextmanager
def _bar(is_shown: bool, total: float | None) -> Iterator[Callable[[int], object]]:
    if not (is_shown and can_show_progress()):
        yield lambda _: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=" evaluations", unit_scale=True, leave=False) as bar:
        yield bar.update


def _evidence(
    rules: Sequence[Rule], integrand: Integrand, advance: Callable[[int], object]
) -> Evidence:
    """Apply the replicates, and gather what shows whether their mean can be believed."""
    zero, region, scale = integrand.zero, rules[0].region, float(rules[0].scale)
    layers = Layers(zero, region.held_back(rules[0].smoothing), len(rules) * scale)
    values, terms, size, largest, blurred = [], 0, 0.0, 0.0, 0.0
    for rule in rules:
        total = Sum(zero, rule.factor)
        for nodes, points, jacobians in rule.placed(block_size_for(zero)):
            found, near, at_face = integrand(points), layers.near(nodes), region.at_face(points)
            total.add(found, jacobians)
            layers.add(nodes[near], total.masses(found[near], jacobians[near]) / len(rules))
            blurred += total.masses(found[at_face], jacobians[at_face]).sum(axis=0) / len(rules)
            advance(len(points))
        values.append(total.value())
        terms += total.terms
        size += total.size() / len(rules)
        largest = np.maximum(largest, total.largest() / len(rules))
    integrand.check_tails()
    estimate = estimates.from_replicates(values, scale, terms)
    return Evidence(estimate, size, largest, blurred, layers.unseen())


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

    def fits(self, rules: Sequence[Rule]) -> bool:
        """The default budget is only a backstop, so rules far below it are not counted."""
        expected = sum(1 / float(rule.draw.weight) + 32 for rule in rules)
        if not self.is_given and rules[0].region.dim <= 16 and 8 * expected < self.left:
            return True
        return _nodes(rules) <= self.left

    def refusal(self, subject: str, rules: Sequence[Rule]) -> LimitError:
        needed = _nodes(rules) + self._probes
        return LimitError(f"max_evaluations is {self.total}, but {subject} needs {needed}")


def _nodes(rules: Sequence[Rule]) -> int:
    return sum(rule.size for rule in rules)


def _fixed_rules(
    rules_at: Callable[[Number], Sequence[Rule]],
    scale: Real | None,
    replicates: int,
    budget: _Budget,
) -> Sequence[Rule]:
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
    integrand: Integrand,
    rules_at: Callable[[Number], Sequence[Rule]],
    goal: Goal,
    budget: _Budget,
    advance: Callable[[int], object],
) -> tuple[Estimate, str | None]:
    """Raise the scale until the goal is met. Return the last estimate, and any objection to it."""
    scale, spent = max(1, min(_FIRST_SCALE, budget.total // 64)), 0
    found: Evidence | None = None
    objection = None
    while budget.fits(rules := rules_at(scale)):
        before, found = found, _evidence(rules, integrand, advance)
        spent += found.estimate.evaluations
        budget.left -= found.estimate.evaluations
        objection = goal.objection(found, before)
        if objection is None or (spent > _MOST_ZEROS and not np.any(found.size)):
            break
        scale *= _GROWTH
    if found is None:
        raise budget.refusal("the first estimate", rules)
    if objection is None and goal.is_blurred(found):
        objection = estimates.BLURRED
    last = replace(found.estimate, scale=int(found.estimate.scale), evaluations=spent)
    return replace(last, converged=objection is None), objection


class _Asked(NamedTuple):
    """The arguments of `integrate` that its rule does not hold."""

    args: tuple[Any, ...]
    scale: Number | None
    rtol: Bounds | None
    atol: Bounds | None
    max_evaluations: int | float
    replicates: int
    randomization: str | None
    rng: Seed


def _estimate(f: Callable[..., Any], rule: Rule, asked: _Asked, *, progress: bool) -> Estimate:
    args, scale, rtol, atol, max_evaluations, replicates, randomization, rng = asked
    region = rule.region
    method = checked_randomization(randomization, region.dim)
    replicates, source = estimates.checked_replicates(replicates), estimates.generator(rng)
    budget = _Budget(max_evaluations, region.dim)
    has_goal = atol is not None or rtol is not None
    if has_goal and scale is not None:
        raise InputError("give a scale or a tolerance, not both")
    integrand = Integrand(f, region.dim, region, args)
    zero = integrand.zero
    limits.check_memory(math.log2(replicates * (_VALUE_BYTES + 4 * zero.nbytes)))
    goal = Goal(atol, rtol, zero.shape, replicates) if has_goal else None
    if region.is_empty:
        nothing = estimates.from_replicates([zero, zero], float(rule.scale), 0)
        return replace(nothing, converged=True if has_goal else None)

    def rules_at(size: Number) -> Sequence[Rule]:
        return rule.changed(scale=to_scale(size)).replicates(
            replicates, source, randomization=method
        )

    if goal is None:
        rule.check_listing()
        rules = _fixed_rules(rules_at, None if scale is None else rule.scale, replicates, budget)
        with _bar(progress, replicates * float(rules[0].scale)) as advance:
            evidence = _evidence(rules, integrand, advance)
        found = evidence.estimate
        objection = estimates.doubt(evidence) if found.evaluations > _FEW_NODES else None
    else:
        with _bar(progress, None) as advance:
            found, objection = _refine(integrand, rules_at, goal, budget, advance)
    if objection is not None:
        state = "the standard error may mean nothing" if goal is None else "not converged"
        warn(f"{state} after {found.evaluations} evaluations: {objection}")
    if warning := poor_choice(region.dim, found.scale):
        warn(warning)
    return found


@formerly("tolerance", "atol")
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
        expectation: Far more accurate than infinite limits, for a Gaussian or another weight.
        Rule: A single rule, with its nodes and weights.

    Examples:
        >>> found = integrate(lambda x: np.exp(x.sum(axis=1)), [0, 0, 0], [1, 1, 1], rng=0)
        >>> abs(found.integral - (np.e - 1) ** 3) < 1e-8
        True
    """
    rule = Rule(lower, upper, scale=scale, lattice=lattice, smoothing=smoothing, threads=threads)
    asked = _Asked(args, scale, rtol, atol, max_evaluations, replicates, randomization, rng)
    return _estimate(f, rule, asked, progress=progress)


@guarded
def expectation(
    f: Callable[..., Any],
    distributions: Distributions,
    *,
    args: tuple[Any, ...] = (),
    scale: Number | None = None,
    rtol: Bounds | None = None,
    atol: Bounds | None = None,
    max_evaluations: int | float = _MOST_EVALUATIONS,
    replicates: int = REPLICATES,
    smoothing: bool | int = True,
    randomization: str | None = None,
    lattice: Lattice | None = None,
    rng: Seed = None,
    threads: int | None = None,
    progress: bool = False,
) -> Estimate:
    """Estimate the expected value of f(X), for independent random variables X_1, ..., X_d.

    The nodes of `integrate` are passed through the quantile function of each variable. For
    correlated normal variables, multiply by a Cholesky factor inside f.

    Args:
        f: `f(x, *args)` takes points of shape (n, d) to real or complex values of shape (n, ...).
        distributions: A list with the distribution of each variable: "normal" for the standard
            normal one, or any object with SciPy's methods `ppf` and `isf`, such as
            `scipy.stats.gamma(2)`. A single distribution serves for all the axes of `lattice`, and
            without a lattice it means d = 1.
        args, scale, rtol, atol, max_evaluations, replicates, smoothing: As for `integrate`.
        randomization, lattice, rng, threads, progress: As for `integrate`.

    Returns:
        An `Estimate`, whose `integral` is the expected value. It is not certified.

    Raises:
        InputError: An argument is bad, or f or a distribution gives a value that is not finite.
        LimitError: No estimate fits into `max_evaluations`, or the job is past another limit.

    See Also:
        integrate: The integral over a box.
        Rule: Gives the nodes and the weights, if you pass it a `distribution`.

    Examples:
        >>> a = np.array([1, 1 / 2, 1 / 3, 1 / 4])
        >>> found = expectation(lambda z: np.exp(z @ a), ["normal"] * 4, rng=0)
        >>> bool(abs(found.integral - np.exp(a @ a / 2)) < 1e-7)
        True
    """
    if distributions is None:
        raise InputError("give a distribution for each variable, such as ['normal', 'normal']")
    options: dict[str, Any] = {"lattice": lattice, "smoothing": smoothing, "threads": threads}
    rule = Rule(distribution=distributions, scale=scale, **options)
    asked = _Asked(args, scale, rtol, atol, max_evaluations, replicates, randomization, rng)
    return _estimate(f, rule, asked, progress=progress)
