"""What is chosen for a user who does not say: the lattice, the smoothing, and a budget's scale.

Any choice gives a right rule, though perhaps a poor one.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from ..errors import InputError
from ..lattices.base import Lattice, default_polynomials
from ..lattices.chebyshev import chebyshev_lattice
from ..lattices.modules import field_lattice
from ..lattices.polynomial import polynomial_lattice

DEFAULT_SCALE = 2**14

# The room for a random rule's nodes is so many standard deviations of so many trial draws.
_DEVIATIONS, _TRIALS = 8, 16

# In these dimensions the field of least discriminant had the smaller errors on Genz's families.
_SMALLEST_IS_BETTER = 12, 16


def lattice_of_dimension(dim: int) -> Lattice:
    """The lattice that a rule uses in this dimension, unless it is given another."""
    if dim in _SMALLEST_IS_BETTER:
        return field_lattice(f"smallest:{dim}")
    if dim in default_polynomials():
        return polynomial_lattice(default_polynomials()[dim])
    if dim & (dim - 1):
        raise InputError(
            f"there is a default lattice in dimensions 1 to 16, 32 and 64, but not {dim}; "
            "name a lattice of your own, or better use Sobol' points, such as SciPy's"
        )
    return chebyshev_lattice(dim)


def default_order(dim: int, scale: float) -> int:
    """The order of smoothing that is likely to be the most accurate at this scale.

    Higher orders converge faster in the end, but need more nodes along each axis to begin. The
    formula is a fit to the best order on Genz's four smooth families, for d from 2 to 16.
    """
    per_axis = math.log2(max(scale, 1)) / dim
    if per_axis < max(1, dim / 7):
        return 0
    return max(1, round(min(8, 1.9 * per_axis - 2.55)))


def scale_with_room(
    budget: int, dim: int, randomization: str, trial_sizes: Callable[[int], Sequence[int]]
) -> Fraction:
    """A scale at which a random rule hardly ever has more nodes than the budget.

    It must not depend on the user's draw, which would bias the rule. So the spread of the count is
    measured by `trial_sizes(n)`, which counts n draws of a fixed seed at the scale `budget`.
    """
    if randomization == "paper" and dim == 1:  # at most 3N/2 long, and so with 3N/2 + 1 points
        return Fraction(2 * budget - 1, 3)
    if randomization == "paper":
        raise InputError("the paper's random rules vary too much in size for `max_nodes`")
    misses = [size - budget for size in trial_sizes(_TRIALS)]
    room = _DEVIATIONS * math.sqrt(1 + sum(miss**2 for miss in misses) / _TRIALS)
    # This solves N + room sqrt(N/budget) = budget, since a smaller rule varies less.
    share = (math.hypot(room / budget, 2) - room / budget) ** 2 / 4
    if share * budget < 1:
        raise InputError(
            f"a budget of {budget} for each random rule leaves no room for its number of nodes "
            "to vary; give a larger `max_nodes`, or a `scale`"
        )
    return Fraction(math.floor(share * budget))


def poor_choice(dim: int, scale: float) -> str | None:
    """A warning, where Sobol' points did better on nearly all of Genz's smooth families."""
    if dim <= 6 or math.log2(max(scale, 1)) >= dim**2 / 5:
        return None
    return (
        f"Frolov's rule is a poor choice for d = {dim} at N = {scale:.0f}; "
        "Sobol' points do better, and SciPy has them"
    )
