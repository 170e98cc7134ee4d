"""A lattice and a box as plain JSON data, exactly."""

from typing import Any

from ..certify.job import checked_box
from ..errors import InputError, excerpt
from ..exact.parser import parse
from ..lattices.base import Cube, Lattice
from ..lattices.box import Box
from ..lattices.chebyshev import ChebyshevLattice, chebyshev_lattice
from ..lattices.polynomial import PolynomialLattice, polynomial_lattice
from .json_files import Fields


def to_json(lattice: Lattice, box: Box) -> dict[str, Any]:
    primal = lattice.primal
    query: dict[str, Any] = {}
    if isinstance(primal, ChebyshevLattice):
        query["dim"] = primal.dim
    elif isinstance(primal, PolynomialLattice):
        query["polynomial"] = primal.polynomial
    query["dual"] = primal is not lattice
    box = checked_box(lattice, box)
    if not box.is_exact:
        raise InputError("a sharded count needs exact bounds, not balls")
    if isinstance(box, Cube) and box.lattice == lattice:
        numbers = [box.scale]
        query["scale"] = str(box.scale)
    else:
        numbers = [*box.lower, *box.upper]
        query["lower"], query["upper"] = ([str(b) for b in side] for side in (box.lower, box.upper))
    # Refused now, rather than when the finished certificate cannot be read.
    for text in set(map(str, numbers)):
        parse(text)
    return query


def from_json(query: Fields) -> tuple[Lattice, Box]:
    if query.has("dim") == query.has("polynomial"):
        raise query.error("needs one of dim and polynomial")
    if query.has("scale") == (query.has("lower") or query.has("upper")):
        raise query.error("needs either scale, or lower and upper")
    if unknown := query.data.keys() - {"dim", "polynomial", "dual", "scale", "lower", "upper"}:
        raise query.error(f"has the unknown key {excerpt(min(unknown))}")
    lattice: Lattice
    if query.has("dim"):
        lattice = chebyshev_lattice(query.one("dim", int))
    else:
        lattice = polynomial_lattice(query.one("polynomial", str))
    lattice = lattice.dual() if query.one("dual", bool) else lattice
    if query.has("scale"):
        return lattice, checked_box(lattice, lattice.cube(query.one("scale", str)))
    sides = (query.many(side, str, lattice.dim) for side in ("lower", "upper"))
    return lattice, checked_box(lattice, Box(*sides))
