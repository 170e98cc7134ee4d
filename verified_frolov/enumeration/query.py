"""A lattice and a box, and a split into shards, as the plain JSON data that files hold."""

import re
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ..engines.splits import MAX_SHARDS, POWERS, SlabSplit, Split, TraceSplit
from ..errors import InputError, excerpt
from ..exact.box import Box
from ..exact.parser import parse
from ..files.documents import Fields
from ..lattices.base import Cube, Lattice
from ..lattices.chebyshev import ChebyshevLattice, chebyshev_lattice
from ..lattices.modules import ModuleLattice, field_lattice
from ..lattices.polynomial import polynomial_lattice
from .job import checked_box

NEWEST_VERSION = 2
_FIRST_KEYS = {"dim", "polynomial", "dual", "scale", "lower", "upper"}
_LATER_KEYS = {"basis", "open"}  # of version 2


def version_for(query: dict[str, Any]) -> int:
    """The oldest version of a file that can hold the query, and so the one that it gets."""
    return NEWEST_VERSION if query.keys() & _LATER_KEYS else 1


def to_json(lattice: Lattice, box: Box) -> dict[str, Any]:
    """Describe the lattice and the box as JSON data, which `from_json` restores exactly."""
    primal = lattice.primal
    query: dict[str, Any] = {}
    if isinstance(primal, ChebyshevLattice):
        query["dim"] = primal.dim
    else:
        query["polynomial"] = primal.polynomial
    if isinstance(primal, ModuleLattice):
        query["basis"] = list(primal.basis_elements)
        field_lattice(primal.polynomial, basis=query["basis"])  # as below, for the bounds
    query["dual"] = primal is not lattice
    box = checked_box(lattice, box)
    if not box.is_exact:
        raise InputError(
            "a certificate, a checkpoint or a count in parts needs exact bounds, not balls"
        )
    if isinstance(box, Cube) and box.lattice == lattice:
        numbers = [box.scale]
        query["scale"] = str(box.scale)
    else:
        numbers = [*box.lower, *box.upper]
        query["lower"], query["upper"] = ([str(b) for b in side] for side in (box.lower, box.upper))
    if box.open:
        query["open"] = list(box.open) if isinstance(box.open, tuple) else box.open
    # Refused now, rather than when the finished certificate cannot be read.
    for text in set(map(str, numbers)):
        parse(text)
    return query


def from_json(query: Fields) -> tuple[Lattice, Box]:
    if query.has("dim") == query.has("polynomial"):
        raise query.error("needs one of dim and polynomial")
    if query.has("scale") == (query.has("lower") or query.has("upper")):
        raise query.error("needs either scale, or lower and upper")
    if unknown := query.data.keys() - _FIRST_KEYS - _LATER_KEYS:
        raise query.error(f"has the unknown key {excerpt(min(unknown))}")
    lattice: Lattice
    if query.has("basis"):
        lattice = field_lattice(query.one("polynomial", str), basis=query.many("basis", str))
    elif query.has("dim"):
        lattice = chebyshev_lattice(query.one("dim", int))
    else:
        lattice = polynomial_lattice(query.one("polynomial", str))
    lattice = lattice.dual() if query.one("dual", bool) else lattice
    faces = query.data.get("open", False)
    if query.has("scale"):
        return lattice, checked_box(lattice, lattice.cube(query.one("scale", str), open=faces))
    sides = (query.many(side, str, lattice.dim) for side in ("lower", "upper"))
    return lattice, checked_box(lattice, Box(*sides, open=faces))


def split_from_json(fields: Fields, lattice: Lattice) -> Split:
    kind = fields.one("kind", str)
    if kind not in ("trace", "slabs") or len(fields.one("cuts", list)) >= MAX_SHARDS:
        raise fields.error(f"must be of kind trace or slabs, with at most {MAX_SHARDS} shards")
    if kind == "slabs":
        texts = fields.many("cuts", str)
        if all(re.fullmatch(r"[0-9]{1,400}/[1-9][0-9]{0,399}", text) for text in texts):
            cuts = tuple(map(Fraction, texts))
            if all(a < b for a, b in pairwise([Fraction(0), *cuts, Fraction(1)])):
                return SlabSplit(cuts)
        raise fields.error("needs cuts that are increasing fractions between 0 and 1")
    if not isinstance(lattice, ChebyshevLattice) or lattice.dim < 4:
        raise fields.error("can be by trace only for a Chebyshev lattice of dimension 4 or more")
    power, traces = fields.one("power", int), tuple(fields.many("cuts", int))
    if power not in POWERS or any(a >= b for a, b in pairwise([-1, *traces, 2**62])):
        raise fields.error("needs the power 2, 4, 6 or 8, and increasing cuts from 0 to 2^62")
    return TraceSplit(tuple(fields.many("centre", int, lattice.dim)), power, traces)
