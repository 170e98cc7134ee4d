"""The options that describe a float model."""

from __future__ import annotations

import re
from dataclasses import dataclass

import click

import verified_frolov as vf

from ..choices import CONSTANTS, FLOAT_ENGINES, ROUNDINGS
from ..errors import InputError
from .help import option
from .options import QuestionOptions, collecting
from .output import say

# The widths by which formats are known, with the bits of their significands.
_WIDTHS = {
    16: ("float16", 11),
    32: ("float32", 24),
    64: ("float64", 53),
    80: ("longdouble", 64),
    128: ("quad", 113),
}


def _dtype(_context: click.Context, _option: click.Parameter, text: str) -> str | int:
    """Read --dtype, and warn if a number of bits looks like the width of a known format."""
    if not re.fullmatch("[0-9]{1,9}", text):
        return text
    bits = int(text)
    if bits in _WIDTHS:
        name, own = _WIDTHS[bits]
        say(f"--dtype {bits} means {bits} significand bits; it is not {name}, which has {own}")
    return bits


dtype_option = option(
    "--dtype FORMAT",
    "The number format: half (float16), bfloat16, single (float32), double (float64), "
    "longdouble (64 bits), quad, or a number of significand bits.",
    required=True,
    callback=_dtype,
)


@dataclass(frozen=True)
class Arithmetic:
    """The options of a float model as they were typed, apart from the number format."""

    divide: bool = False
    fma: bool = False
    rounding: str | None = None
    constants: str | None = None
    table: str | None = None
    half_width: str | None = None
    float_lower: str | None = None
    float_upper: str | None = None

    def _bounds(self) -> vf.Box | None:
        from ..exact.box import centred_box

        if self.float_lower is None and self.float_upper is None:
            return None if self.half_width is None else centred_box(self.half_width.split(","))
        if self.half_width is not None or self.float_lower is None or self.float_upper is None:
            raise InputError("give --half-width H, or else --float-lower B and --float-upper C")
        return vf.Box(self.float_lower.split(","), self.float_upper.split(","))

    def model(self, dtype: str | int = "float64") -> vf.FloatModel:
        return vf.FloatModel(
            dtype,
            divide=self.divide,
            fma=self.fma,
            rounding=self.rounding or "nearest",
            bounds=self._bounds(),
            constants=self.constants or "rounded",
            table=self.table,
        )

    def check_region(self, query: QuestionOptions) -> None:
        if self.half_width is not None and query.is_draw:
            raise InputError(
                "--half-width gives a centred box, which that of a draw is not; give the "
                "program's bounds with --float-lower and --float-upper"
            )

    def engine(self, name: str) -> str | vf.FloatModel:
        """Return the float model if `name` is a float engine, and otherwise the name itself."""
        if name in FLOAT_ENGINES:
            return self.model(name)
        if self != Arithmetic():
            raise InputError("the options of a float model need --engine float32 or float64")
        return name


_OPTIONS = [
    option(
        "--divide", "The float program divides by the paper's D_n, with no table of reciprocals."
    ),
    option("--fma", "The float program uses fused multiply-add."),
    option(
        "--rounding",
        "The rounding mode of the float loops. Constants are always rounded to nearest. "
        "[default: nearest]",
        type=click.Choice(ROUNDINGS),
    ),
    option(
        "--constants",
        "Whether the float program's table of D_n and its half-width are the true values, "
        "rounded once, or are computed with cos and pow, as in the paper's program. "
        "[default: rounded]",
        type=click.Choice(CONSTANTS),
    ),
    option(
        "--table FILE",
        "The float program's own entries of D_0, D_1, and so on, decimal or hexadecimal.",
    ),
    option(
        "--half-width H",
        "The float program's own value for half the cube's side, decimal or hexadecimal.",
    ),
    option("--float-lower B", "The float program's own lower bounds."),
    option("--float-upper C", "The float program's own upper bounds."),
]
arithmetic_options = collecting(Arithmetic, _OPTIONS, "arithmetic")
