"""The errors that the package raises, and checks of plain arguments."""

from numbers import Integral


class InputError(ValueError):
    """The input is malformed or meaningless. The message names the cause."""


class LimitError(InputError):
    """The job is past a stated limit of size, work or memory."""


class SetupError(InputError):
    """The process cannot be trusted to compute: a library, or the floating-point mode, is off."""


class UndecidedError(ArithmeticError):
    """The result depends on a comparison that cannot be decided."""


class VerificationError(Exception):
    """Two results that must agree do not. Neither can be trusted."""


class WorkerError(RuntimeError):
    """An executor could not finish its shards. A checkpoint keeps those that it did."""


def excerpt(value: object, length: int = 40) -> str:
    """A value as one short line, for a message."""
    try:
        text = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    except ValueError:  # Python will not print an integer of over 4300 digits
        return "with thousands of digits"
    return text if len(text) <= length else f"{text[: length - 13]}...{text[-10:]}"


def whole_number(name: str, value: object, least: int, most: int) -> int:
    """The argument `name` as an int, checked against its range."""
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    raise InputError(f"{name} must be an integer from {least} to {most}, not {excerpt(value)}")
