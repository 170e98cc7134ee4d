"""The region of the totally positive elements with one trace, or with all traces up to a bound."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..errors import InputError, concerning, excerpt
from .convert import to_real
from .pickling import Versioned


@dataclass(frozen=True, kw_only=True)
class Slice(Versioned):
    """The points whose coordinates are all positive, and add up to a given trace.

    In the lattice of a ring or an ideal, these are the totally positive elements of that trace.
    `count`, `points`, `iter_points` and `write_points` take a slice in place of a box.

    Args:
        trace: The trace, as an exact rational number or as text such as "10^5".
        max_trace: In place of that, a bound: all traces up to it are taken, itself included.

    Raises:
        InputError: There is not exactly one of the two, or it is not a positive rational number.

    See Also:
        totally_positive: Lists the points of a slice in one call.

    Examples:
        >>> from verified_frolov import count, field_lattice
        >>> count(field_lattice("x^2-5").dual(), Slice(trace=10**5)).count
        223607
    """

    trace: Any = None
    max_trace: Any = None

    def __post_init__(self) -> None:
        if (self.trace is None) == (self.max_trace is None):
            raise InputError("give `trace` or `max_trace`, and not both")
        name = "max_trace" if self.trace is None else "trace"
        with concerning(f"`{name}`"):
            exact = to_real(given := getattr(self, name)).rational
        if exact is None or exact <= 0:
            raise InputError(f"`{name}` must be a positive rational number, not {excerpt(given)}")
        object.__setattr__(self, name, Fraction(int(exact.p), int(exact.q)))


def trace_range(region: Slice) -> tuple[Fraction, Fraction]:
    return region.trace or Fraction(0), region.trace or region.max_trace
