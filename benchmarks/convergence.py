"""Root-mean-square errors of Frolov's rule, scrambled Sobol' points and a rank-1 lattice rule.

python benchmarks/convergence.py docs/convergence.png
"""

import sys
import warnings

import genz
import numpy as np
import qmcpy
from matplotlib.figure import Figure
from scipy.stats import qmc
from timing import header, row

import verified_frolov as vf
from verified_frolov.cubature.defaults import default_order, lattice_of_dimension
from verified_frolov.cubature.regions import Region

RUNS, MEMBERS = 16, 9
DIMS, LOG2_SCALES = (2, 4, 6, 8), (8, 10, 12, 14, 16)
METHODS = "Frolov", "Sobol'", "rank-1 lattice"
DRAWN = genz.oscillatory, genz.product_peak, genz.continuous


def rules(dim, size, seed):
    """For each method, its points in [0, 1]^d and their weights."""
    plain = vf.FrolovRule(lattice_of_dimension(dim), size)
    rule = plain.randomized(seed, randomization="fixed-volume")
    points, jacobian = Region(0, 1, dim).place(rule.nodes(), default_order(dim, size))
    lattice = qmcpy.Lattice(dim, seed=seed).gen_samples(size)
    return [
        (points, rule.weight * jacobian),
        (qmc.Sobol(dim, rng=seed).random(size), 1 / size),
        (1 - np.abs(2 * lattice - 1), 1 / size),
    ]


def errors(dim, size):
    """For each family and method, the median over members of the relative error."""
    drawn, found = [rules(dim, size, seed) for seed in range(RUNS)], {}
    for family in genz.FAMILIES:
        rng, of_members = np.random.default_rng(dim), []
        for _ in range(MEMBERS):
            f, exact = genz.member(family, dim, rng)
            values = np.array([[np.sum(f(x) * w) for x, w in run] for run in drawn])
            of_members.append(np.sqrt(np.mean((values / exact - 1) ** 2, axis=0)))
        found[family] = np.median(of_members, axis=0)
    return found


def name(family):
    return family.__name__.replace("_", " ")


def draw(results, path):
    figure = Figure(figsize=(10, 7), dpi=100, layout="constrained")
    grid = figure.subplots(len(DRAWN), len(DIMS), sharex=True)
    for family, axes in zip(DRAWN, grid, strict=True):
        for dim, ax in zip(DIMS, axes, strict=True):
            series = {
                method: {2**m: results[dim, m][family][i] for m in LOG2_SCALES}
                for i, method in enumerate(METHODS)
            }
            vf.plots.convergence(series, ax=ax).get_legend().remove()
            ax.set(title=f"{name(family)}, d = {dim}", xlabel="", ylabel="")
    figure.supxlabel("nodes $N$")
    figure.supylabel("relative error")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.savefig(path)


def main():
    warnings.simplefilter("ignore")
    results = {(dim, m): errors(dim, 2**m) for dim in DIMS for m in LOG2_SCALES}
    header("Family", *(f"d = {dim}" for dim in DIMS))
    for family in genz.FAMILIES:
        cells = []
        for found in (results[dim, 16][family] for dim in DIMS):
            marked = (f"**{e:.0e}**" if e == min(found) else f"{e:.0e}" for e in found)
            cells.append(", ".join(marked).replace("e-0", "e-"))
        row(name(family), *cells)
    draw(results, sys.argv[1])


if __name__ == "__main__":
    main()
