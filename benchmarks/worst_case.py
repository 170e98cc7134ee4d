"""Proved worst-case errors over N, beside those of other rules; and the time that they take.

python benchmarks/worst_case.py docs/worst-case.png
python benchmarks/worst_case.py
"""

import csv
import sys

import qmcpy
from matplotlib.figure import Figure
from scipy.stats import qmc
from timing import duration, header, measured, row

import verified_frolov as vf

SCALES = [4**m for m in range(2, 11)]


def frolov(dim, size, r):
    return vf.FrolovRule(vf.polynomial_lattice(f"default:{dim}"), size).worst_case_error(r)


def sobol(dim, size, r):
    return vf.worst_case_error(qmc.Sobol(dim, rng=0).random(size), r)


def rank_one(dim, size, r):
    return vf.worst_case_error(qmcpy.Lattice(dim, seed=0).gen_samples(size), r)


def draw(path):
    figure = Figure(figsize=(11, 3.8), dpi=100, layout="constrained")
    decay, *others = figure.subplots(1, 4)
    errors = {f"r = {r}": {n: frolov(2, n, r) for n in SCALES} for r in (1, 2, 3, 4)}
    vf.plots.convergence(errors, ax=decay).set_title("Frolov, d = 2; dotted: $N^{-r}$")
    for r, series in enumerate(errors.values(), 1):
        first, last = SCALES[0], SCALES[-1]
        height = float(series[last])
        decay.plot([first, last], [height * (last / first) ** r, height], "k:", linewidth=1)
        print(f"r = {r}: the last step gains {float(series[last // 4]) / height:.3g}")
    methods = {"Frolov": frolov, "Sobol'": sobol, "rank-1 lattice": rank_one}
    for dim, ax in zip((2, 4, 8), others, strict=True):
        scales = SCALES if dim < 8 else SCALES[:6]
        errors = {name: {n: error(dim, n, 2) for n in scales} for name, error in methods.items()}
        vf.plots.convergence(errors, ax=ax).set_title(f"d = {dim}, r = 2")
        print(dim, {name: [f"{float(e):.2g}" for e in errors[name].values()] for name in errors})
    for ax in figure.axes:
        ax.legend(loc="lower left")
        ax.set_ylabel("worst-case error" if ax is decay else "")
    figure.savefig(path)


def main():
    if sys.argv[1:]:
        return draw(sys.argv[1])
    header("d", "N", "Worst-case error for r = 2", "Time", "Peak memory")
    for dim, m in (2, 18), (2, 22), (4, 16), (4, 20), (8, 14):
        line = f"worst-case --polynomial default:{dim} --scale 2^{m} --csv"
        run = measured("-m", "verified_frolov", *line.split())
        (found,) = csv.DictReader(run.output.splitlines())
        error = f"{float(found['error']):.7e}"
        row(dim, f"2^{m}", error, duration(run.seconds), f"{run.mebibytes:.0f} MiB")


if __name__ == "__main__":
    main()
