"""The checks that statements share: assertions, and trial runs of the engines and the replay."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy

from ..enumeration.counting import count
from ..enumeration.points import points
from ..exact.box import Box
from ..floats.drift import RoundedBox
from ..floats.model import FloatModel
from ..lattices.chebyshev import chebyshev_lattice
from ..rounding.replay import Emulator

LEVELS = 3  # the highest level n of the trial runs
_TOLERANCE = 1e-9  # of a coordinate; no point of the boxes is that near a face
_MOST_LOOPS = 1e5


class RefutedError(Exception):
    """A check failed. The message names the place."""


def require(condition: bool, place: str) -> None:
    if not condition:
        raise RefutedError(place)


def require_equal(left: Sequence[Any], right: Sequence[Any], place: str) -> None:
    """Two rows agree entry by entry. Columns are counted from 1."""
    require(len(left) == len(right), f"{place}: {len(left)} entries against {len(right)}")
    for column, (a, b) in enumerate(zip(left, right, strict=True), 1):
        require(a == b, f"{place}, column {column}")


def require_identity(left: Any, right: Any, place: str) -> None:
    """Two sympy expressions agree once written as polynomials in exponentials and expanded."""
    difference = sympy.expand((left - right).rewrite(sympy.cos, sympy.exp))
    require(difference == 0, f"{place}: the sides differ by {difference}")


def _box(dim: int) -> Box:
    """Off the origin, and with unequal sides, so that no symmetry hides a slip."""
    return Box(
        [f"-{7 + i}/7" for i in range(dim)], [f"{31 + 3 * i % 7}/11 + 1/13" for i in range(dim)]
    )


def require_engine(engine: str, max_n: int) -> None:
    """Require an engine to find the same points as the arb engine, on small trial boxes."""
    for n in range(1, min(max_n, LEVELS) + 1):
        lattice, box = chebyshev_lattice(2**n), _box(2**n)
        place = f"of the {engine} engine at n = {n}"
        truth = sorted(points(lattice, box, engine="arb").k.tolist())
        found = points(lattice, box, engine=engine)
        require(sorted(found.k.tolist()) == truth, f"the vectors {place}")
        require(count(lattice, box, engine=engine).count == len(truth), f"the count {place}")
        misses = np.abs(found.x - found.k @ lattice.generator.T)
        require(bool(misses.max() < _TOLERANCE), f"the coordinates {place}")


def require_replay(max_n: int) -> None:
    """Require the emulated float run to reach exactly the true points of small trial boxes."""
    for n in range(1, min(max_n, LEVELS) + 1):
        lattice, box = chebyshev_lattice(2**n), _box(2**n)
        truth = set(map(tuple, points(lattice, box, engine="arb").k.tolist()))
        emulator = Emulator(RoundedBox(box, FloatModel("float64")))
        require(emulator.run_whole(_MOST_LOOPS) == truth, f"the emulated run at n = {n}")
        require(all(emulator.replay(k).is_reached for k in truth), f"the replay at n = {n}")
