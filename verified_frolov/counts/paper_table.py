"""The node counts in Tables 1 and 2 of Suzuki and Yoshiki, arXiv:1612.05342, to compare with."""

import csv
import json
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from importlib.resources import files
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ..atomic import check_destination, to_path
from ..certificates.contents import write
from ..certify.job import Job
from ..certify.options import Options
from ..errors import whole_number
from ..lattices.chebyshev import chebyshev_lattice
from .counting import count


class Row(NamedTuple):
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
    """Those chosen, in order, or else the paper's."""
    return sorted(set(chosen) or {dim for dim, _ in published_counts()})


def recount(
    dims: Sequence[int],
    max_log2: int,
    threads: int | None,
    progress: bool,
    certificates: str | None = None,
) -> Iterator[Row]:
    """Certified counts for N = 2, ..., 2^max_log2; with no `dims`, in the paper's dimensions."""
    paper = published_counts()
    whole_number("the largest log2 of the scale", max_log2, 1, 4000)
    lattices = [chebyshev_lattice(dim) for dim in dimensions(dims)]
    for lattice in lattices:  # refuse a table past the limits before its first row
        Job(lattice, lattice.cube(2**max_log2), Options(threads=threads)).counter(symmetric=True)

    target = to_path(certificates) if certificates else None
    if target:
        check_destination(target)

    def rows() -> Iterator[Row]:
        bundle = []
        with TemporaryDirectory() if target else nullcontext() as folder:
            one = Path(folder, "one.json") if folder else None
            for lattice, m in product(lattices, range(1, max_log2 + 1)):
                found = count(
                    lattice, lattice.cube(2**m), threads=threads, progress=progress, certificate=one
                )
                if one and found.certified:
                    bundle.append(json.loads(one.read_bytes()))
                yield Row(
                    lattice.dim,
                    m,
                    found.count,
                    paper.get((lattice.dim, m)),
                    found.certified,
                    found.seconds,
                )
        if target:
            write(target, bundle)

    return rows()
