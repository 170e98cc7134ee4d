"""The choices that a program makes when it runs Algorithm 2 in floating point."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from ..choices import CONSTANTS, ROUNDINGS
from ..errors import InputError, excerpt, one_of
from ..exact.box import Box
from ..exact.pickling import Versioned
from .formats import Format, to_format
from .tables import GivenTable, checked_table

FormatName = str | int | type | np.dtype  # a name, a number of significand bits, or a NumPy type


@dataclass(frozen=True, repr=False)
class FloatModel(Versioned):
    """A description of how a program does the floating-point arithmetic of Algorithm 2.

    Pass a model to `audit` to find the points that such a program gains or loses, or as the
    `engine` of `count` to reproduce the program's uncertified count.

    Args:
        dtype: "half" or "float16", "bfloat16", "single" or "float32", "double" or "float64",
            "longdouble" (C's long double on x86), "quad"; a NumPy type; or a number of significand
            bits.
        divide: Whether the program divides by D_n, rather than multiplying by reciprocals.
        fma: Whether each x + D z and x - D z is one fused operation.
        rounding: The rounding mode in the loops: "nearest", "zero", "up" or "down". Constants are
            always rounded to nearest.
        bounds: The box as the program computed it. The default is the exact box, rounded once.
        constants: "rounded" if the table of D_n and the bounds are the true values, rounded once.
            "computed" if the program gets the table from `cos`, and a cube's half-width from `pow`,
            as the paper's own does. Both functions are taken to be correctly rounded. Such a
            program also computes the box of a randomised rule from u and v. A `table` or `bounds`
            that you give are used in place of computed ones.
        table: The program's own entries of D_0, D_1, and so on: a flat list, or the name of a file.
            They are rounded to the format. Dimension d uses the first d - 1 of them.

    Raises:
        InputError: The format or the rounding mode is unknown, an argument has the wrong type,
            or the table is in the wrong order, is far off, or has too few digits.

    See Also:
        audit: The wrong points of a model in one box.
        wrong_scales: The scales at which a model is wrong.

    Examples:
        >>> from verified_frolov import chebyshev_lattice, count
        >>> lattice = chebyshev_lattice(4)
        >>> count(lattice, lattice.cube(2**24), engine=FloatModel("single", rounding="zero")).count
        16777221
    """

    dtype: FormatName = "float64"
    _: KW_ONLY
    divide: bool = False
    fma: bool = False
    rounding: str = "nearest"
    bounds: Box | None = None
    constants: str = "rounded"
    table: GivenTable | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "dtype", self.format.name or self.format.bits)
        for name in ("divide", "fma"):
            if not isinstance(value := getattr(self, name), bool):
                raise InputError(f"{name} must be True or False, not {excerpt(value)}")
        one_of("the rounding", self.rounding, ROUNDINGS)
        if self.bounds is not None and not isinstance(self.bounds, Box):
            raise InputError(f"the program's bounds must be a Box, not {excerpt(self.bounds)}")
        one_of("`constants`", self.constants, CONSTANTS)
        if self.table is not None:
            object.__setattr__(self, "table", checked_table(self.format, self.table))

    def __repr__(self) -> str:
        names = ["dtype", "divide", "fma", "rounding", "bounds"]
        names += ["constants"] * (self.constants != "rounded") + ["table"] * (
            self.table is not None
        )
        return f"FloatModel({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    @property
    def format(self) -> Format:
        """The floating-point format that `dtype` names."""
        return to_format(self.dtype)

    @property
    def assumes(self) -> str:
        """What a result in this model assumes of the program, in one line, if the box is a cube."""
        table, bounds = "is correctly rounded", "the bounds are correctly rounded"
        if self.constants == "computed":
            table = "comes from a correctly rounded cos"
            bounds = "the half-width comes from a correctly rounded pow"
        table = table if self.table is None else "is as given"
        bounds = bounds if self.bounds is None else "the bounds are as given"
        loops = ("division" if self.divide else "reciprocals") + (", " if self.fma else ", no ")
        way = {"nearest": "to nearest", "zero": "to zero"}.get(self.rounding, self.rounding)
        return f"D_n {table}; {bounds}; the loops use {loops}fma and rounding {way}"

    def __str__(self) -> str:
        options = {
            "division": self.divide,
            "fma": self.fma,
            f"rounding {self.rounding}".replace("zero", "to zero"): self.rounding != "nearest",
            "computed constants": self.constants == "computed",
            "the given table": self.table is not None,
            "the given bounds": self.bounds is not None,
        }
        chosen = ", ".join(name for name, is_chosen in options.items() if is_chosen)
        return f"{self.format} ({chosen})" if chosen else str(self.format)


def assumed_of_draws(model: FloatModel) -> str:
    """Like `FloatModel.assumes`, for the box of a randomised rule."""
    return model.assumes.replace("pow;", "pow, and the box from u and v;")


def to_model(model: FloatModel | FormatName) -> FloatModel:
    """Return a FloatModel unchanged, or make the default model for the name of a format."""
    return model if isinstance(model, FloatModel) else FloatModel(model)
