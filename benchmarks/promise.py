"""How often a converged integral is within its tolerance, on random members of Genz's families."""

import warnings

import genz
import numpy as np
from timing import header, row

import verified_frolov as vf

MEMBERS, TOLERANCES, BUDGET = 6, (1e-2, 1e-3, 1e-5), 300_000


def outcomes(family, rng):
    """For each run, whether it converged, and its error over the tolerance."""
    for dim in range(2, 9):
        for rtol in TOLERANCES * MEMBERS:
            f, exact = genz.member(family, dim, rng)
            found = vf.integrate(f, [0] * dim, 1, rtol=rtol, max_evaluations=BUDGET, rng=rng)
            yield found.converged, abs(found.integral / exact - 1) / rtol


def main():
    warnings.simplefilter("ignore")
    header("Family", "Runs", "Converged", "Within the tolerance", "Largest error over it")
    rng = np.random.default_rng(0)
    for family in (family for family in genz.FAMILIES if family is not genz.finite_smoothness):
        runs = list(outcomes(family, rng))
        errors = np.array([error for converged, error in runs if converged])
        name = family.__name__.replace("_", " ")
        row(name, len(runs), len(errors), np.sum(errors <= 1), f"{errors.max():.2f}")


if __name__ == "__main__":
    main()
