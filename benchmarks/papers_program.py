"""Every scale up to 2^30 at which the paper's program has a wrong set, and whether it is cured.

python benchmarks/papers_program.py docs/wrong-scales.csv

The program is modelled with correctly rounded cos and pow. The last column of the printed table
says where the C library of this machine differs from that, at a scale where it could matter.
"""

import csv
import math
import sys
from dataclasses import replace

from timing import header, row

import verified_frolov as vf
from verified_frolov.floats.constants import computed_half_width
from verified_frolov.floats.tables import angles, computed_table

DIMS, LAST = (2, 4, 8, 16, 32), 2**30
PAPER = vf.FloatModel("float64", constants="computed")


def library_differences(lattice, wrong):
    """Python's cos and pow are those of the C library."""
    dim = lattice.dim
    table = [2 * math.cos(math.pi * a / b) for a, b in angles(dim - 1)]
    if table != list(computed_table(PAPER.format, dim - 1)):
        return "its cos differs"
    at_risk, other = vf.scales_at_risk(lattice, 1, LAST, "float64", constants="computed"), []
    for scale in at_risk:
        h = math.pow(scale * (math.pow(2 * dim, dim / 2) / math.sqrt(2)), 1 / dim) / 2
        if h != computed_half_width(PAPER.format, dim, scale):
            model = replace(PAPER, bounds=vf.Box(-h, h))
            found = vf.audit(lattice, lattice.cube(scale), model, shell_only=True)
            other.append((scale, len(found.spurious), len(found.missed), scale in wrong))
    return f"pow differs at {other or 'none'} of the {len(at_risk)} scales at risk"


def main(path):
    header("d", "First wrong in float32", "First in float64", "Wrong", "Cured", "Library")
    with open(path, "w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["dim", "scale", "spurious", "missed", "cured_for"])
        for lattice in map(vf.chebyshev_lattice, DIMS):
            single = replace(PAPER, dtype="float32")
            (first,) = vf.wrong_scales(lattice, 1, LAST, single, first_only=True)
            wrong = vf.wrong_scales(lattice, 1, LAST, PAPER)
            cures = [vf.safe_constants(lattice, "float64", w.scale).holds_for for w in wrong]
            writer.writerows((lattice.dim, *w, c) for w, c in zip(wrong, cures, strict=True))
            cured = {kind: cures.count(kind) for kind in set(cures)}
            library = library_differences(lattice, {w.scale for w in wrong})
            row(lattice.dim, first, wrong[0], len(wrong), cured, library)


if __name__ == "__main__":
    main(sys.argv[1])
