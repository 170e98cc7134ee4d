"""The ways in which a program may write a lattice point."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..choices import COORDINATES, CUBES, ORDERS
from ..errors import InputError, excerpt
from ..exact.real import Sign, map_once
from ..lattices.base import Lattice
from ..lattices.box import Box
from ..lattices.chebyshev import ChebyshevLattice

_TARGETS = {name: Box(*map(str, ends)) for name, ends in CUBES.items()}


class Convention(NamedTuple):
    coordinates: str
    order: str

    def __str__(self) -> str:
        order = "" if self.coordinates == "indices" else f", in {ORDERS[self.order]}"
        return COORDINATES[self.coordinates] + order

    @property
    def target(self) -> Box | None:
        """The box that the lattice's box is mapped onto."""
        return _TARGETS.get(self.coordinates)

    def axes(self, lattice: Lattice) -> NDArray[Any]:
        """For each column, the lattice's axis. Only a Chebyshev lattice has two orders."""
        primal = lattice.primal
        if self.order == "natural" and isinstance(primal, ChebyshevLattice):
            return primal.sigma.argsort()
        return np.arange(lattice.dim)


def conventions(box: Box, coordinates: str | None, order: str | None) -> list[Convention]:
    """Those that agree with what was named, and that make sense for the box."""
    for name, value, choices in (
        ("coordinates", coordinates, COORDINATES),
        ("order", order, ORDERS),
    ):
        if value is not None and value not in tuple(choices):
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {excerpt(value)}")
    if (coordinates, order) == ("indices", "natural"):
        raise InputError("the order is that of the coordinates, and vectors k have only one")
    solid = all(map_once(lambda b, c: (c - b).sign() is Sign.POSITIVE, box.lower, box.upper))
    if coordinates in _TARGETS and not solid:
        raise InputError("a box with a side of no width cannot be mapped onto a cube")
    return [
        Convention(kind, way)
        for kind in COORDINATES
        for way in ORDERS
        if coordinates in (None, kind) and order in (None, way)
        if (kind, way) != ("indices", "natural") and (solid or kind not in _TARGETS)
    ]
