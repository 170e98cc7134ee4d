"""The paper's own check: enumerate a box of twice the volume, and keep what lies in the box."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..certify.job import Job
from ..certify.listing import Listing
from ..certify.options import Options
from ..engines.floating.drift import RoundedBox
from ..exact.functions import root
from ..exact.real import rational
from ..lattices.box import Box
from .miscounts import Miscount
from .replay import Emulator, exact_value


@dataclass(frozen=True, kw_only=True)
class SelfCheck:
    """The outcome of the paper's check, which compares two float counts.

    Attributes:
        count: The points of the doubled box whose float coordinates lie in the rounded box.
        passes: Whether that equals the float count.
        shared: On how many of the miscounted points it makes the same mistake. Not even comparing
            the two sets of points would reveal those.
    """

    count: int
    passes: bool
    shared: int


class SelfChecker:
    def __init__(self, rounded: RoundedBox, threads: int, progress: bool) -> None:
        box, self._rounded = rounded.box, rounded
        growth = (root(rational(2), rounded.dim) - 1) / 2
        sides = [(b, c, (c - b) * growth) for b, c in zip(box.lower, box.upper, strict=True)]
        doubled = Box([b - g for b, _, g in sides], [c + g for _, c, g in sides])
        model = replace(rounded.model, bounds=None)
        self._emulator = Emulator(RoundedBox(doubled, model))
        options = Options(engine=model, threads=threads, progress=progress)
        self._listing = Listing(Job(rounded.lattice, doubled, options))

    def run(self, float_count: int, wrong: Sequence[Miscount]) -> SelfCheck:
        lower, upper = np.array([self._rounded.lower, self._rounded.upper], float)
        self._listing.place()
        blocks = self._listing.stream(self._listing.coordinates)
        count = sum(int(np.all((lower <= x) & (x <= upper), axis=1).sum()) for x in blocks)
        shared = 0
        for point in wrong:
            run = self._emulator.replay(point.k)
            x = np.array([exact_value(entry) for entry in run.point], float)
            kept = run.stop() is None and bool(np.all((lower <= x) & (x <= upper)))
            shared += kept != point.inside
        return SelfCheck(count=count, passes=count == float_count, shared=shared)
