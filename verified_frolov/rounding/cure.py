"""Constants with which a float program finds exactly the points of a cube.

Rounding is monotone, so a larger half-width never makes a run lose a point. The half-widths
without spurious points therefore end at some number, and those without missed points begin at one.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any

from flint import arb

from ..choices import LANGUAGES
from ..enumeration.job import checked_box
from ..errors import InputError, LimitError, one_of
from ..exact.balls import fraction, precision, to_ball
from ..exact.box import UNIT_CUBE, centred_box, in_dimension
from ..exact.convert import Number
from ..exact.pickling import Versioned
from ..exact.real import Real
from ..files.constants import json_text, source_code
from ..floats.constants import has_own_table, program_table
from ..floats.drift import RoundedBox
from ..floats.formats import Format
from ..floats.model import FloatModel, FormatName, to_model
from ..floats.tables import reciprocals
from ..lattices.base import Lattice, to_scale
from ..lattices.chebyshev import require_chebyshev
from ..runtime.environment import guarded
from .auditing import Audit, audit
from .boundary import gap


@dataclass(frozen=True, kw_only=True, repr=False)
class SafeConstants(Versioned):
    """A table of D_n, and perhaps a half-width that gives the true set, from `safe_constants`.

    Every number is an exact `Fraction` that the model's format holds.

    Attributes:
        model: The float model that the constants are for.
        table: The d - 1 entries of D_0, D_1, and so on.
        reciprocals: The reciprocal of each entry, rounded to nearest.
        scale: The scale N, or None if none was given.
        half_width: A run that starts from this half-width finds exactly the points of the cube.
            It is None if there is no scale, or if the format has no such number.
        holds_for: "every model" if that is proved for all rounding modes, with or without division
            and fused operations; otherwise "this model"; or None if there is no half-width.
        bracket: If no half-width is right: the greatest one whose run has no spurious point, and
            the least one whose run misses no point. Otherwise None.

    See Also:
        safe_constants: Returns this class.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> found = safe_constants(chebyshev_lattice(4), "float32", 2**24)
        >>> found.half_width, [round(float(h), 6) for h in found.bracket]
        (None, [82.997719, 82.997734])
    """

    model: FloatModel
    table: tuple[Fraction, ...]
    reciprocals: tuple[Fraction, ...]
    scale: Real | None = None
    half_width: Fraction | None = None
    holds_for: str | None = None
    bracket: tuple[Fraction, Fraction] | None = None

    def __repr__(self) -> str:
        return f"<constants for {self.model} at d = {len(self.table) + 1}: {self.verdict}>"

    @property
    def verdict(self) -> str:
        """What is proved of the half-width, in one line."""
        if self.scale is None:
            return "no scale was given, so there is no half-width"
        if self.half_width is None:
            return f"no half-width gives the true set at N = {self.scale} in this model"
        scope = f"in {self.holds_for} with this table"
        return f"the half-width gives exactly the true set at N = {self.scale} {scope}"

    def _remarks(self) -> list[str]:
        origin = "the program's own" if has_own_table(self.model) else "correctly rounded"
        remarks = [
            f"Constants for Algorithm 2 in {self.model}, at d = {len(self.table) + 1}.",
            f"The table is {origin}. It lists D_0, D_1, and so on, and D_n has 2^n entries.",
        ]
        if self.scale is not None:
            remarks.append(f"Proved: {self.verdict}.")
        if self.holds_for == "every model":
            remarks.append("That covers all rounding modes, division and fused multiply-adds.")
        if self.bracket is not None:
            remarks.append("The inner half-width gives no spurious point; the outer misses none.")
        if self.scale is not None:
            start = "it" if self.bracket is None else "either"
            remarks.append(f"Start the loops from {start}, but scale nodes by the true half-width.")
        return remarks

    def source(self, language: str = "c") -> str:
        """Write the constants as source code, with comments that say what is proved.

        Args:
            language: "c", "fortran", "python" or "json". In JSON, a number of more than 53 bits is
                hexadecimal text.

        Returns:
            The text of a file, in which every number is exact.

        Raises:
            InputError: The language is unknown, or has no type with so many bits.

        See Also:
            FloatModel: Takes the JSON file as its `table`.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> code = safe_constants(chebyshev_lattice(2), "float32").source("c")
            >>> code.splitlines()[2:5]
            ['static const float frolov_table[1] = {', '    0x1.6a09e6p+0f,', '};']
        """
        bits = self.model.format.bits
        if one_of("`language`", language, LANGUAGES) == "json":
            plain = {"dim": len(self.table) + 1, "dtype": str(self.model.format)}
            plain |= {name: getattr(self.model, name) for name in ("divide", "fma", "rounding")}
            plain["scale"] = self.scale and str(self.scale)
            names = "table", "reciprocals", "half_width", "holds_for", "bracket"
            content = plain | {name: getattr(self, name) for name in names}
            return json_text(content, bits)
        inner, outer = self.bracket or (None, None)
        numbers: dict[str, Any] = {"table": self.table, "reciprocals": self.reciprocals}
        numbers |= {"half_width": self.half_width, "inner": inner, "outer": outer}
        given = {name: value for name, value in numbers.items() if value not in (None, ())}
        return source_code(language, given, bits, self._remarks())


def _neighbours(
    number_format: Format, is_past: Callable[[Fraction], bool], start: Fraction, step: Fraction
) -> tuple[Fraction, Fraction]:
    """The last number of the format at which a monotone test fails, and the first that passes."""
    low = high = start
    while is_past(low):
        low, high, step = max(Fraction(0), number_format.round(low - step)), low, 2 * step
    while not is_past(high):
        low, high, step = high, number_format.round(high + step), 2 * step
    while (middle := number_format.round((low + high) / 2)) not in (low, high):
        low, high = (low, middle) if is_past(middle) else (middle, high)
    return low, high


def _suits_every_model(model: FloatModel, dim: int, h: Fraction, inner: arb, outer: arb) -> bool:
    """Whether the widest shell around the half-width h lies strictly between two radii."""
    widest = replace(model, rounding="up")  # this covers the other modes, division and fusing
    try:
        width = RoundedBox(in_dimension(centred_box([h]), dim), widest).shell_width
    except LimitError:
        return False
    with precision(model.format.bits + 128):
        return inner < to_ball(h) - width and to_ball(h) + width < outer


@guarded
def safe_constants(
    lattice: Lattice,
    model: FloatModel | FormatName,
    scale: Number | None = None,
    *,
    threads: int | None = None,
) -> SafeConstants:
    """Find constants with which a floating-point program lists exactly the points of a cube.

    A cube keeps its points while its half-width moves between the furthest point inside and the
    nearest point outside. The search starts in the middle of that gap, and audits each half-width
    that it tries. If the result has none, then no number of the format is right in this model.

    Args:
        lattice: A Chebyshev lattice.
        model: A `FloatModel` without bounds, or just its format, such as "float32". The table is
            the correctly rounded one, unless the model has a table or computes its constants.
        scale: The scale N of the cube. Without it, the result has only the table.
        threads: How many threads to use. The default is all cores.

    Returns:
        A `SafeConstants`, whose method `source` writes C, Fortran, Python or JSON.

    Raises:
        InputError: The lattice is not a Chebyshev lattice, or the model or the scale is bad.
        LimitError: The format cannot hold the cube, or an audit is past a limit.

    See Also:
        audit: Names the points that a program gets wrong with its present constants.
        scale_interval: The same gap, as a range of scales.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> found = safe_constants(chebyshev_lattice(4), "float64", 125475340)
        >>> float(found.half_width), found.holds_for
        (137.2542647481546, 'every model')
    """
    checked_box(require_chebyshev(lattice, "Algorithm 2"), UNIT_CUBE)
    given = to_model(model)
    if given.bounds is not None:
        raise InputError("the half-width is what is looked for, so the model must have no bounds")
    number_format, table = given.format, program_table(given, lattice.dim)
    found = SafeConstants(model=given, table=table, reciprocals=reciprocals(number_format, table))
    if scale is None:
        return found
    found, cube = replace(found, scale=to_scale(scale)), lattice.cube(scale)
    RoundedBox(cube, replace(given, bounds=cube))  # a format that is too small is refused at once

    @cache
    def run(h: Fraction) -> Audit:
        own = replace(given, bounds=centred_box([h]))
        return audit(lattice, cube, own, shell_only=True, threads=threads)

    inner, outer = gap(lattice, cube, threads, number_format.bits)
    h = number_format.round((fraction(inner.mid()) + fraction(outer.mid())) / 2)
    step = number_format.ulp(h)
    if run(h).spurious or run(h).missed:
        h, _ = _neighbours(number_format, lambda h: bool(run(h).spurious), h, step)
    if run(h).missed:
        _, enough = _neighbours(number_format, lambda h: not run(h).missed, h, step)
        return replace(found, bracket=(h, enough))
    is_safe = _suits_every_model(given, lattice.dim, h, inner, outer)
    return replace(found, half_width=h, holds_for="every model" if is_safe else "this model")
