"""The names that earlier releases had, for modules and for arguments.

A pickle names the module of each class that it holds. When such a class moves, its old module
gets a row here.
"""

import sys
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from inspect import signature
from types import ModuleType
from typing import Any, TypeVar, cast

from ..errors import InputError

F = TypeVar("F", bound=Callable[..., Any])

_MOVED = {
    "certificates.checking": "enumeration.certificates.checking",
    "certify.listing": "enumeration.listing",
    "counts.counting": "enumeration.counting",
    "cubature.rule": "cubature.frolov_rule",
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


def formerly(
    old: str, new: str, default: object = None, convert: Callable[[Any], Any] = lambda value: value
) -> Callable[[F], F]:
    """Let a function go on taking its argument `new` by the `old` name, which had this default."""

    def decorate(function: F) -> F:
        @wraps(function)
        def renamed(*arguments: Any, **options: Any) -> Any:
            if (value := options.pop(old, default)) is not default:
                given = signature(function).bind_partial(*arguments, **options).arguments
                if given.get(new) is not None:
                    raise InputError(f"{old} is an older name for {new}: give one, not both")
                options[new] = convert(value)
            return function(*arguments, **options)

        vars(renamed)["old_name"] = old, new, default
        return cast(F, renamed)

    return decorate
