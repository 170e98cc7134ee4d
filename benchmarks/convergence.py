"""Root-mean-square errors of Frolov's rule, beside those of four other kinds of rule.

python benchmarks/convergence.py docs/convergence.png
"""

import sys
import warnings
from functools import cache

import chaospy
import genz
import numpy as np
import qmcpy
from matplotlib.figure import Figure
from scipy.stats import qmc
from timing import header, row

import verified_frolov as vf

RUNS, MEMBERS = 16, 9
DIMS, LOG2_SCALES = (2, 4, 6, 8), (8, 10, 12, 14, 16)
METHODS = "Frolov", "Sobol'", "rank-1", "Gauss", "sparse"
DRAWN = genz.oscillatory, genz.product_peak, genz.finite_smoothness, genz.continuous


@cache
def sparse_grid(dim, level):
    uniform = chaospy.Iid(chaospy.Uniform(0, 1), dim)
    points, weights = chaospy.generate_quadrature(level, uniform, "patterson", sparse=True)
    return points.T, weights


def fixed_rules(dim, size):
    """The largest tensor Gauss rule and the largest sparse grid with at most `size` nodes."""
    line, weights = np.polynomial.legendre.leggauss(int(size ** (1 / dim) + 1e-9))
    places = np.indices([len(line)] * dim).reshape(dim, -1).T
    level = 1
    while level < 8 and len(sparse_grid(dim, level + 1)[1]) <= size:  # Patterson's rules end at 8
        level += 1
    return [((line[places] + 1) / 2, (weights[places] / 2).prod(axis=1)), sparse_grid(dim, level)]


def rules(dim, size):
    """For each method, some runs of its points in [0, 1]^d and their weights."""
    drawn = vf.Rule([0] * dim, 1, scale=size).replicates(RUNS, rng=0)
    lattices = (qmcpy.Lattice(dim, seed=seed).gen_samples(size) for seed in range(RUNS))
    return [
        [(rule.nodes, rule.weights) for rule in drawn],
        [(qmc.Sobol(dim, rng=seed).random(size), 1 / size) for seed in range(RUNS)],
        [(1 - np.abs(2 * points - 1), 1 / size) for points in lattices],
        *([rule] for rule in fixed_rules(dim, size)),
    ]


def errors(methods, family, dim, part=lambda f, exact, dim: (f, exact)):
    """For each method, the median over members of the relative error, but at least 1e-16."""
    rng, of_members = np.random.default_rng(dim), []
    for _ in range(MEMBERS):
        f, exact = part(*genz.member(family, dim, rng), dim)
        misses = ([np.sum(f(x) * w) / exact - 1 for x, w in runs] for runs in methods)
        of_members.append([np.sqrt(np.mean(np.square(miss))) for miss in misses])
    return np.maximum(np.median(of_members, axis=0), 1e-16)


def additive_part(f, _, dim):
    """For a product f with the integral 1, the constant and the terms in one variable each."""
    line, weights = np.polynomial.legendre.leggauss(40)

    def along(axis, t):
        return f(np.where(np.arange(dim) == axis, t[:, None], 0.5))

    means = [along(axis, (line + 1) / 2) @ weights / 2 for axis in range(dim)]
    return lambda x: 1 + sum(along(i, x[:, i]) / means[i] - 1 for i in range(dim)), 1


def name(family):
    return family.__name__.replace("_", " ")


def draw(results, path):
    figure = Figure(figsize=(10, 9), dpi=100, layout="constrained")
    grid = figure.subplots(len(DRAWN), len(DIMS), sharex=True)
    for family, axes in zip(DRAWN, grid, strict=True):
        for dim, ax in zip(DIMS, axes, strict=True):
            series = {
                method: {2**m: results[dim, m][family][i] for m in LOG2_SCALES}
                for i, method in enumerate(METHODS)
            }
            vf.plots.convergence(series, ax=ax).get_legend().remove()
            ax.set(xlabel="", ylabel="")
            ax.set_title(f"{name(family)}, d = {dim}", fontsize=10)
    figure.supxlabel("nodes $N$")
    figure.supylabel("relative error")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=5)
    figure.savefig(path)


def main():
    warnings.simplefilter("ignore")
    results = {}
    for dim in DIMS:
        for m in LOG2_SCALES:
            methods = rules(dim, 2**m)
            results[dim, m] = {family: errors(methods, family, dim) for family in genz.FAMILIES}
    header("Family", *(f"d = {dim}" for dim in DIMS))
    for family in genz.FAMILIES:
        cells = []
        for ours, *others in (results[dim, 16][family] for dim in DIMS):
            cells.append(f"{ours:.0e}; {METHODS[1 + np.argmin(others)]} {min(others):.0e}")
        row(name(family), *(cell.replace("e-0", "e-") for cell in cells))
    header("At d = 8, the additive part of", *METHODS)
    for family in genz.product_peak, genz.gaussian:
        row(name(family), *(f"{e:.0e}" for e in errors(methods, family, 8, additive_part)))
    draw(results, sys.argv[1])


if __name__ == "__main__":
    main()
