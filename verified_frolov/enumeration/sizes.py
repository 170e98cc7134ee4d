"""Naming a smaller box that would fit, when a job is refused for its size."""

import math
from collections.abc import Callable
from typing import TypeVar, cast

from ..exact.balls import magnitude
from ..exact.box import Box, Opening
from ..exact.functions import MAX_BITS
from ..exact.real import rational
from ..exact.slices import Slice
from ..lattices.base import Cube
from ..runtime import limits

T = TypeVar("T")


def _shrunk(box: Box, halvings: int) -> Box:
    """The box with the same centre, and with each side halved so many times."""
    share = rational(2**halvings - 1, 2 ** (halvings + 1))
    sides = [(b, c, (c - b) * share) for b, c in zip(box.lower, box.upper, strict=True)]
    return Box([b + cut for b, _, cut in sides], [c - cut for _, c, cut in sides], open=box.open)


def planned_region(region: Box | Slice, plan: Callable[[Box | Slice], T]) -> T:
    """Like `planned`, for a slice too."""
    if isinstance(region, Box):
        return planned(region, plan)
    name = "trace" if region.trace else "max_trace"
    sizes = limits.powers_below(math.ceil(getattr(region, name)))
    with limits.naming_a_size(sizes, lambda m: plan(Slice(**{name: 2**m})), "the trace 2^{}"):
        return plan(region)


def planned(box: Box, plan: Callable[[Box], T]) -> T:
    """Return `plan(box)`. A refusal for size gains the name of a box that `plan` accepts.

    `plan` must make all the checks of a job, and do none of its work.
    """
    if isinstance(box, Cube):
        cube, faces = box, cast(Opening, box.open)
        with limits.naming_a_size(
            lambda: range(magnitude(cube.scale.ball(0)) - 1, -1, -1),
            lambda m: plan(Cube(cube.lattice, rational(2**m), faces)),
            "the scale 2^{}",
        ):
            return plan(box)
    with limits.naming_a_size(
        lambda: range(1, MAX_BITS + 1),
        lambda halvings: plan(_shrunk(box, halvings)),
        "a box with sides 2^{} times as short",
    ):
        return plan(box)
