"""The limits on a job, checked before it starts and watched while it runs. No proof needs them."""

import math
import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from ..errors import InputError, LimitError, UndecidedError, excerpt
from . import machine

T = TypeVar("T")

MAX_JOIN_STEPS = 1e14
MAX_ARB_STEPS = 1e9
MAX_FLOAT_STEPS = 1e13
MAX_SPHERE_STEPS = 1e13
MAX_LISTED = 1e13
MAX_DOUBTFUL = 1e6
MAX_REPLAYED = 1e9
MAX_REPORTED = 1e6
MAX_DRAWN = 1e6
MAX_MEMORY = 16 * 2**30
_OVERRUN = 2  # a running job is not thrown away for passing a limit on work by less
_FITS = " would fit"
_LIBRARIES = 300 * 2**20  # the bytes that Python and its libraries take
_USABLE_SHARE = 0.75  # of the memory; a process that passes a cgroup's limit is killed
_SMALLEST_BUDGET = 2**16
_LARGEST_BUDGET = 2**62  # more than any machine has, and the system's limits are 64-bit integers


def memory_limit() -> int:
    """The default memory limit in bytes: 16 GiB, or less on a small machine or in a cgroup."""
    limit = min(MAX_MEMORY, _USABLE_SHARE * machine.physical_memory())
    if (allowed := machine.cgroup_memory()) < math.inf:
        limit = min(limit, table_memory(int(_USABLE_SHARE * allowed)))
    return int(limit)


def _rounded(log_amount: float) -> str:
    if log_amount < 1000:
        return f"{2**log_amount:.3g}".replace("e+0", "e").replace("e+", "e")
    return f"1e{log_amount * math.log10(2):.0f}"


def refusal(kind: str, log_amount: float, limit: float, unit: str, advice: str = "") -> LimitError:
    """The error for a job that needs about 2^log_amount of `unit`, which is past `limit`."""
    return LimitError(
        f"this job is past the {kind} limit: about {_rounded(log_amount)} {unit}, "
        f"against at most {_rounded(math.log2(limit))}{advice}"
    )


def check(kind: str, log_amount: float, limit: float, unit: str, advice: str = "") -> None:
    """Refuse a job whose estimate, 2^log_amount, is past the limit."""
    if log_amount > math.log2(limit):
        raise refusal(kind, log_amount, limit, unit, advice)


class Meter:
    """Adds up the work of a running job, whose estimate from volumes may have been far too low."""

    def __init__(self, limit: float, unit: str) -> None:
        self._limit, self._unit, self._total = limit, unit, 0.0

    def add(self, amount: float) -> None:
        self._total += amount
        if self._total > _OVERRUN * self._limit:
            raise refusal("work", math.log2(self._total), self._limit, f"{self._unit} so far")


@contextmanager
def naming_a_size(
    sizes: Callable[[], Sequence[int]], plan: Callable[[int], object], name: str
) -> Iterator[None]:
    """If the block is refused for a limit, add to the message a size that would fit.

    `sizes` gives the candidates, the largest first. `plan` makes the block's checks for one of
    them, and `name` is its description, with {} for the candidate.
    """

    def fits(size: int) -> bool:
        try:
            plan(size)
        except (InputError, UndecidedError):
            return False
        return True

    try:
        yield
    except LimitError as error:
        candidates = () if str(error).endswith(_FITS) else sizes()  # an inner block has named one
        place = bisect_left(candidates, True, key=fits)  # this ends on one that was tried
        if place == len(candidates):
            raise
        raise LimitError(f"{error}; {name.format(candidates[place])}{_FITS}") from None


def powers_below(size: int) -> Callable[[], range]:
    """The candidates for `naming_a_size`: the exponents of the powers of two below `size`."""
    return lambda: range((size - 1).bit_length() - 1, -1, -1)


def collected(items: Iterable[T], item_bytes: int, advice: str) -> list[T]:
    """The items as a list, which is refused once it outgrows the memory."""
    listed, most = list[T](), memory_limit() // item_bytes
    for item in items:
        listed.append(item)
        if len(listed) > most:
            check_memory(math.log2(len(listed) * item_bytes), advice)
    return listed


def to_bytes(size: object) -> int | None:
    """A memory budget: a number of bytes, or text such as "512M" or "2GiB"."""
    if size is None:
        return None
    found = re.fullmatch(r"\s*([0-9]{1,18}\.?[0-9]{0,9})\s*(?:([KMGT])I?)?B?\s*", str(size).upper())
    amount = int(float(found[1]) * 1024 ** " KMGT".index(found[2] or " ")) if found else 0
    if amount < _SMALLEST_BUDGET:
        raise InputError(f"the memory budget must be at least 64K, such as 2G, not {excerpt(size)}")
    return min(amount, _LARGEST_BUDGET)


def table_memory(budget: int | None) -> int:
    """The bytes of a process's budget that remain for tables once the libraries are loaded."""
    return memory_limit() if budget is None else max(budget - _LIBRARIES, budget // 4)


def check_memory(log_bytes: float, advice: str = "", memory: int | None = None) -> None:
    """Refuse a job that needs 2^log_bytes bytes, if that is past `memory` or the default limit."""
    check("memory", log_bytes - 30, (memory or memory_limit()) / 2**30, "GiB", advice)


def check_doubtful(log_amount: float, most: float = MAX_DOUBTFUL) -> None:
    """Refuse a job that would leave about 2^log_amount doubtful points, if that is past `most`."""
    advice = "; use more bits, or tighter bounds"
    check("precision", log_amount, most, "points too near a face to tell", advice)
