"""The worst-case error of nodes and weights that the user gives."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from flint import arb
from numpy.typing import ArrayLike, NDArray

from ...choices import CUBES
from ...engines.interface import Ints
from ...engines.workers import Workers, thread_count
from ...errors import InputError, excerpt, one_of
from ...exact.box import Bounds
from ...exact.convert import Number, to_real
from ...exact.real import rational
from ...runtime.environment import guarded
from ...runtime.old_names import formerly
from . import costs, limbs
from .enclosure import enclose_error
from .limbs import Weights
from .space import Smoothness, checked_orders

_MAX_DIM = 64


def _fraction(value: object) -> Fraction:
    if isinstance(value, float) and np.isfinite(value):
        return Fraction(value)
    exact = to_real(value).rational
    if exact is None:
        raise InputError(f"a node must be rational, as a float is, and not {excerpt(value)}")
    return Fraction(int(exact.p), int(exact.q))


def _table(nodes: object) -> NDArray[Any]:
    if np.ma.is_masked(nodes):
        raise InputError("some nodes are masked")
    try:
        table = np.asarray(nodes) if isinstance(nodes, np.ndarray) else np.array(nodes, object)
    except ValueError:
        raise InputError("the nodes have rows of unequal lengths") from None
    table = table[:, None] if table.ndim == 1 else table
    if table.ndim != 2 or not len(table) or not 1 <= table.shape[1] <= _MAX_DIM:
        raise InputError(
            f"the nodes must have shape (n, d), with d up to {_MAX_DIM}, not {table.shape}"
        )
    return table


def _is_floats(values: Any) -> bool:
    """Whether these are finite floats, which need no slow conversion to exact numbers."""
    is_array = isinstance(values, np.ndarray) and values.dtype.kind == "f"
    return is_array and bool(np.isfinite(values).all())


def _nodes(table: NDArray[Any], coordinates: str) -> Callable[[int], Ints]:
    """For a number of limbs, the nodes in [0, 1]^d."""
    low, high = map(Fraction, CUBES[coordinates])
    values = table if _is_floats(table) else np.frompyfunc(_fraction, 1, 1)(table.astype(object))
    if (outside := ((values < float(low)) | (values > float(high))).any(axis=1)).any():
        hint = "; are they centred? Then say so with `coordinates`" * (coordinates == "unit")
        raise InputError(f"node {outside.argmax() + 1} lies outside [{low}, {high}]^d{hint}")

    def rounded(size: int) -> Ints:
        if values.dtype == object:
            return limbs.from_integers((values - low) * limbs.ONE**size // (high - low), size)
        numbers = limbs.from_floats(values, size, -1 if high - low == 2 else 0)
        numbers[0] -= int(low / (high - low) * limbs.ONE)
        return numbers

    return rounded


def _weights(weights: Any, count: int, halvings: int) -> Callable[[int], Weights]:
    """For a number of limbs, the weights divided by 2^halvings."""
    if weights is None:
        return partial(limbs.exact_weights, [rational(1, count)], count)
    given = np.asarray(weights) if _is_floats(weights) else np.array(weights, object)
    if given.shape not in ((), (count,)) or np.ma.is_masked(weights):
        raise InputError(f"{count} nodes need one weight, or {count}, not shape {given.shape}")
    if given.ndim and _is_floats(given):
        return partial(limbs.float_weights, given, exponent=-halvings)
    exact = [to_real(weight) for weight in given.flat]
    if not all(weight.is_exact for weight in exact):
        raise InputError("a weight must be exact, not a ball")
    exact = [weight / 2**halvings for weight in exact] if halvings else exact
    return partial(limbs.exact_weights, exact, count)


@formerly("centred", "coordinates", False, lambda flag: "centred" if flag else "unit")
@guarded
def worst_case_error(
    nodes: ArrayLike | Sequence[Sequence[Number]],
    r: Smoothness,
    *,
    weights: Bounds | None = None,
    coordinates: str = "unit",
    relative: bool = False,
    threads: int | None = None,
    progress: bool = False,
) -> arb:
    """Enclose any rule's largest error over the integrands of smoothness r and norm 1.

    The nodes and weights are taken exactly as they are given.

    Args:
        nodes: An array of shape (n, d), whose rows are points of the cube.
        r: The smoothness, from 1 to 4: one number for all axes, or one for each.
        weights: A single weight for all nodes, or a weight for each node, for the integral over the
            cube. The default is equal weights that add up to its volume.
        coordinates: The cube: [0, 1]^d ("unit"), [-1/2, 1/2]^d ("centred") or [-1, 1]^d
            ("symmetric"). The error is that of the rule mapped onto a cube of side 1.
        relative: Whether to divide by the error of the rule that has no nodes.
        threads: How many threads to use. The default is all cores.
        progress: Whether to show a bar on standard error.

    Returns:
        A ball that holds the worst-case error.

    Raises:
        InputError: A node is irrational or outside the cube, or an argument has the wrong shape.
        LimitError: There are too many nodes.

    See Also:
        Rule.worst_case_error: Defines the norm, and uses a rule's exact nodes.

    Examples:
        >>> print(worst_case_error([[0.25], [0.75]], 1).str(8, radius=False))
        0.14433757
    """
    table = _table(nodes)
    count, dim = table.shape
    orders = checked_orders(r, dim)
    costs.check_nodes(count, orders)
    low, high = CUBES[one_of("`coordinates`", coordinates, CUBES)]
    factors, places = _weights(weights, count, dim * (high - low == 2)), _nodes(table, coordinates)
    with Workers(thread_count(threads), progress=progress) as workers:
        return enclose_error(
            lambda size: (places(size), factors(size)), count, orders, workers, relative=relative
        )
