"""Loading an engine. In each process it must get one small known answer right before it is used.

The answers are compared with and never returned. The tests find them again by brute force.
"""

from functools import cache

import numpy as np

from ..engines.choosing import Planner
from ..engines.interface import Engine, Lister, ShellLister, Tally
from ..engines.small import SliceEngine, search_boxes, short_basis
from ..engines.workers import Workers
from ..errors import SetupError
from ..exact.box import Box, in_dimension
from ..lattices.chebyshev import chebyshev_lattice
from ..runtime.locks import LOADING
from .judge import Judge, is_inside

# The points of [-sqrt(2), 3]^d for each d. Some lie on faces, so all three tiers take part.
KNOWN_COUNTS = {2: 9, 4: 13, 8: 21}
KNOWN_SEARCH = 11  # points of [-1, 3]^4, two of which are corners


def load(engine: Engine, dim: int, *, listing: bool) -> None:
    """Compile an engine for counting or for listing, and put it to its trial."""
    with LOADING:
        engine.load()
    if isinstance(engine, SliceEngine):
        load_search()
    elif engine.certified:
        # The join has other kernels in dimensions 2 and 4. The other engines have one way.
        trial_dim = {"join": min(dim, 8), "planar": 2}.get(engine.name, 4)
        _pass_trial(engine.name, trial_dim, listing=listing)
        if isinstance(engine, ShellLister):
            _pass_shell_trial(trial_dim)


def _listed(lister: Lister, workers: Workers) -> int:
    """How many points an engine lists, once the judge has decided its doubtful ones."""
    judge = Judge(lister.frame, None)
    for rows, doubtful in lister.candidates(workers):
        writer = lister.vector_writer(workers)
        vectors = workers.write(writer, [rows[doubtful]], lister.frame.dim, np.int64)
        judge.add_tallies([Tally(len(rows) - len(vectors), vectors, [1] * len(vectors))])
    return judge.subtotal().admitted


@cache
def _pass_trial(name: str, dim: int, *, listing: bool) -> None:
    """Run the named engine on a box whose count is known, and raise SetupError if it differs."""
    lattice, box = chebyshev_lattice(dim), in_dimension(Box("-sqrt(2)", 3), dim)
    with Workers(1) as workers:
        planner = Planner(lattice, box, engine=name, bits=None, memory=workers.memory)
        if listing:
            found = _listed(planner.lister(), workers)
        else:
            counter = planner.counter(symmetric=True)
            judge = Judge(counter.frame, None).add_tallies(counter.tallies(workers))
            found = judge.subtotal().admitted
    _compare(name, found, KNOWN_COUNTS[dim])


@cache
def load_search() -> None:
    """Compile the search of batches and slices, and put it to its trial."""
    lattice, box = chebyshev_lattice(4), in_dimension(Box(-1, 3), 4)
    basis, counts, ones = short_basis(lattice), np.empty(1, np.int64), np.ones((1, 4))
    with LOADING:
        (part,) = search_boxes(basis, -ones, 3 * ones, counts, listing=False)
    admitted = sum(is_inside(lattice, tuple(k), box) for k in basis.restore(part.rows).tolist())
    _compare("small-box", int(counts[0]) + admitted, KNOWN_SEARCH)


def _compare(name: str, found: int, known: int) -> None:
    if found != known:
        raise SetupError(
            f"the {name} engine found {found} points in a test box that holds {known}, so this "
            "installation cannot be trusted; reinstall python-flint, numba and numpy"
        )


@cache
def _pass_shell_trial(dim: int) -> None:
    """The shell of a cube and the points within it must add up to the list of the cube."""
    lattice, box = chebyshev_lattice(dim), in_dimension(Box("-4.1", "4.1"), dim)
    with Workers(1) as workers:
        planner = Planner(lattice, box, engine="join", bits=None, memory=workers.memory)
        parts = planner.shell_lister().parts(2.1, workers)
        found = sum(part.inside + int(part.weights[part.radii < 4.1].sum()) for part in parts)
        if found != _listed(planner.lister(), workers):
            raise SetupError(
                "the join gets a test shell wrong, so this installation cannot be trusted"
            )
