"""The node counts in Tables 1 and 2 of Suzuki and Yoshiki, arXiv:1612.05342, to compare with."""

import csv
import os
import time
from collections.abc import Generator, Iterator, Sequence
from importlib.resources import files
from itertools import product
from typing import Any

from ..choices import PAPER_DIMS
from ..errors import whole_number
from ..lattices.chebyshev import chebyshev_lattice
from ..runtime import limits
from ..runtime.atomic import check_destination, to_path
from ..runtime.environment import guarded, guarded_steps
from .certificates.contents import write
from .counting import run_count
from .job import Job, Options
from .shards.run import ShardedRun


def published_counts() -> dict[tuple[int, int], int]:
    """The count for each dimension and log2 of the scale."""
    lines = files(__package__).joinpath("published.csv").read_text("ascii").splitlines()
    rows = csv.DictReader(lines)
    return {(int(row["dim"]), int(row["log2_scale"])): int(row["nodes"]) for row in rows}


@guarded
def paper_table(
    dims: Sequence[int] = PAPER_DIMS,
    max_log2: int = 30,
    *,
    certificates: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Iterator[dict[str, Any]]:
    """Certify the node counts of Suzuki and Yoshiki's tables, and set theirs beside them.

    Args:
        dims: The dimensions. The default is the paper's five.
        max_log2: The scales are N = 2, 4, ..., 2^max_log2.
        certificates: A file that gets the certificates of all the counts, after the last row.
        threads: How many threads to use. The default is all cores.
        progress: Whether to show a progress bar on standard error.

    Returns:
        An iterator that counts a row at a time. A row is a dictionary of `dim`, `log2_scale`, our
            `count`, the count of the `paper` or None, `certified` and `seconds`.

    Raises:
        InputError: An argument is invalid, or the file cannot be written.
        LimitError: The largest count is past a limit.

    See Also:
        count: A single count.

    References:
        K. Suzuki and T. Yoshiki, Enumeration of the Chebyshev-Frolov lattice points in
        axis-parallel boxes, Hiroshima Math. J. 49 (2019), 139-159, Tables 1 and 2.

    Examples:
        >>> [(row["count"], row["paper"]) for row in paper_table([4], 4)]
        [(5, 5), (5, 5), (11, 11), (15, 15)]
    """
    paper = published_counts()
    whole_number("the largest log2 of the scale", max_log2, 1, 4000)
    lattices = [chebyshev_lattice(dim) for dim in dims]
    options = Options(threads=threads, progress=progress)

    def check(m: int) -> None:
        for lattice in lattices:
            Job(lattice, lattice.cube(2**m), options).check_count()

    with limits.naming_a_size(lambda: range(max_log2, 0, -1), check, "`max_log2` {}"):
        check(max_log2)  # before the first row

    target = to_path(certificates) if certificates else None
    if target:
        check_destination(target)

    def rows() -> Generator[dict[str, Any], None, None]:
        bundle = []
        for lattice, m in product(lattices, range(1, max_log2 + 1)):
            started = time.perf_counter()
            job = Job(lattice, lattice.cube(2**m), options)
            in_shards = ShardedRun(job) if target else None
            found, certificate = run_count(job, in_shards, started, certify=True)
            bundle += [certificate] if certificate else []
            counts = {"count": found.count, "paper": paper.get((lattice.dim, m))}
            outcome = {"certified": found.certified, "seconds": found.seconds}
            yield {"dim": lattice.dim, "log2_scale": m, **counts, **outcome}
        if target:
            write(target, bundle)

    return guarded_steps(rows())
