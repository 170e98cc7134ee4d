"""A rule's true nodes, which doubles only approximate: as balls, and in fixed point."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from flint import acb, arb

from ..engines.interface import Ints, Rows
from ..engines.workers import Workers, thread_count
from ..enumeration.job import Job
from ..enumeration.judge import Vector
from ..enumeration.listing import Listing
from ..errors import InputError, LimitError, excerpt
from ..exact.balls import floor, refine
from ..exact.box import Box
from ..exact.real import PROOF_BITS, Real
from ..lattices.base import Lattice, floats
from ..runtime.environment import call_user
from .worst_case.enclosure import enclose_error
from .worst_case.limbs import (
    BITS,
    MASK,
    ONE,
    Integers,
    Weights,
    carry,
    exact_weights,
    from_integers,
)
from .worst_case.space import Orders

EXACT_BLOCK = 1024  # nodes that are evaluated in balls at a time
_CONVERTED = 2**13  # and that are turned into limbs at a time


def to_unit_side(x: Any, lower: Any, upper: Any) -> Any:
    """The image of x when [lower, upper] is mapped onto [-1/2, 1/2]."""
    return (x - (lower + upper) / 2) / (upper - lower)


def node_balls(lattice: Lattice, box: Box, vectors: list[Vector]) -> Iterator[list[arb]]:
    """Enclose the node in [-1/2, 1/2]^d for each vector k, at the working precision."""
    sides = [(b.evaluate(), c.evaluate()) for b, c in zip(box.lower, box.upper, strict=True)]
    for k in vectors:
        point = lattice.point_balls(k)
        yield [to_unit_side(x, b, c) for x, (b, c) in zip(point, sides, strict=True)]


def value_at(f: Callable[[list[arb]], Any], node: list[arb]) -> Any:
    """Evaluate the user's integrand at a node, and check that the value is a finite ball."""
    value = call_user(f, node)
    # A float would pass for exact, and hide the integrand's own rounding.
    if not isinstance(value, arb | acb | int) or not (arb(0) + value).is_finite():
        place = floats(node).tolist()
        raise InputError(f"the integrand is {excerpt(value)}, no finite ball, at {place}")
    return value


def _node_map(lattice: Lattice, box: Box, bits: int) -> Integers | None:
    """The matrix that takes a row (k, 1) to its node in [0, 1]^d, times 2^bits and within 2."""
    sides = [(b.evaluate(), (c - b).evaluate()) for b, c in zip(box.lower, box.upper, strict=True)]
    rows = [lattice.point_balls(k) for k in np.eye(lattice.dim, dtype=int).tolist()]
    rows.append([-b for b, _ in sides])
    balls = [x / width * 2**bits for row in rows for x, (_, width) in zip(row, sides, strict=True)]
    if not all(ball.rad() < 1 for ball in balls):
        return None
    return np.array([floor(ball.mid()) for ball in balls], object).reshape(-1, lattice.dim)


def node_limbs(lattice: Lattice, box: Box, vectors: Rows, size: int) -> Ints:
    """The nodes of points of the box, moved to [0, 1]^d, in `size` limbs and within two units.

    The vectors are cut into limbs too, and the sum is taken modulo 2^20, which a node is far below.
    """
    rows = np.column_stack([vectors, np.ones(len(vectors), np.int64)])
    pieces = -(-int(abs(rows).max()).bit_length() // BITS)
    length = size + pieces + 1  # the further limbs hold the error, which a row's entries magnify
    matrix = refine(partial(_node_map, lattice, box, BITS * length), BITS * length + 64, PROOF_BITS)
    if matrix is None:
        raise LimitError("the nodes lose too many digits to be evaluated")
    columns = np.zeros((length + 1, len(rows), lattice.dim), np.int64)
    for place, piece in enumerate(from_integers(rows, pieces)[::-1]):
        shifted = matrix * ONE**place % ONE ** (length + 1)
        columns += piece @ from_integers(shifted, length + 1).astype(np.int64)
    carry(columns)
    whole, nodes = columns[0] & MASK, columns[1 : size + 1].astype(np.int32)
    nodes[:, whole != 0] = 0  # rounding has taken these just below 0, or to 1 and beyond
    nodes[0, whole == 1] = ONE
    return nodes


def exact_worst_case(
    job: Job, weight: Real, orders: Orders, *, relative: bool, progress: bool
) -> arb:
    """The worst-case error of the rule whose nodes are a job's points, each with this weight."""
    count = job.count()

    def source(size: int) -> tuple[Ints, Weights]:
        convert = partial(node_limbs, job.lattice, job.box, size=size)
        blocks = workers.map(convert, Listing(job).vectors(_CONVERTED))
        nodes = np.concatenate([np.empty((size, 0, job.lattice.dim), np.int32), *blocks], axis=1)
        return nodes, exact_weights([weight], count, size)

    with Workers(thread_count(job.options.threads), progress=progress) as workers:
        return enclose_error(source, count, orders, workers, relative=relative)
