"""Theorems 3.5 and 3.9, and Lemmas 3.7 and 3.8, by running Algorithms 1 and 2 on symbols.

The box, the entries of D and the loops' variables are all symbols. Each value that an algorithm
computes must be the very formula that Lemma 3.3 gives for it, and that lemma is decided first.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any

from ..engines import algorithms
from ..engines.algorithms import Arithmetic, Arrays, Line, Step, Update
from ..engines.floating import engine as float_engine
from ..enumeration.judge import decide
from ..exact.balls import Verdict, floor, precision
from ..exact.box import Box
from ..lattices import chebyshev
from . import checks, terms
from .checks import RefutedError, require
from .halving import Bounds, Terms, require_halving
from .solver import uses_z3

Block = tuple[int, int]
Algorithm = Callable[[Any, Arithmetic], Iterator[Line]]

# With points on faces and corners, off the origin, and with first halves that start no point.
EXACT_BOXES = [("0", "3"), ("-sqrt(2)", "2"), ("-7/3", "-1/2"), ("1/4", "1/2")]
_EXACT_LEVELS = 2


class Definitions:
    """The vectors alpha, beta and gamma of every block, computed directly from Definition 3.6."""

    def __init__(self, level: int) -> None:
        self.level, self.k = level, terms.symbols("k", 2**level)
        self.box = terms.symbols("b", 2**level), terms.symbols("c", 2**level)
        self.diagonal = cache(terms.diagonal)
        self.alpha: dict[Block, Terms] = {}
        self.bounds: dict[Block, Bounds] = {}
        self._define(level, 1, self.box)

    def _define(self, level: int, a: int, bounds: Bounds) -> Terms:
        self.bounds[level, a] = bounds
        if level == 0:
            self.alpha[level, a] = [self.k[a - 1]]
        else:
            diagonal = self.diagonal(level - 1)
            x = self._define(level - 1, 2 * a - 1, algorithms.first_half(bounds))
            z = self._define(level - 1, 2 * a, algorithms.second_half(bounds, x, diagonal))
            self.alpha[level, a] = chebyshev.butterfly(x, z, diagonal)
        return self.alpha[level, a]


def _require_loops(algorithm: Algorithm, level: int) -> None:
    """Run each loop once, on a symbol, and require its bounds to match Definition 3.6."""
    defined, loops = Definitions(level), list[Bounds]()

    def one_value(beta: Any, gamma: Any) -> Iterable[Any]:
        loops.append(([beta], [gamma]))
        return [defined.k[len(loops) - 1]]

    def itself(k: Any) -> Any:
        return k

    lines = list(algorithm(defined.box, Arithmetic(itself, defined.diagonal, one_value)))
    require(
        [line.prefix for line in lines] == [tuple(defined.k[:-1])], f"the vector at n = {level}"
    )
    loops.append(([lines[0].beta], [lines[0].gamma]))
    for i, bounds in enumerate(loops, 1):
        require(bounds == defined.bounds[0, i], f"the bounds of loop {i} at n = {level}")


def _require_exact_sets(algorithm: Algorithm, level: int) -> None:
    """Require the loops to find the same vectors k as a brute-force search of small boxes."""
    lattice = chebyshev.chebyshev_lattice(2**level)
    for b, c in EXACT_BOXES:
        box = Box([b] * lattice.dim, c)
        with precision(128):
            lower, upper = ([bound.evaluate() for bound in side] for side in (box.lower, box.upper))
            hull = chebyshev.solve_generator(
                [b.union(c) for b, c in zip(lower, upper, strict=True)]
            )
            ranges = [range(floor(entry.lower()), floor(entry.upper()) + 1) for entry in hull]
            lines = list(algorithm((lower, upper), algorithms.BALLS))
            possible = [(*line.prefix, last) for line in lines for last in line.possible()]
            certain = {(*line.prefix, last) for line in lines for last in line.certain()}
        verdicts = {k: decide(lattice, k, box) for k in itertools.product(*ranges)}
        inside = {k for k, (verdict, _) in verdicts.items() if verdict is Verdict.YES}
        # No point of these boxes is within 2^-100 of a face without lying on it.
        is_right = certain <= inside and sorted(possible) == sorted(inside)
        require(is_right, f"the points of [{b}, {c}] at n = {level}")


def _require_algorithm(algorithm: Algorithm, max_n: int) -> None:
    require_halving(max_n)
    for n in range(max_n + 1):
        _require_loops(algorithm, n)
    for n in range(_EXACT_LEVELS + 1):
        _require_exact_sets(algorithm, n)


@uses_z3
def check_recursion(max_n: int) -> str:
    """Check Theorem 3.5, that the recursive Algorithm 1 lists the points of a box."""
    _require_algorithm(algorithms.recursive, max_n)
    return (
        "on a symbolic box, the loops of Algorithm 1 have the bounds of Lemma 3.3; "
        f"on {len(EXACT_BOXES)} exact boxes for n <= {_EXACT_LEVELS}, it agrees with brute force"
    )


def new_blocks(i: int, offset: int) -> set[Block]:
    """What round i >= 1 adds to the paper's set A (offset 0) or B (offset 1)."""
    return {(j, (i >> j) + offset) for j in range(i.bit_length()) if i % 2**j == 0}


