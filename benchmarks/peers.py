"""Counting the same cubes with PARI/GP and Normaliz, which must be on the PATH."""

import re
import subprocess
import tempfile
from fractions import Fraction
from pathlib import Path

from timing import once


def pari(lattice, scale):
    """qfminim on the integer trace form, then a filter. The time is taken inside gp."""
    script = f"""
        p = {lattice.polynomial}; d = poldegree(p);
        L = ({scale} * sqrt(poldisc(p)))^(1/d) / 2;
        started = getwalltime();
        r = polrootsreal(p); T = bitprecision(matrix(d, d, i, j, r[i]^(j - 1)), 64);
        s = polsym(p, 2 * d); G = matrix(d, d, i, j, s[i + j - 1]);
        X = T * qfminim(G, floor(d * L^2))[3];
        n = 1 + 2 * sum(j = 1, #X, normlp(X[, j]) <= L);
        print(n, " ", getwalltime() - started);
    """
    output = subprocess.check_output(["gp", "-q", "-f", "-s", "4G"], input=script, text=True)
    count, milliseconds = map(int, output.split())
    return count, milliseconds / 1000


def _normaliz(lines, goal="NumberLatticePoints"):
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "cube.in"
        source.write_text("\n".join([*lines, goal, ""]))
        _, seconds = once(lambda: subprocess.run(["normaliz", "-x=2", source], check=True))
        report = source.with_suffix(".out").read_text()
    return int(re.search(r"(\d+) lattice points", report)[1]), seconds


def _faces(rows, half_width):
    return [f"inhom_inequalities {2 * len(rows)}"] + [
        " ".join([*row, str(half_width)]) for pair in rows for row in pair
    ]


def normaliz_rounded(lattice, scale):
    """The cube with its entries rounded to 12 decimals: Normaliz's fastest input, and inexact."""
    rows = [
        [[str(round(sign * entry * 10**12)) for entry in row] for sign in (1, -1)]
        for row in lattice.generator
    ]
    half_width = round(float(lattice.cube(scale).upper[0]) * 10**12)
    return _normaliz([f"amb_space {lattice.dim}", *_faces(rows, half_width)])


def normaliz_exact(lattice, scale):
    """The algebraic polytope in a reduced basis, with a rational half-width. Galois fields only."""
    script = f"""
        p = {lattice.polynomial}; a = vecmax(polrootsreal(p));
        c = vecsort(nfgaloisconj(p), f -> subst(f, x, a));
        d = poldegree(p); t = polsym(p, 2 * d); U = qflllgram(matrix(d, d, i, j, t[i + j - 1]));
        entry(i, j) = subst(Polrev(U[, j]), x, c[i]) % p;
        for(i = 1, #c, forstep(s = 1, -1, -2, for(j = 1, d, print(s * entry(i, j)))));
    """
    output = subprocess.check_output(["gp", "-q", "-f"], input=script, text=True)
    entries, dim = [f"({line.replace('x', 'a')})" for line in output.splitlines()], lattice.dim
    if len(entries) != 2 * dim * dim:
        return None
    rows = [[entries[(2 * i + s) * dim :][:dim] for s in (0, 1)] for i in range(dim)]
    half_width = Fraction(float(lattice.cube(scale).upper[0])).limit_denominator(10**6)
    field = lattice.polynomial.replace("x", "a")
    embedding = f"number_field min_poly ({field}) embedding [{max(lattice.roots):.6f} +/- 0.001]"
    return _normaliz(
        [f"amb_space {dim}", embedding, *_faces(rows, f"({half_width})")], "LatticePoints"
    )
