"""Lemmas 3.7 and 3.8 and Theorem 3.9, by running the enumerators' own schedule on symbols."""

from collections.abc import Callable, Sequence
from typing import Any

from ..engines.floating.engine import step_table
from ..engines.schedule import Step, Update, schedule
from .checks import require

Schedule = Callable[[int], Sequence[Sequence[Step]]]
Block = tuple[int, int]
Term = tuple[Any, ...]


class Run:
    """One pass down the loops, with a formula in place of each value.

    `alpha` and `bounds` map a block to its formula and to the round that wrote it. Each is written
    once, so a loop that moves on rewrites all that depends on it, and nothing stale is read.
    """

    def __init__(self, level: int, rounds: Sequence[Sequence[Step]]) -> None:
        self.alpha: dict[Block, tuple[Term, int]] = {}
        self.bounds: dict[Block, tuple[Term, int]] = {(level, 1): (("box",), 0)}
        require(len(rounds) == 2**level + 1, f"the number of rounds at n = {level}")
        for fixed, steps in enumerate(rounds):
            self._place = f"at n = {level}, after k_{fixed}"
            if fixed:
                self._read(self.bounds, "beta", (0, fixed))
                self.alpha[0, fixed] = ("k", fixed), fixed
            for step in steps:
                self._take(step, fixed)

    def _read(self, store: dict[Block, tuple[Term, int]], name: str, block: Block) -> Term:
        require(block in store, f"{name} of {block} is read before it is determined {self._place}")
        return store[block][0]

    def _take(self, step: Step, fixed: int) -> None:
        update, level, a = step
        term: Term
        if update is Update.POINT:
            halves = (self._read(self.alpha, "alpha", (level - 1, b)) for b in (2 * a - 1, 2 * a))
            store, term = self.alpha, ("tau", *halves)
        elif update is Update.FIRST_HALF:
            store = self.bounds
            term = ("rho", self._read(self.bounds, "beta", (level + 1, (a + 1) // 2)))
        else:
            parent = self._read(self.bounds, "beta", (level + 1, a // 2))
            store = self.bounds
            term = ("phi", self._read(self.alpha, "alpha", (level, a - 1)), parent)
        require((level, a) not in store, f"block {level, a} is written twice {self._place}")
        store[level, a] = term, fixed


def _point(level: int, a: int) -> Term:
    return ("tau", _point(level - 1, 2 * a - 1), _point(level - 1, 2 * a)) if level else ("k", a)


def _loops(level: int, a: int, box: Term) -> list[Term]:
    """The loops' bounds as Lemma 3.3 gives them, with no schedule."""
    if level == 0:
        return [box]
    second = ("phi", _point(level - 1, 2 * a - 1), box)
    return _loops(level - 1, 2 * a - 1, ("rho", box)) + _loops(level - 1, 2 * a, second)


def new_blocks(i: int, offset: int) -> set[Block]:
    """What round i >= 1 adds to the paper's set A (offset 0) or B (offset 1)."""
    return {(j, (i >> j) + offset) for j in range(i.bit_length()) if i % 2**j == 0}


def _written(store: dict[Block, tuple[Term, int]], i: int) -> set[Block]:
    return {block for block, (_, fixed) in store.items() if fixed == i}


def check_points(max_n: int, rounds: Schedule = schedule) -> str:
    for n in range(max_n + 1):
        alpha = Run(n, rounds(n)).alpha
        for i in range(1, 2**n + 1):
            require(_written(alpha, i) == new_blocks(i, 0), f"the set A at n = {n}, after k_{i}")
        for block, (term, _) in alpha.items():
            require(term == _point(*block), f"alpha of {block} at n = {n}")
    return "once k_1, ..., k_i are fixed, the schedule has computed alpha for exactly the set A_i"


def check_bounds(max_n: int, rounds: Schedule = schedule) -> str:
    for n in range(max_n + 1):
        bounds = Run(n, rounds(n)).bounds
        for i in range(2**n):
            expected = new_blocks(i, 1) if i else {(j, 1) for j in range(n + 1)}
            require(_written(bounds, i) == expected, f"the set B at n = {n}, after k_{i}")
    return "likewise beta and gamma for exactly the set B_i, and nothing is read before it is set"


def check_loops(
    max_n: int, rounds: Schedule = schedule, table: Callable[[int], Any] = step_table
) -> str:
    for n in range(max_n + 1):
        bounds, dim = Run(n, rounds(n)).bounds, 2**n
        for i, term in enumerate(_loops(n, 1, ("box",)), 1):
            require(bounds[0, i] == (term, i - 1), f"the bounds of loop {i} at n = {n}")
        rows, starts = table(n)
        for i, steps in enumerate(rounds(n)):
            compiled = [_decoded(dim, *row) for row in rows[starts[i] : starts[i + 1]].tolist()]
            require(compiled == list(steps), f"the compiled steps at n = {n}, after k_{i}")
    return "loop i has the bounds of Lemma 3.3, from k_1, ..., k_(i-1); the kernel's steps match"


def _decoded(dim: int, update: int, half: int, target: int, source: int) -> Step | None:
    """The step that a row of the float kernel's table performs, if it is one."""
    level, offset = divmod(target, dim)
    if update == Update.POINT:
        sound = 2 * half == 2**level and source == target - dim
    else:
        sound = half == 2**level and source == target + dim - half * (update == Update.SECOND_HALF)
    return (
        Step(Update(update), level, (offset >> level) + 1)
        if sound and offset % 2**level == 0
        else None
    )
