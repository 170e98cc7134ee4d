# The public names. Type checkers read them here, and so does __init__.py, which loads them late.
from . import plots as plots
from .cubature.estimates import Estimate as Estimate
from .cubature.integration import integrate as integrate
from .cubature.rule import FrolovRule as FrolovRule
from .cubature.worst_case.any_nodes import worst_case_error as worst_case_error
from .enumeration.certificates.checking import Check as Check
from .enumeration.certificates.checking import check_certificate as check_certificate
from .enumeration.counting import Count as Count
from .enumeration.counting import count as count
from .enumeration.listing import Points as Points
from .enumeration.points import iter_points as iter_points
from .enumeration.points import points as points
from .errors import InputError as InputError
from .errors import LimitError as LimitError
from .errors import UndecidedError as UndecidedError
from .errors import VerificationError as VerificationError
from .errors import WorkerError as WorkerError
from .exact.box import Box as Box
from .floats.model import FloatModel as FloatModel
from .lattices.chebyshev import chebyshev_lattice as chebyshev_lattice
from .lattices.polynomial import polynomial_lattice as polynomial_lattice
from .rounding.auditing import Audit as Audit
from .rounding.auditing import audit as audit
from .rounding.boundary import closest_points as closest_points
from .rounding.boundary import scale_interval as scale_interval
from .rounding.comparison.comparing import Comparison as Comparison
from .rounding.comparison.comparing import compare as compare
from .rounding.margins import BoundaryPoint as BoundaryPoint
from .rounding.miscounts import Miscount as Miscount
from .rounding.searches import RequiredBits as RequiredBits
from .rounding.searches import required_bits as required_bits
from .symbolic.radicals import sympy_matrices as sympy_matrices
from .symbolic.statements import prove as prove

__version__: str
