"""The structure of an expression, as an object that compares by identity.

Text cannot serve: a root of x^2 - 2 and the number under its square root print alike.
"""

from collections.abc import Hashable
from weakref import WeakValueDictionary


class Structure:
    """Stands for one operation, with one datum, on operands of given structures."""


_KNOWN: WeakValueDictionary[Hashable, Structure] = WeakValueDictionary()


def structure_of(op: str, datum: Hashable, operands: tuple[Structure, ...]) -> Structure:
    """One object for equal arguments, and never for unequal ones.

    Two threads may race to make two. That loses a simplification, and nothing else.
    """
    return _KNOWN.setdefault((op, datum, operands), Structure())
