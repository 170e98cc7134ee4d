"""Rounding in the randomised rule and in the integral: two tables and a figure of the findings.

python benchmarks/draws_and_integrals.py docs/moved-nodes.png
"""

import sys

import numpy as np
from matplotlib.figure import Figure
from timing import header, row

import verified_frolov as vf

DRAWS = {2: 100, 4: 100, 8: 100, 16: 20, 32: 4}  # a draw has no symmetry to save work
SETTINGS = ("float32", 12), ("float32", 16), ("float32", 20), ("float64", 20), ("float64", 30)
PARTS = "the rule's own error", "moved nodes", "miscounted nodes"


def draws_table():
    header("d", *(f"{dtype}, 2^{m}" for dtype, m in SETTINGS))
    for dim, draws in DRAWS.items():
        lattice, cells = vf.chebyshev_lattice(dim), []
        for dtype, m in SETTINGS:
            model = vf.FloatModel(dtype, constants="computed")
            sample = {"draws": draws, "rng": 0} if m < 30 else {}
            found = vf.audit_draws(lattice, 2**m, model, **sample)
            cells.append(f"{found.bound:.3g}; {found.wrong} of {found.draws}")
        row(dim, *cells)


def bump(x):
    return np.prod(140 * (0.25 - x**2) ** 3, axis=1)


def parts(dim, scale):
    model = vf.FloatModel("float32", divide=True, constants="computed")
    found = vf.integration_audit(bump, vf.chebyshev_lattice(dim), scale, model)
    return found.value - 1, found.moved, found.miscounted


def integrals(path):
    figure = Figure(figsize=(11, 3.8), dpi=100, layout="constrained")
    header("d", "N", *PARTS)
    for dim, ax in zip((2, 4, 8), figure.subplots(1, 3, sharey=True), strict=True):
        model = vf.FloatModel("float32", divide=True, constants="computed")
        # Few powers of two have a miscounted node, so the first wrong scale after each is added.
        lattice, scales = vf.chebyshev_lattice(dim), [2**m for m in range(6, 23)]
        for first in scales[2::2]:
            wrong = vf.wrong_scales(lattice, first, 2 * first, model, first_only=True)
            scales += [found.scale for found in wrong]
        results = {scale: parts(dim, scale) for scale in sorted(scales)}
        for scale, values in results.items():
            row(dim, scale, *(f"{value:.1e}" for value in values))
        series = {
            name: {scale: values[i] for scale, values in results.items() if values[i]}
            for i, name in enumerate(PARTS)
        }
        vf.plots.convergence(series, ax=ax).get_legend().remove()
        ax.set(title=f"d = {dim}", ylabel="size" if dim == 2 else "")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.savefig(path)


if __name__ == "__main__":
    integrals(sys.argv[1])
    draws_table()
