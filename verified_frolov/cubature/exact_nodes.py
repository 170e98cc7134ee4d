"""A rule's true nodes, which doubles only approximate: as balls, and as long integers."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from flint import acb, arb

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
from .worst_case.enclosure import Integers, enclose_error

EXACT_BLOCK = 1024  # nodes that are evaluated in balls at a time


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


def _attempt(lattice: Lattice, box: Box, vectors: list[Vector], bits: int) -> Integers | None:
    balls = [(x + 0.5) * 2**bits for node in node_balls(lattice, box, vectors) for x in node]
    if not all(ball.rad() < 1 for ball in balls):
        return None
    return np.array([floor(ball.mid()) for ball in balls], object).reshape(-1, lattice.dim)


def _scaled_nodes(lattice: Lattice, box: Box, vectors: list[Vector], bits: int) -> Integers:
    """The nodes moved to [0, 1]^d and times 2^bits, as integers within 2 of the truth."""
    scaled = refine(partial(_attempt, lattice, box, vectors, bits), bits + 64, PROOF_BITS)
    if scaled is None:
        raise LimitError("the nodes lose too many digits to be evaluated")
    return scaled


def exact_worst_case(job: Job, weight: Real, r: int, *, progress: bool) -> arb:
    """The worst-case error of the rule whose nodes are a job's points, each with this weight."""

    def nodes(bits: int) -> Iterator[Integers]:
        yield np.empty((0, job.lattice.dim), object)
        for block in Listing(job).vectors(EXACT_BLOCK):
            yield _scaled_nodes(job.lattice, job.box, block.tolist(), bits)

    size = job.count(), job.lattice.dim
    with Workers(thread_count(job.options.threads), progress=progress) as workers:
        return enclose_error(nodes, [weight], size, r, workers)
