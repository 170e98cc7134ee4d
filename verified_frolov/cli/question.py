"""The question as it was read. Each result states it, since a shell may have changed the text."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import verified_frolov as vf

_LONG = 20  # digits; a number with more is shown as a power of two or ten, if it is one


def number_text(number: vf.Real) -> str:
    """An exact number, in a form that is easy to compare with what was typed."""
    text = str(number)
    for base in (2, 10):
        if len(text) > _LONG and (value := number.rational) is not None and value > 0:
            whole, sign = (value.p, "") if value.q == 1 else (value.q, "-")
            exponent = whole.bit_length() - 1 if base == 2 else len(str(whole)) - 1
            if 1 in (value.p, value.q) and whole == base**exponent:
                return f"{base}^{sign}{exponent}"
    return text


def primal(lattice: vf.Lattice) -> vf.FieldLattice:
    """The lattice itself if it has a polynomial, and otherwise the lattice whose dual it is."""
    return lattice if isinstance(lattice, vf.FieldLattice) else primal(lattice.dual())


def lattice_json(lattice: vf.Lattice) -> dict[str, list[str]]:
    """The basis that the vectors k refer to, for a lattice that has no fixed one."""
    own = primal(lattice)
    is_fixed = isinstance(own, vf.ChebyshevLattice) or own == vf.polynomial_lattice(own.polynomial)
    return {} if is_fixed else {"basis": list(lattice.basis_elements)}


def lattice_text(lattice: vf.Lattice) -> str:
    own = primal(lattice)
    dual = "the dual of " * (own is not lattice)
    if isinstance(own, vf.ChebyshevLattice):
        return f"{dual}the Chebyshev lattice of dimension {lattice.dim}"
    polynomial = own.polynomial.replace("x", own.variable)
    if basis := lattice_json(lattice):
        elements = ", ".join(basis["basis"]).replace("x", own.variable)
        return f"the module with the basis [{elements}] in the field of {polynomial}"
    return f"{dual}the lattice of {polynomial}"


def draw_json(box: Any) -> dict[str, list[str]]:
    """The exact u and v of a randomised rule's box, as --dilation and --shift take them."""
    return {"dilation": list(map(str, box.u)), "shift": list(map(str, box.v))}


def box_text(box: vf.Box, dim: int, scale: vf.Real | None) -> str:
    if scale is not None:
        kind = "half-open " if isinstance(box.open, str) else "open " if box.open else ""
        return f"the {kind}cube of scale N = {number_text(scale)}"
    start = "(" if box.open in (True, "lower") else "["
    end = ")" if box.open in (True, "upper") else "]"
    bounds = zip(box.lower, box.upper, strict=True)
    sides = [f"{start}{number_text(b)}, {number_text(c)}{end}" for b, c in bounds]
    is_cube = dim > 1 and len(set(sides)) == 1
    return f"the box {sides[0]}^{dim}" if is_cube else f"the box {' x '.join(sides)}"


@dataclass(frozen=True)
class Question:
    """The exact lattice and box that a command was asked about."""

    lattice: vf.Lattice
    box: vf.Box
    scale: vf.Real | None = None  # if the region is the cube of a scale
    set_aside: list[str] | None = None  # the parts of the box's file that were not read, if any
    max_nodes: int | None = None  # the budget from which the scale was found, if it was
    draw: str = ""  # how the box of a randomised rule was given, if it is one
    drawn: Any = None  # that box, with its exact u and v
    weight: vf.Real | None = None  # of each node, if there is a scale
    traces: vf.Slice | None = None  # if that is the region; the box then only surrounds it

    @property
    def is_symmetric(self) -> bool:
        """Whether the box holds either all of an orbit or none of it."""
        from ..exact.box import is_centred, is_cube

        is_chebyshev = isinstance(self.lattice, vf.ChebyshevLattice)
        return is_centred(self.box) and (is_cube(self.box) or not is_chebyshev)

    def __str__(self) -> str:
        region = box_text(self.box, self.lattice.dim, self.scale)
        if self.draw:
            region = f"{region.replace('cube', 'draw')} with {self.draw}"
        if self.traces:
            trace = self.traces.trace or f"at most {self.traces.max_trace}"
            region = f"the totally positive elements of trace {trace}"
        text = f"for {lattice_text(self.lattice)} and {region}"
        if self.max_nodes is not None:
            text += f", the largest with at most {self.max_nodes} nodes"
        return text

    def json(self) -> dict[str, object]:
        """The keys that a result gains from a basis, a budget, a draw, or the file of its box."""
        keys: dict[str, object] = {**lattice_json(self.lattice)}
        if self.max_nodes is not None and self.scale is not None:
            keys["scale"] = int(self.scale)
        if self.drawn is not None:
            keys |= draw_json(self.drawn)
        if self.set_aside is not None:
            keys["set_aside"] = self.set_aside
        return keys
