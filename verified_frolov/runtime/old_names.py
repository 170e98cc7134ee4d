"""The modules that earlier releases had, so that the results they pickled still load.

A pickle names the module of each class that it holds. When such a class moves, its old module
gets a row here.
"""

import sys
from importlib import import_module
from types import ModuleType

_MOVED = {  # since release 0.2.0
    "certificates.checking": "enumeration.certificates.checking",
    "certify.listing": "enumeration.listing",
    "counts.counting": "enumeration.counting",
    "engines.floating.drift": "floats.drift",
    "engines.floating.formats": "floats.formats",
    "engines.floating.model": "floats.model",
    "files.comparison": "rounding.comparison.comparing",
    "lattices.box": "exact.box",
    "rounding.selfcheck": "rounding.auditing",
}
_GONE = ("certificates", "certify", "counts")  # the packages that held some of those


class _Forwarder(ModuleType):
    """Stands in for an old module, and looks up each class in the new one."""

    def __init__(self, name: str, home: str) -> None:
        super().__init__(name)
        self._home = home

    def __getattr__(self, name: str) -> object:
        if not name[:1].isupper():  # tools that scan all modules must not make us import any
            raise AttributeError(f"{self.__name__} has moved to {self._home}")
        return getattr(import_module(self._home), name)


def register(package: str) -> None:
    """Put a stand-in for each old module of `package` into `sys.modules`."""
    for name in _GONE:
        sys.modules[f"{package}.{name}"] = ModuleType(f"{package}.{name}")
    for old, new in _MOVED.items():
        sys.modules[f"{package}.{old}"] = _Forwarder(f"{package}.{old}", f"{package}.{new}")
