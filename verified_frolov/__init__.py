"""Exact and verified computation on Chebyshev-Frolov lattices.

>>> import verified_frolov as vf
>>> lattice = vf.chebyshev_lattice(4)
>>> vf.count(lattice, lattice.cube(2**24)).count
16777221
"""

import lazy_loader as _lazy_loader

from .runtime import locks as _locks
from .runtime import old_names as _old_names
from .runtime import source as _source  # noqa: F401 (it notes the files before others load)

__version__ = "0.4.0"

# __init__.pyi lists the public names. Each loads on first use, so that `frolov --help` imports no
# numerical library.
_load, _, _names = _lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name != "plots"]

_old_names.register(__name__)


def __getattr__(name: str) -> object:
    with _locks.LOADING:
        return _load(name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
