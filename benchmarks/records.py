"""Certifies counts past the paper's table, confirms each by a second route, and prints the table.

    python benchmarks/records.py proofs/record-certificates.json

The second route is a recount with no symmetry where that is affordable, and else the certificate's
sample, recounted by the arb engine.
"""

import json
import sys
import tempfile
from pathlib import Path

from timing import agree, header, machine, process, row

import verified_frolov as vf
from verified_frolov.certificates import contents

# d, log2 N, and whether to count again without symmetry.
RECORDS = [
    *[(2, 100, False), (2, 1000, False), (4, 40, True), (4, 50, False), (4, 52, False)],
    *[(8, 36, True), (8, 42, False), (8, 44, False), (16, 38, False), (16, 40, False)],
    *[(32, 33, False), (32, 35, False), (64, 1, True), (64, 5, True), (64, 10, True)],
]


def confirm(path, dim, log2_scale, count, without_symmetry):
    if without_symmetry:
        lattice = vf.chebyshev_lattice(dim)
        # With `bits` every ambiguous point must be listed, so no symmetry is used.
        agree(count, vf.count(lattice, lattice.cube(2**log2_scale), bits=256).count)
        return "symmetry off"
    found = vf.check_certificate(path, seed=0)
    if not (found.valid and found.recounted_points):
        raise SystemExit(f"not confirmed: {found}")
    return f"arb, on {found.recounted} shards with {found.recounted_points} points"


def main():
    print(machine())
    header("d", "N", "Count - N", "Time", "Peak memory", "Second route")
    bundle = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "one.json")
        for dim, log2_scale, without_symmetry in RECORDS:
            cost = process(f"count --dim {dim} --scale 2^{log2_scale} --certificate", path)
            bundle.append(json.loads(path.read_text()))
            contents.write(Path(sys.argv[1]), bundle)
            count = bundle[-1]["count"]
            route = confirm(path, dim, log2_scale, count, without_symmetry)
            row(dim, f"2^{log2_scale}", count - 2**log2_scale, *cost, route)


if __name__ == "__main__":
    main()
