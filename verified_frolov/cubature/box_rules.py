"""Rules for any box, with the change of variables built into their nodes and weights."""

import math
import sys
import warnings
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..engines.interface import Floats
from ..enumeration.job import BLOCK_SIZE
from ..enumeration.scales.function import largest_scale
from ..errors import InputError, LimitError, whole_number
from ..exact.box import Bounds
from ..exact.convert import Number, to_integer
from ..exact.real import Real
from ..lattices.base import Lattice, check_lattice, default_polynomials, to_scale
from ..lattices.chebyshev import chebyshev_lattice
from ..lattices.modules import field_lattice
from ..lattices.polynomial import polynomial_lattice
from ..runtime import limits
from ..runtime.environment import guarded
from .estimates import Seed, generator
from .regions import MAX_ORDER, Region, default_order
from .rule import FrolovRule, checked_randomization

DEFAULT_SCALE = 2**14

# The room for a random rule's nodes is so many standard deviations of so many trial draws.
_DEVIATIONS, _TRIALS = 8, 16

# In these dimensions the field of least discriminant had the smaller errors on Genz's families.
_SMALLEST_IS_BETTER = 12, 16


def lattice_of_dimension(dim: int) -> Lattice:
    """The lattice that `integrate` uses in this dimension, unless it is given another."""
    if dim in _SMALLEST_IS_BETTER:
        return field_lattice(f"smallest:{dim}")
    if dim in default_polynomials():
        return polynomial_lattice(default_polynomials()[dim])
    if dim & (dim - 1):
        raise InputError(
            f"there is a default lattice in dimensions 1 to 16, 32 and 64, but not {dim}; "
            "pass lattice=polynomial_lattice(...), or better use scipy.integrate.qmc_quad"
        )
    return chebyshev_lattice(dim)


class BoxRule(NamedTuple):
    """A Frolov rule that is carried onto a region by the change of variables of this `order`."""

    rule: FrolovRule
    region: Region
    order: int

    @property
    def factor(self) -> Real:
        """A node's weight is this factor times its Jacobian."""
        return self.rule._exact_weight * self.region.factor

    def size(self) -> int:
        return 0 if self.region.is_empty else self.rule._job().count()

    def placed(self, size: int) -> Iterator[tuple[Floats, Floats]]:
        """The nodes in the region with their Jacobians, in blocks of `size`."""
        blocks = () if self.region.is_empty else self.rule.iter_nodes(size)
        return (self.region.place(nodes, self.order) for nodes in blocks)

    def weighted(self) -> Iterator[tuple[Floats, Floats]]:
        """The nodes in the region with their weights, in blocks."""
        factor = float(self.factor)
        for nodes, jacobians in self.placed(BLOCK_SIZE):
            weights = factor * jacobians
            if abs(factor) < sys.float_info.min or not np.isfinite(weights).all():
                raise LimitError("the weights for this box are beyond the range of doubles")
            yield nodes, weights


