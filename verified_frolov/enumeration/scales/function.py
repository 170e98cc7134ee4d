"""The counting function of a lattice, and its inverse."""

import itertools
import math
from bisect import bisect_right
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...engines.interface import Use
from ...errors import InputError
from ...exact.convert import Number, to_integer
from ...lattices.base import Lattice, check_lattice
from ...runtime import limits
from ...runtime.environment import guarded
from ..job import Job, Options
from .windows import ScaleRange, Window, windows

_LEAST_SEARCH, _MOST_SEARCH = 2**4, 2**17  # scales on each side of a guess
_SMALL_BUDGET, _SMALL_DIM = 2**12, 8  # for which some dozen counts need no compiled code


def _by_bisection(lattice: Lattice, budget: int, high: int, threads: int | None) -> int:
    """`largest_scale` from single counts. The scale 1 must fit, and `high` is a first guess."""
    options = Options(threads=threads, use=Use.ONE_OFF)

    def count_at(scale: int) -> int:
        return Job(lattice, lattice.cube(scale), options).count()

    while count_at(high) <= budget:
        high *= 2
    return bisect_right(range(1, high), budget, key=count_at)


@guarded
def counting_function(
    lattice: Lattice,
    first: Number,
    last: Number,
    *,
    threads: int | None = None,
    progress: bool = False,
) -> NDArray[np.int64]:
    """The certified number of points in the cube of every integer scale N in a range.

    One pass over the points gives all the counts, since a point that enters the cube at some scale
    stays in it at every larger one. Points on a face are counted, as in `count`. A narrow range at
    a large scale costs about one count, and the points between its two cubes.

    Args:
        lattice: Any lattice of the package.
        first: The first scale, an integer from 1 on. Text such as "2^20" is read exactly.
        last: The last scale, which is included.
        threads: How many threads to use. The default is all cores.
        progress: Whether to show a bar on standard error.

    Returns:
        An int64 array of length `last - first + 1`. Entry i is the count at the scale `first + i`.

    Raises:
        InputError: A scale is not a positive integer, or `last` is below `first`.
        LimitError: The array would not fit the memory, or the largest cube is past a limit.

    See Also:
        count: The count at one scale, or in any box.
        largest_scale: The inverse of this function.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> counting_function(chebyshev_lattice(2), 1, 10).tolist()
        [1, 3, 5, 5, 5, 7, 7, 7, 11, 11]
    """

    def plan(scales: ScaleRange) -> Iterator[Window]:
        limits.check_memory(math.log2(8 * scales.size))
        return windows(scales)

    scales = ScaleRange(lattice, first, last, threads, progress)
    pending, counts = scales.planned(plan), np.empty(scales.size, np.int64)
    for window in pending:
        start = window.first - scales.first
        counts[start : start + len(window.gains)] = window.counts()
    return counts


@guarded
def largest_scale(lattice: Lattice, max_nodes: Number, *, threads: int | None = None) -> int:
    """The greatest integer scale N whose cube holds at most `max_nodes` points.

    The cube of scale N holds only about N points, so use this function when you have a budget. It
    takes the time of a few counts.

    Args:
        lattice: Any lattice of the package.
        max_nodes: The budget, a positive integer. Text such as "10^12" is read exactly.
        threads: How many threads to use. The default is all cores.

    Returns:
        The scale. It is proved that its cube is within the budget, and that the next one is not.

    Raises:
        InputError: Even the cube of scale 1 holds more points than that.
        LimitError: A count of that size is past a limit.

    See Also:
        counting_function: The counts at all scales of a range.

    Examples:
        >>> from verified_frolov import chebyshev_lattice, count
        >>> lattice = chebyshev_lattice(16)
        >>> scale = largest_scale(lattice, 10_000)
        >>> [count(lattice, lattice.cube(n)).count for n in (scale, scale + 1)]
        [9979, 10011]
    """
    check_lattice(lattice)
    budget = to_integer("`max_nodes`", max_nodes, least=1)

    def check(size: int) -> None:
        Job(lattice, lattice.cube(size), Options(threads=threads)).check_count()

    with limits.naming_a_size(
        limits.powers_below(budget), lambda m: check(2**m), "`max_nodes` 2^{}"
    ):
        check(budget)
    fewest = Job(lattice, lattice.cube(1), Options(threads=threads)).count()
    if fewest > budget:
        raise InputError(f"`max_nodes` is {budget}, but even the scale 1 has {fewest} nodes")
    # In a very skew lattice even a large budget is spent within a few scales.
    if (budget <= _SMALL_BUDGET or budget <= _LEAST_SEARCH * fewest) and lattice.dim <= _SMALL_DIM:
        return _by_bisection(lattice, budget, budget // fewest, threads)
    # The answer is at least `low`, and below `high` once a cube is known to be over the budget.
    low, high, guess = 1, None, max(1, budget // fewest if lattice.dim > 32 else budget)
    reach = min(max(_LEAST_SEARCH, math.isqrt(budget) // 8), _MOST_SEARCH)
    for step in itertools.count():
        first = max(low, guess - reach)
        last = guess + reach if high is None else min(guess + reach, high)
        (window,) = windows(ScaleRange(lattice, first, last, threads, progress=False))
        if window.count(0) > budget:
            high, scale, found = first, first, window.count(0)
        elif window.count(-1) <= budget:
            low, scale, found = last, last, window.count(-1)
        else:
            return first + int(window.gains.searchsorted(budget - window.base, "right")) - 1
        guess = scale * budget // found  # the count is nearly in proportion to the scale
        if high is not None and (step % 3 == 2 or not low <= guess <= high):
            guess = (low + high) // 2
    raise AssertionError
