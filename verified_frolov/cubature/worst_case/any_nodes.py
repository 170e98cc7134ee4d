"""The worst-case error of nodes and weights that the user gives."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb
from numpy.typing import ArrayLike, NDArray

from ...choices import CUBES
from ...engines.workers import Workers, thread_count
from ...errors import InputError, excerpt, one_of
from ...exact.box import Bounds
from ...exact.convert import Number, to_real
from ...exact.real import Real, rational
from ...runtime.environment import guarded
from ...runtime.old_names import formerly
from . import costs
from .enclosure import Integers, checked_smoothness, enclose_error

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


def _weights(weights: object, count: int, volume: int) -> list[Real]:
    if weights is None:
        return [rational(1, count)]
    given = np.array(weights, object)
    if given.shape not in ((), (count,)) or np.ma.is_masked(weights):
        raise InputError(f"{count} nodes need one weight, or {count}, not shape {given.shape}")
    exact = [to_real(weight) for weight in given.flat]
    if not all(weight.is_exact for weight in exact):
        raise InputError("a weight must be exact, not a ball")
    return exact if volume == 1 else [weight / volume for weight in exact]


@formerly("centred", "coordinates", False, lambda flag: "centred" if flag else "unit")
@guarded
def worst_case_error(
    nodes: ArrayLike | Sequence[Sequence[Number]],
    r: int,
    *,
    weights: Bounds | None = None,
    coordinates: str = "unit",
    threads: int | None = None,
    progress: bool = False,
) -> arb:
    """Enclose any rule's largest error over the integrands of smoothness r and norm 1.

    The nodes and weights are taken exactly as they are given.

    Args:
        nodes: An array of shape (n, d), whose rows are points of the cube.
        r: The smoothness, from 1 to 4.
        weights: A single weight for all nodes, or a weight for each node, for the integral over the
            cube. The default is equal weights that add up to its volume.
        coordinates: The cube: [0, 1]^d ("unit"), [-1/2, 1/2]^d ("centred") or [-1, 1]^d
            ("symmetric"). The error is that of the rule mapped onto a cube of side 1.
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
    r, table = checked_smoothness(r), _table(nodes)
    count, dim = table.shape
    costs.check_nodes(count, dim, r)
    low, high = map(Fraction, CUBES[one_of("`coordinates`", coordinates, CUBES)])
    factors = _weights(weights, count, int(high - low) ** dim)
    exact = (np.frompyfunc(_fraction, 1, 1)(table.astype(object)) - low) / (high - low)
    if (outside := ((exact < 0) | (exact > 1)).any(axis=1)).any():
        hint = "; are they centred? Then say so with `coordinates`" * (coordinates == "unit")
        raise InputError(f"node {outside.argmax() + 1} lies outside [{low}, {high}]^d{hint}")

    def scaled(bits: int) -> Iterator[Integers]:
        yield np.frompyfunc(lambda x: (x.numerator << bits) // x.denominator, 1, 1)(exact)

    with Workers(thread_count(threads), progress=progress) as workers:
        return enclose_error(scaled, factors, (count, dim), r, workers)
