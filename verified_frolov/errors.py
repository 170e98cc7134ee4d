"""The errors that the package raises, and checks of plain arguments."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from numbers import Integral


class InputError(ValueError):
    """An argument or a file is malformed or meaningless. The message names the cause."""


class LimitError(InputError):
    """The job is past a stated limit of size, work or memory. The message names the limit."""


class SetupError(InputError):
    """A library or the floating-point mode of this process cannot be trusted."""


class UndecidedError(ArithmeticError):
    """The result depends on a comparison that cannot be decided.

    For example, a lattice point may lie inside the ball that was given as a bound of the box.
    """


class VerificationError(Exception):
    """Two results that must agree are different, so neither result can be trusted."""


class WorkerError(RuntimeError):
    """An executor could not finish its shards. A checkpoint keeps the finished shards."""


def excerpt(value: object, length: int = 40) -> str:
    """A value as one short line, for a message."""
    try:
        text = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    except ValueError:  # Python will not print an integer of over 4300 digits
        return "with thousands of digits"
    return text if len(text) <= length else f"{text[: length - 13]}...{text[-10:]}"


@contextmanager
def concerning(subject: str) -> Iterator[None]:
    """Begin the message of any InputError in the block with its subject."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{subject}: {error}") from None


def whole_number(name: str, value: object, least: int, most: int) -> int:
    """The argument `name` as an int, checked against its range."""
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    raise InputError(f"{name} must be an integer from {least} to {most}, not {excerpt(value)}")


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """The argument `name`, checked against its choices."""
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} must be one of {', '.join(choices)}, not {excerpt(value)}")
