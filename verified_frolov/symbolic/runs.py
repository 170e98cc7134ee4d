"""Whole engines, compiled kernels and all, against Algorithm 2 in balls.

Symbols reach single formulas. These runs reach what lies between them: constants, and the wiring.
"""

import numpy as np

from ..certify.listing import points
from ..counts.counting import count
from ..engines.floating.drift import RoundedBox
from ..engines.floating.model import FloatModel
from ..lattices.box import Box
from ..lattices.chebyshev import chebyshev_lattice
from ..rounding.replay import Emulator
from .checks import require

LEVELS = 3
_TOLERANCE = 1e-9  # of a coordinate; no point of the boxes is that near a face
_MOST_LOOPS = 1e5


def _box(dim: int) -> Box:
    """Off the origin, and with unequal sides, so that no symmetry hides a slip."""
    return Box(
        [f"-{7 + i}/7" for i in range(dim)], [f"{31 + 3 * i % 7}/11 + 1/13" for i in range(dim)]
    )


def require_engine(engine: str, max_n: int) -> None:
    for n in range(1, min(max_n, LEVELS) + 1):
        lattice, box, place = (
            chebyshev_lattice(2**n),
            _box(2**n),
            f"of the {engine} engine at n = {n}",
        )
        truth = sorted(points(lattice, box, engine="arb").k.tolist())
        found = points(lattice, box, engine=engine)
        require(sorted(found.k.tolist()) == truth, f"the vectors {place}")
        require(count(lattice, box, engine=engine).count == len(truth), f"the count {place}")
        misses = np.abs(found.x - found.k @ lattice.generator.T)
        require(bool(misses.max() < _TOLERANCE), f"the coordinates {place}")


def require_replay(max_n: int) -> None:
    for n in range(1, min(max_n, LEVELS) + 1):
        lattice, box = chebyshev_lattice(2**n), _box(2**n)
        truth = set(map(tuple, points(lattice, box, engine="arb").k.tolist()))
        emulator = Emulator(RoundedBox(box, FloatModel("float64")))
        require(emulator.run_whole(_MOST_LOOPS) == truth, f"the emulated run at n = {n}")
        require(all(emulator.replay(k).stop() is None for k in truth), f"the replay at n = {n}")
