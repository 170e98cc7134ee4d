"""The constants from which a float run starts, and how far they may be from the true ones."""

from fractions import Fraction
from typing import NamedTuple, TypeGuard

from flint import arb, fmpq

from ..errors import InputError, LimitError, excerpt
from ..exact.balls import precision, to_ball
from ..exact.box import Box, centred_box, in_dimension
from ..lattices.base import Cube
from ..lattices.chebyshev import ChebyshevLattice
from ..lattices.drawn import DrawnBox
from . import tables
from .draws import computed_draw
from .formats import Format, exact_value
from .model import FloatModel
from .tables import Table


def program_table(model: FloatModel, dim: int) -> Table:
    """The d - 1 entries of D_0, D_1, and so on, as the program holds them."""
    if model.table is None:
        make = tables.computed_table if model.constants == "computed" else tables.rounded_table
        return make(model.format, dim - 1)
    table = tuple(map(Fraction, model.table))  # type: ignore[arg-type]
    if len(table) < dim - 1:
        raise InputError(f"the table has {len(table)} entries, but dimension {dim} needs {dim - 1}")
    return table[: dim - 1]


def has_own_table(model: FloatModel) -> bool:
    """Whether the model's table may be other than the correctly rounded one."""
    return model.table is not None or model.constants == "computed"


def computed_half_width(number_format: Format, dim: int, scale: Fraction | int) -> Fraction:
    """pow(N * (pow(2 d, d / 2) / sqrt(2)), 1 / d) / 2, with every result rounded to nearest."""
    do, scalar = number_format.context("nearest"), number_format.scalar
    determinant = do.div(do.pow(scalar(2 * dim), scalar(Fraction(dim, 2))), do.sqrt(scalar(2)))
    volume = do.mul(scalar(scale), determinant)
    if not volume.is_finite():
        raise LimitError(
            f"a program in {number_format} cannot compute the half-width for N = {excerpt(scale)} "
            f"in dimension {dim}, since N times the determinant overflows"
        )
    return exact_value(do.div(do.pow(volume, scalar(Fraction(1, dim))), 2))


def computes_bounds(box: Box, model: FloatModel) -> TypeGuard[Cube | DrawnBox]:
    """Whether the program finds its bounds from the scale N, and from u and v if it has them."""
    has_scale = isinstance(box, Cube | DrawnBox) and isinstance(box.lattice, ChebyshevLattice)
    return has_scale and box.is_exact and model.constants == "computed" and model.bounds is None


def program_box(model: FloatModel, box: Box) -> Box:
    """The bounds that the program is given or computes, before they are rounded to its format."""
    dim = len(box.lower)
    if not computes_bounds(box, model):
        return box if model.bounds is None else in_dimension(model.bounds, dim)
    half_width = computed_half_width(model.format, dim, model.format.nearest(box.scale))
    if isinstance(box, DrawnBox):
        return computed_draw(model, program_table(model, dim), half_width, box)
    return in_dimension(centred_box([half_width]), dim)


def roundoff(model: FloatModel) -> arb:
    """The greatest relative error of one operation in the loops."""
    return arb((1 if model.rounding == "nearest" else 2, -model.format.bits))


def table_errors(model: FloatModel, dim: int) -> list[arb]:
    """For each entry of the program's table, a bound on its relative error."""
    if not has_own_table(model):
        return [roundoff(model)] * (dim - 1)
    errors = tables.relative_errors(model.format, program_table(model, dim))
    with precision(64):
        return [error.abs_upper() for error in errors]


class Allowance(NamedTuple):
    """Bounds on the relative errors of a program's constants."""

    table: list[arb]
    bounds: arb  # before they are rounded to the format


def computing_errors(number_format: Format, dim: int) -> Allowance:
    """What computing the constants can do to them at any scale. More bits only lessen it.

    floats/bounds.md derives both bounds.
    """
    with precision(64):
        u, errors = arb((1, -number_format.bits)), []
        three = u * (3 + u * (3 + u))  # (1 + u)^3 - 1
        for a, b in tables.angles(dim - 1):
            moved = arb.pi() * fmpq(a, b) * three / arb.cos_pi_fmpq(fmpq(a, b))
            errors.append((moved + u * (1 + moved)).upper())
        volume = u * (4 + u * (u - 3)) / (1 - u) ** 3  # (1 + u) / (1 - u)^3 - 1
        return Allowance(errors, (volume / dim).upper())


def sweep_allowance(
    model: FloatModel, dim: int, ulps: int = 0, table_ulps: Fraction | None = None
) -> Allowance:
    """The errors of a model's constants at any scale, or of constants so many last places off."""
    errors, bits = table_errors(model, dim), model.format.bits
    with precision(64):
        bounds = arb((2 * ulps, -bits))  # a last place is at most 2^(1 - p) of the half-width
        if model.constants == "computed":
            bounds = bounds.max(computing_errors(model.format, dim).bounds)
        if table_ulps is not None:
            places = tables.last_places(model.format, dim - 1)
            allowed = (to_ball(table_ulps) * place for place in places)
            errors = [a.max(b).upper() for a, b in zip(errors, allowed, strict=True)]
        return Allowance(errors, bounds.upper())
