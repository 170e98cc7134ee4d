"""Pickling results: a versioned state for each, and FLINT's balls with no bit changed."""

import copyreg
from dataclasses import fields
from typing import Any, cast

from flint import acb, arb, arb_mat

from ..errors import InputError

Dyadic = tuple[int, int]  # a mantissa and an exponent


class Versioned:
    """A result that is pickled as a few public values, so that its insides are free to change.

    Releases up to 0.3.0 pickled the object's own attributes. That state counts as version 0.
    """

    _VERSION = 1

    def _state(self) -> dict[str, Any]:
        """By default the result is a dataclass, and its state is its fields."""
        return {field.name: getattr(self, field.name) for field in fields(cast(Any, self))}

    def _restore(self, state: dict[str, Any], version: int) -> None:
        vars(self).update(state)

    def __getstate__(self) -> dict[str, Any]:
        return {"version": self._VERSION, **self._state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        if (version := state.pop("version", 0)) > self._VERSION:
            raise InputError(f"this {type(self).__name__} was pickled by a later release")
        self._restore(state, version)


def _dyadic(point: arb) -> Dyadic:
    mantissa, exponent = point.man_exp()
    return int(mantissa), int(exponent)


def restore_ball(middle: Dyadic, radius: Dyadic) -> arb:
    mantissa, exponent = radius
    # arb rounds a radius up to the next 30-bit number, so give it one that is just too small.
    return arb(middle, ((mantissa << 80) - 1, exponent - 80) if mantissa else 0)


def restore_unbounded(middle: Dyadic | str, is_infinitely_wide: bool) -> arb:
    """A ball whose middle is "inf", "-inf" or "nan", or whose radius is infinite."""
    return arb(arb(middle), arb.pos_inf() if is_infinitely_wide else 0)


def _reduce_ball(ball: arb) -> tuple[Any, ...]:
    middle, radius = ball.mid(), ball.rad()
    if ball.is_finite():
        return restore_ball, (_dyadic(middle), _dyadic(radius))
    centre = _dyadic(middle) if middle.is_finite() else str(float(middle))
    return restore_unbounded, (centre, not radius.is_finite())


def register() -> None:
    """Teach pickle FLINT's types, except any that the user's program has already registered.

    copyreg's table serves the whole process, so we must not overwrite the program's choice.
    """
    reducers: dict[type, Any] = {
        arb: _reduce_ball,
        acb: lambda z: (acb, (z.real, z.imag)),
        arb_mat: lambda m: (arb_mat, (m.nrows(), m.ncols(), m.entries())),
    }
    for kind, reducer in reducers.items():
        if kind not in copyreg.dispatch_table:
            copyreg.pickle(kind, reducer)
