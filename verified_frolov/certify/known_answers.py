"""Loading an engine. In each process it must get one small known answer right before it is used.

The answers are compared with and never returned. The tests find them again by brute force.
"""

from functools import cache

from ..engines.interface import Counter, Engine, Lister
from ..engines.workers import Workers
from ..errors import SetupError
from ..lattices.box import Box
from ..lattices.chebyshev import chebyshev_lattice
from ..runtime.forking import LOADING
from .job import Job
from .judge import Judge
from .options import Options
from .subtotals import count_box

# The points of [-sqrt(2), 3]^d for each d. Some lie on faces, so all three tiers take part.
KNOWN_COUNTS = {2: 9, 4: 13, 8: 21}


def load_counter(counter: Counter, dim: int) -> None:
    _load(counter, dim, listing=False)


def load_lister(lister: Lister, dim: int) -> None:
    _load(lister, dim, listing=True)


def _load(engine: Engine, dim: int, listing: bool) -> None:
    with LOADING:
        engine.load()
    if engine.certified:
        # The join has other kernels in dimensions 2 and 4. The other engines have one way.
        trial_dim = {"join": min(dim, 8), "planar": 2}.get(engine.name, 4)
        _pass_trial(engine.name, trial_dim, listing)


@cache
def _pass_trial(name: str, dim: int, listing: bool) -> None:
    known = KNOWN_COUNTS[dim]
    choice = name if name in ("arb", "sphere", "cosets") else "auto"
    job = Job(chebyshev_lattice(dim), Box("-sqrt(2)", 3), Options(engine=choice, threads=1))
    with Workers(1) as workers:
        if listing:
            found = _listed(job, workers)
        else:
            found = count_box(job, job.counter(symmetric=True), workers).count
    if found != known:
        raise SetupError(
            f"the {name} engine found {found} points in a test box that holds {known}, so this "
            "installation cannot be trusted; reinstall python-flint, numba and numpy"
        )


def _listed(job: Job, workers: Workers) -> int:
    lister, judge, found = job.lister(), Judge(job.frame, None), 0
    for rows, doubtful in lister.candidates(workers):
        vectors = workers.write(lister.vector_writer(workers), [rows[doubtful]], job.frame.dim, int)
        found += len(rows) - len(doubtful) + sum(judge.admit(vectors, [1] * len(doubtful)))
    return found
