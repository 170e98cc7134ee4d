"""Root-mean-square errors of Frolov's rule, scrambled Sobol' points and a rank-1 lattice rule."""

import math
import warnings

import numpy as np
import qmcpy
from scipy.stats import qmc
from timing import header, row

import verified_frolov as vf
from verified_frolov.cubature.integration import lattice_of_dimension
from verified_frolov.cubature.smoothing import default_order, substitute

RUNS = 16


def _phase(x):
    return np.cos(1 + 9 / x.shape[1] * x.sum(axis=1))


# A function on [0, 1]^d, its integral for each d, and whether it vanishes on the faces.
INTEGRANDS = {
    "smooth bump": (lambda x: np.prod(140 * (x * (1 - x)) ** 3, axis=1), lambda d: 1, True),
    "kinked tent": (lambda x: np.prod(2 - np.abs(4 * x - 2), axis=1), lambda d: 1, True),
    "Genz oscillatory": (
        _phase,
        lambda d: (np.exp(1j) * ((np.exp(9j / d) - 1) / (9j / d)) ** d).real,
        False,
    ),
    "Genz product peak": (
        lambda x: np.prod(1 / (1 + 4 * (x - 0.3) ** 2), axis=1),
        lambda d: ((math.atan(1.4) + math.atan(0.6)) / 2) ** d,
        False,
    ),
    "Genz continuous": (
        lambda x: np.exp(-2 * np.abs(x - 0.3).sum(axis=1)),
        lambda d: (1 - (math.exp(-0.6) + math.exp(-1.4)) / 2) ** d,
        False,
    ),
    "Genz discontinuous": (
        lambda x: np.exp(x.sum(axis=1)) * np.all(x[:, :2] < 0.7, axis=1),
        lambda d: math.expm1(0.7) ** 2 * (math.e - 1) ** (d - 2),
        False,
    ),
}


def rules(dim, size, seed):
    """For each method, its points in [0, 1]^d and their weights."""
    rule = vf.FrolovRule(lattice_of_dimension(dim), size).randomized(seed)
    nodes, cube = rule.nodes(), (np.zeros(dim), np.ones(dim))
    points, jacobian = substitute(nodes, *cube, default_order(dim, size))
    lattice = qmcpy.Lattice(dim, seed=seed).gen_samples(size)
    return {
        "plain": (nodes + 0.5, rule.weight),
        "smoothed": (points, rule.weight * jacobian),
        "sobol": (qmc.Sobol(dim, rng=seed).random(size), 1 / size),
        "lattice": (lattice, 1 / size),
        "tent": (1 - np.abs(2 * lattice - 1), 1 / size),
    }


def main():
    warnings.simplefilter("ignore")
    header("Integrand", "d", "N", "Frolov", "Frolov, fixed", "Sobol'", "Rank-1 lattice")
    cases = [(dim, m) for dim in (2, 4, 8) for m in (12, 16)]
    drawn = {(dim, m): [rules(dim, 2**m, seed) for seed in range(RUNS)] for dim, m in cases}
    for name, (f, integral, vanishes) in INTEGRANDS.items():
        for dim, m in cases:
            exact, errors = integral(dim), []
            for method in (
                ("plain", "sobol", "lattice") if vanishes else ("smoothed", "sobol", "tent")
            ):
                values = [np.sum(f(run[method][0]) * run[method][1]) for run in drawn[dim, m]]
                errors.append(math.sqrt(np.mean((np.array(values) / exact - 1) ** 2)))
            cells = [f"**{e:.0e}**" if e == min(errors) else f"{e:.0e}" for e in errors]
            fixed = ""
            if vanishes:
                rule = vf.FrolovRule(lattice_of_dimension(dim), 2**m)
                fixed = f"{abs(rule.integrate(lambda x, f=f: f(x + 0.5)) / exact - 1):.0e}"
            row(name, dim, f"2^{m}", cells[0], fixed, *cells[1:])


if __name__ == "__main__":
    main()