class RuleFamily:
    """The choices that all the rules for one integral share. `integrate` describes them."""

    def __init__(
        self,
        lower: Bounds,
        upper: Bounds,
        *,
        lattice: Lattice | None,
        smoothing: bool | int,
        threads: int | None,
        randomization: str | None = None,
    ) -> None:
        if lattice is not None:
            check_lattice(lattice)
        self.region = Region(lower, upper, None if lattice is None else lattice.dim)
        self.lattice = lattice_of_dimension(self.region.dim) if lattice is None else lattice
        # A line has no dilation that keeps the volume, and shifted replicates may all agree.
        default = "paper" if self.region.dim == 1 else "fixed-volume"
        self._method = checked_randomization(default if randomization is None else randomization)
        self._threads, self._order = threads, None
        if smoothing is not True:
            order = 0 if smoothing is False else smoothing
            self._order = whole_number("`smoothing`", order, 0, MAX_ORDER)

    def fixed(self, scale: Number) -> BoxRule:
        """The deterministic rule of a scale."""
        rule = FrolovRule(self.lattice, scale, threads=self._threads)
        order = default_order(self.region.dim, float(rule._scale))
        return BoxRule(rule, self.region, order if self._order is None else self._order)

    def drawn(self, scale: Number, number: int, source: np.random.Generator) -> list[BoxRule]:
        """Independent random rules of a scale."""
        fixed = self.fixed(scale)
        rules = (fixed.rule.randomized(source, randomization=self._method) for _ in range(number))
        return [fixed._replace(rule=rule) for rule in rules]

    def _scale_with_room(self, budget: int) -> Fraction:
        """A scale at which a random rule hardly ever has more nodes than the budget.

        It must not depend on the user's draw, which would bias the rule. So the spread of the count
        is measured on draws of a fixed seed.
        """
        if self._method == "paper":  # on a line, at most 3N/2 long, and so with 3N/2 + 1 points
            return Fraction(2 * budget - 1, 3)
        trials = self.drawn(budget, _TRIALS, np.random.default_rng(0))
        misses = [trial.rule._job().count() - budget for trial in trials]
        room = _DEVIATIONS * math.sqrt(1 + sum(miss**2 for miss in misses) / _TRIALS)
        # This solves N + room sqrt(N/budget) = budget, since a smaller rule varies less.
        share = (math.hypot(room / budget, 2) - room / budget) ** 2 / 4
        if share * budget < 1:
            raise InputError(
                f"a budget of {budget} for each random rule leaves no room for its number of nodes "
                "to vary; give a larger `max_nodes`, or a `scale`"
            )
        return Fraction(math.floor(share * budget))

    def chosen(
        self, scale: Number | None, max_nodes: Number | None, rng: Seed, replicates: int = 1
    ) -> list[BoxRule]:
        """The rules of a scale, or of a budget that they share. Without `rng` there is only one."""
        if scale is not None and max_nodes is not None:
            raise InputError("give `scale` or `max_nodes`, not both")
        source = None if rng is None else generator(rng)
        size: Number = to_scale(DEFAULT_SCALE if scale is None else scale)
        budget = (
            None if max_nodes is None else to_integer("`max_nodes`", max_nodes, least=replicates)
        )
        if budget is not None and source is None:
            size = largest_scale(self.lattice, budget, threads=self._threads)
        elif budget is not None:
            size = self._scale_with_room(budget // replicates)
        rules = [self.fixed(size)] if source is None else self.drawn(size, replicates, source)
        if source is None and self.region.is_infinite:
            # A node on a face may lie at infinity. In one dimension every even scale has two.
            rules[0].rule.box = self.lattice.cube(size, open=True)
        if (
            budget is not None
            and source is not None
            and (total := sum(r.size() for r in rules)) > budget
        ):
            raise LimitError(
                f"by a rare chance this draw has {total} nodes, and `max_nodes` is {budget}; "
                "draw again, or give a smaller `scale`"
            )
        return rules


def poor_choice(dim: int, scale: float) -> str | None:
    """A warning, where Sobol' points did better on nearly all of Genz's smooth families."""
    if dim <= 6 or math.log2(max(scale, 1)) >= dim**2 / 5:
        return None
    return (
        f"Frolov's rule is a poor choice for d = {dim} at N = {scale:.0f}; "
        "Sobol' points do better, as in scipy.integrate.qmc_quad with scipy.stats.qmc.Sobol"
    )


@guarded
def cubature_rule(
    lower: Bounds,
    upper: Bounds,
    *,
    scale: Number | None = None,
    max_nodes: Number | None = None,
    lattice: Lattice | None = None,
    smoothing: bool | int = True,
    rng: Seed = None,
    threads: int | None = None,
) -> tuple[Floats, Floats]:
    """The nodes and the weights of a rule for the integral over a box.

    As with NumPy's `leggauss`, `weights @ f(nodes)` approximates the integral. This is the rule
    that `integrate` applies, with its change of variables, so f need not vanish on the boundary.

    Args:
        lower: The lower limits: one number for all axes, or one for each. A limit may be infinite.
        upper: The upper limits, in the same form. Reversed limits change the sign of the weights.
        scale: The scale N, which is about the number of nodes. The default is 2^14.
        max_nodes: In place of `scale`, a budget that the rule never exceeds. A random rule leaves
            some of it unused, because fitting its scale to its draw would bias it.
        lattice: The lattice. The default is that of `integrate`.
        smoothing: The order of the change of variables, from 0 (none) to 12. True picks the order
            from the scale, and False is 0.
        rng: A seed or a NumPy Generator, for a random rule whose value is an unbiased estimate.
            Without it the rule is deterministic.
        threads: How many threads list the nodes. The default is all cores.

    Returns:
        The nodes, of shape (n, d), and the weights, of shape (n,).

    Raises:
        InputError: A limit or an option is bad, or even the scale 1 is over the budget.
        LimitError: The rule does not fit the memory, or its weights do not fit into doubles. Or, by
            a rare chance, a random rule is over the budget in spite of the room that was left.

    See Also:
        integrate: Applies several random rules to a function, and gives a standard error.
        FrolovRule: The plain rule on [-1/2, 1/2]^d, with proved errors.

    Examples:
        >>> nodes, weights = cubature_rule([0, 0, 0, 0], 1, max_nodes=10_000)
        >>> len(nodes) <= 10_000
        True
        >>> bool(abs(weights @ np.exp(nodes.sum(axis=1)) - (np.e - 1) ** 4) < 1e-8)
        True
    """
    family = RuleFamily(lower, upper, lattice=lattice, smoothing=smoothing, threads=threads)
    (rule,), dim = family.chosen(scale, max_nodes, rng), family.region.dim
    size = float(rule.rule._scale)
    limits.check_memory(
        math.log2(size * 16 * (dim + 1)), "; `frolov rule` streams a rule to a file"
    )
    if warning := poor_choice(dim, size):
        warnings.warn(warning, RuntimeWarning, stacklevel=3)
    nodes, weights = zip((np.empty((0, dim)), np.empty(0)), *rule.weighted(), strict=True)
    return np.concatenate(nodes), np.concatenate(weights)
