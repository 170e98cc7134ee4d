"""Exact and verified computation on Chebyshev-Frolov lattices.

>>> import verified_frolov as vf
>>> lattice = vf.chebyshev_lattice(4)
>>> vf.count(lattice, lattice.cube(2**24)).count
16777221
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

__all__ = [
    "Box",
    "Count",
    "InputError",
    "LimitError",
    "Points",
    "chebyshev_lattice",
    "count",
    "iter_points",
    "points",
]

# Names load on first use, so that `frolov --help` imports no numerical library.
_HOMES = {
    "Box": "lattices.box",
    "Count": "certify.counting",
    "InputError": "errors",
    "LimitError": "errors",
    "Points": "certify.listing",
    "chebyshev_lattice": "lattices.chebyshev",
    "count": "certify.counting",
    "iter_points": "certify.listing",
    "points": "certify.listing",
}

if TYPE_CHECKING:
    from .certify.counting import Count, count
    from .certify.listing import Points, iter_points, points
    from .errors import InputError, LimitError
    from .lattices.box import Box
    from .lattices.chebyshev import chebyshev_lattice
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
