"""Exact and verified computation on Chebyshev-Frolov lattices.

>>> import verified_frolov as vf
>>> lattice = vf.chebyshev_lattice(4)
>>> vf.count(lattice, lattice.cube(2**24)).count
16777221
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .runtime import source as _source  # noqa: F401 (it notes the files before others load)
from .runtime.forking import LOADING as _LOADING

__version__ = "0.3.0"

__all__ = [
    "Audit",
    "BoundaryPoint",
    "Box",
    "Check",
    "Comparison",
    "Count",
    "Estimate",
    "FloatModel",
    "FrolovRule",
    "InputError",
    "LimitError",
    "Miscount",
    "Points",
    "RequiredBits",
    "UndecidedError",
    "VerificationError",
    "WorkerError",
    "audit",
    "chebyshev_lattice",
    "check_certificate",
    "closest_points",
    "compare",
    "count",
    "integrate",
    "iter_points",
    "points",
    "polynomial_lattice",
    "prove",
    "required_bits",
    "scale_interval",
    "sympy_matrices",
    "worst_case_error",
]

# Names load on first use, so that `frolov --help` imports no numerical library.
_HOMES = {
    "Audit": "rounding.auditing",
    "BoundaryPoint": "rounding.margins",
    "Box": "lattices.box",
    "Check": "certificates.checking",
    "Comparison": "files.comparison",
    "Count": "counts.counting",
    "Estimate": "cubature.estimates",
    "FloatModel": "engines.floating.model",
    "FrolovRule": "cubature.rule",
    "InputError": "errors",
    "LimitError": "errors",
    "Miscount": "rounding.miscounts",
    "Points": "certify.listing",
    "RequiredBits": "rounding.searches",
    "UndecidedError": "errors",
    "VerificationError": "errors",
    "WorkerError": "errors",
    "audit": "rounding.auditing",
    "chebyshev_lattice": "lattices.chebyshev",
    "check_certificate": "certificates.checking",
    "closest_points": "rounding.boundary",
    "compare": "files.comparison",
    "count": "counts.counting",
    "integrate": "cubature.integration",
    "iter_points": "certify.listing",
    "points": "certify.listing",
    "polynomial_lattice": "lattices.polynomial",
    "prove": "symbolic.statements",
    "required_bits": "rounding.searches",
    "scale_interval": "rounding.boundary",
    "sympy_matrices": "symbolic.radicals",
    "worst_case_error": "cubature.worst_case.any_nodes",
}

if TYPE_CHECKING:
    from .certificates.checking import Check, check_certificate
    from .certify.listing import Points, iter_points, points
    from .counts.counting import Count, count
    from .cubature.estimates import Estimate
    from .cubature.integration import integrate
    from .cubature.rule import FrolovRule
    from .cubature.worst_case.any_nodes import worst_case_error
    from .engines.floating.model import FloatModel
    from .errors import InputError, LimitError, UndecidedError, VerificationError, WorkerError
    from .files.comparison import Comparison, compare
    from .lattices.box import Box
    from .lattices.chebyshev import chebyshev_lattice
    from .lattices.polynomial import polynomial_lattice
    from .rounding.auditing import Audit, audit
    from .rounding.boundary import closest_points, scale_interval
    from .rounding.margins import BoundaryPoint
    from .rounding.miscounts import Miscount
    from .rounding.searches import RequiredBits, required_bits
    from .symbolic.radicals import sympy_matrices
    from .symbolic.statements import prove
else:

    def __getattr__(name: str) -> object:
        if name == "plots":
            return import_module(".plots", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        with _LOADING:
            return getattr(import_module(f".{_HOMES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
