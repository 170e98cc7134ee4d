"""The choices that a program makes when it runs Algorithm 2 in floating point."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from ..choices import ROUNDINGS
from ..errors import InputError, excerpt, one_of
from ..exact.box import Box
from ..exact.pickling import Versioned
from .formats import Format, to_format

FormatName = str | int | type | np.dtype  # a name, a number of significand bits, or a NumPy type


@dataclass(frozen=True)
class FloatModel(Versioned):
    """A description of how a program does the floating-point arithmetic of Algorithm 2.

    Pass a model to `audit` to find the points that such a program gains or loses, or as the
    `engine` of `count` to reproduce the program's uncertified count.

    Args:
        dtype: "half" or "float16", "bfloat16", "single" or "float32", "double" or "float64",
            "longdouble" (x87), "quad"; a NumPy type; or a number of significand bits.
        divide: Whether the program divides by D_n, rather than multiplying by reciprocals.
        fma: Whether each x + D z and x - D z is one fused operation.
        rounding: The rounding mode in the loops: "nearest", "zero", "up" or "down". Constants are
            always rounded to nearest.
        bounds: The box as the program computed it. The default is the exact box, rounded once.

    Raises:
        InputError: The format or the rounding mode is unknown, or an argument has the wrong type.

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

    def __post_init__(self) -> None:
        object.__setattr__(self, "dtype", self.format.name or self.format.bits)
        for name in ("divide", "fma"):
            if not isinstance(value := getattr(self, name), bool):
                raise InputError(f"{name} must be True or False, not {excerpt(value)}")
        one_of("the rounding", self.rounding, ROUNDINGS)
        if self.bounds is not None and not isinstance(self.bounds, Box):
            raise InputError(f"the program's bounds must be a Box, not {excerpt(self.bounds)}")

    @property
    def format(self) -> Format:
        """The floating-point format that `dtype` names."""
        return to_format(self.dtype)

    def __str__(self) -> str:
        options = {
            "division": self.divide,
            "fma": self.fma,
            f"rounding {self.rounding}".replace("zero", "to zero"): self.rounding != "nearest",
            "the given bounds": self.bounds is not None,
        }
        chosen = ", ".join(name for name, is_chosen in options.items() if is_chosen)
        return f"{self.format} ({chosen})" if chosen else str(self.format)


def to_model(model: FloatModel | FormatName) -> FloatModel:
    """Return a FloatModel unchanged, or make the default model for the name of a format."""
    return model if isinstance(model, FloatModel) else FloatModel(model)