def run_rounds(
    defined: Definitions, forgotten: Iterable[Block] = ()
) -> Iterator[tuple[int, Arrays]]:
    """Yield the number of each round of Algorithm 2, and the arrays after that round.

    The bounds of the `forgotten` blocks are deleted after each round, to test whether later rounds
    need them.
    """
    arrays = Arrays(defined.box, defined.diagonal)
    rounds = algorithms.schedule(defined.level)
    require(len(rounds) == len(defined.k) + 1, f"the number of rounds at n = {defined.level}")
    for i, steps in enumerate(rounds):
        place = f"at n = {defined.level}, after k_{i}"
        if i:
            arrays.alpha[0, i] = [defined.k[i - 1]]
        # Each block is written once, so a loop that moves on leaves nothing stale to be read.
        known = len(arrays.alpha) + len(arrays.boxes)
        try:
            for step in steps:
                arrays.take(step)
        except KeyError as block:
            raise RefutedError(f"block {block} is read before it is determined {place}") from None
        added = len(arrays.alpha) + len(arrays.boxes) - known
        require(added == len(steps), f"a block is written twice {place}")
        for lost in forgotten:
            arrays.boxes.pop(lost, None)
        yield i, arrays


@uses_z3
def check_points(max_n: int) -> str:
    """Check Lemma 3.7, which says which blocks of alpha are known after each round."""
    require_halving(max_n)
    for n in range(max_n + 1):
        defined, blocks = Definitions(n), set[Block]()
        for i, arrays in run_rounds(defined):
            new = new_blocks(i, 0)
            blocks |= new
            require(set(arrays.alpha) == blocks, f"the set A at n = {n}, after k_{i}")
            for block in new:
                require(arrays.alpha[block] == defined.alpha[block], f"alpha of {block} at n = {n}")
    return "once k_1, ..., k_i are fixed, Algorithm 2 holds alpha for exactly the set A_i"


@uses_z3
def check_bounds(max_n: int) -> str:
    """Check Lemma 3.8, which says which blocks of beta and gamma are known after each round."""
    require_halving(max_n)
    for n in range(max_n + 1):
        defined, blocks = Definitions(n), set[Block]()
        for i, arrays in itertools.islice(run_rounds(defined), 2**n):
            new = new_blocks(i, 1) if i else {(j, 1) for j in range(n + 1)}
            blocks |= new
            require(set(arrays.boxes) == blocks, f"the set B at n = {n}, after k_{i}")
            for block in new:
                for side, name in enumerate(("beta", "gamma")):
                    is_right = arrays.boxes[block][side] == defined.bounds[block][side]
                    require(is_right, f"{name} of {block} at n = {n}")
    return "once k_1, ..., k_i are fixed, it holds beta and gamma for exactly the set B_i"


@uses_z3
def check_loops(max_n: int) -> str:
    """Check Theorem 3.9, that the sequential Algorithm 2 lists the points of a box."""
    _require_algorithm(algorithms.sequential, max_n)
    for n in range(max_n + 1):
        rows, starts = float_engine.step_table(n)
        for i, steps in enumerate(algorithms.schedule(n)):
            compiled = [_decoded(2**n, *row) for row in rows[starts[i] : starts[i + 1]].tolist()]
            require(compiled == list(steps), f"the compiled steps at n = {n}, after k_{i}")
    checks.require_engine("float64", max_n)
    checks.require_replay(max_n)
    return (
        "on a symbolic box, loop i of Algorithm 2 has the bounds of Lemma 3.3, from k_1, ..., "
        "k_(i-1); the floating-point enumerator takes the same steps, and both it "
        f"and the audit find the points of a test box for each n <= {min(max_n, checks.LEVELS)}"
    )


def _decoded(dim: int, update: int, half: int, target: int, source: int) -> Step | None:
    """The step that a row of the float kernel's table performs, or None for a malformed row."""
    level, offset = divmod(target, dim)
    if update == Update.POINT:
        sound = 2 * half == 2**level and source == target - dim
    else:
        within_parent = half if update == Update.SECOND_HALF else 0
        sound = half == 2**level and source == target + dim - within_parent
    if not sound or offset % 2**level != 0:
        return None
    return Step(Update(update), level, (offset >> level) + 1)
