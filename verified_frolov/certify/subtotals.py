"""What an engine and the judge find in a box, or in one shard of it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from ..engines.interface import Counter, Tally
from ..engines.workers import Workers
from .job import Job
from .judge import Judge, Vector

TIERS = ("filter", "balls", "algebra")


@dataclass(frozen=True)
class Subtotal:
    tiers: tuple[int, ...] = (0, 0, 0)  # the points admitted by each of TIERS
    rejected: int = 0
    escalated: tuple[Vector, ...] = ()  # passed on by the filter; under symmetry, one of a kind
    ambiguous: tuple[Vector, ...] = ()

    @property
    def count(self) -> int:
        return sum(self.tiers)

    def __add__(self, other: Subtotal) -> Subtotal:
        tiers = tuple(a + b for a, b in zip(self.tiers, other.tiers, strict=True))
        vectors = self.escalated + other.escalated, self.ambiguous + other.ambiguous
        return Subtotal(tiers, self.rejected + other.rejected, *vectors)


class Ledger:
    """Adds up tallies, and has their doubtful points judged."""

    def __init__(self, job: Job) -> None:
        self._judge, self._filtered = Judge(job.frame, job.bits), 0

    def enter(self, tallies: Iterable[Tally]) -> Ledger:
        for tally in tallies:
            self._filtered += tally.inside
            self._judge.admit(tally.doubtful, tally.weights)
        return self

    def subtotal(self) -> Subtotal:
        judge = self._judge
        tiers = self._filtered, judge.inside["balls"], judge.inside["algebra"]
        return Subtotal(
            tiers, judge.outside, tuple(sorted(judge.seen)), tuple(sorted(judge.ambiguous))
        )


def count_box(job: Job, counter: Counter, workers: Workers) -> Subtotal:
    found = Ledger(job).enter(counter.tallies(workers)).subtotal()
    if found.ambiguous and counter.symmetric:
        # Each of these stands for others, and the caller is owed every one.
        return count_box(job, job.counter(), workers)
    return found
