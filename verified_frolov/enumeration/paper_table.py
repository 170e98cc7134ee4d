"""The node counts in Tables 1 and 2 of Suzuki and Yoshiki, arXiv:1612.05342, to compare with."""

import csv
import time
from collections.abc import Generator, Iterator, Sequence
from importlib.resources import files
from itertools import product
from typing import NamedTuple

from ..errors import whole_number
from ..lattices.chebyshev import chebyshev_lattice
from ..runtime import limits
from ..runtime.atomic import check_destination, to_path
from ..runtime.environment import guarded_steps
from .certificates.contents import write
from .counting import run_count
from .job import Job, Options
from .shards.run import ShardedRun


class Row(NamedTuple):
    """A certified count beside the paper's count, which is None if the paper has no such entry."""

    dim: int
    log2_scale: int
    count: int | None  # type: ignore[assignment]
    paper: int | None
    certified: bool
    seconds: float

    @property
    def differs(self) -> bool:
        return self.certified and self.paper is not None and self.count != self.paper


def published_counts() -> dict[tuple[int, int], int]:
    """The count for each dimension and log2 of the scale."""
    lines = files(__package__).joinpath("published.csv").read_text("ascii").splitlines()
    rows = csv.DictReader(lines)
    return {(int(row["dim"]), int(row["log2_scale"])): int(row["nodes"]) for row in rows}


def dimensions(chosen: Sequence[int]) -> list[int]:
    """Return the chosen dimensions in order, or the paper's if none was chosen."""
    return sorted(set(chosen) or {dim for dim, _ in published_counts()})


def recount(
    dims: Sequence[int],
    max_log2: int,
    *,
    threads: int | None,
    progress: bool,
    certificates: str | None = None,
) -> Iterator[Row]:
    """Certified counts for N = 2, ..., 2^max_log2; with no `dims`, in the paper's dimensions."""
    paper = published_counts()
    whole_number("the largest log2 of the scale", max_log2, 1, 4000)
    lattices = [chebyshev_lattice(dim) for dim in dimensions(dims)]
    options = Options(threads=threads, progress=progress)

    def check(m: int) -> None:
        for lattice in lattices:
            Job(lattice, lattice.cube(2**m), options).check_count()

    with limits.naming_a_size(lambda: range(max_log2, 0, -1), check, "`max_log2` {}"):
        check(max_log2)  # before the first row

    target = to_path(certificates) if certificates else None
    if target:
        check_destination(target)

    def rows() -> Generator[Row, None, None]:
        bundle = []
        for lattice, m in product(lattices, range(1, max_log2 + 1)):
            started = time.perf_counter()
            job = Job(lattice, lattice.cube(2**m), options)
            in_shards = ShardedRun(job) if target else None
            found, certificate = run_count(job, in_shards, started, certify=True)
            bundle += [certificate] if certificate else []
            published = paper.get((lattice.dim, m))
            yield Row(lattice.dim, m, found.count, published, found.certified, found.seconds)
        if target:
            write(target, bundle)

    return guarded_steps(rows())
