"""The choices that a program makes when it runs Algorithm 2 in floating point."""

from dataclasses import KW_ONLY, dataclass

from ..choices import ROUNDINGS
from ..errors import InputError, excerpt
from ..exact.box import Box
from .formats import Format, to_format


@dataclass(frozen=True)
class FloatModel:
    """How a program does the arithmetic of Algorithm 2.

    Attributes:
        dtype: "half" or "float16", "bfloat16", "single" or "float32", "double" or "float64",
            "longdouble" (x87), "quad"; a NumPy type; or a number of significand bits.
        divide: Whether it divides by D_n, rather than multiply by a table of reciprocals.
        fma: Whether each x + D z and x - D z is one fused operation.
        rounding: Of the loops: "nearest", "zero", "up" or "down". Constants round to nearest.
        bounds: The box as the program computed it. By default it has the exact box, rounded once.

    >>> from verified_frolov import chebyshev_lattice, count
    >>> lattice = chebyshev_lattice(4)
    >>> count(lattice, lattice.cube(2**24), engine=FloatModel("single", rounding="zero")).count
    16777221
    """

    dtype: object = "float64"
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
        if self.rounding not in ROUNDINGS:
            names = ", ".join(ROUNDINGS)
            raise InputError(f"the rounding must be one of {names}, not {excerpt(self.rounding)}")
        if self.bounds is not None and not isinstance(self.bounds, Box):
            raise InputError(f"the program's bounds must be a Box, not {excerpt(self.bounds)}")

    @property
    def format(self) -> Format:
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


def to_model(model: object) -> FloatModel:
    """A model as it is, or the default one in a format."""
    return model if isinstance(model, FloatModel) else FloatModel(model)
