"""Counts the records past the paper's table again, by a second route.

    python scripts/confirm_records.py ROUTE D:M [D:M ...]

Each record of dimension D and scale 2^M is compared with proofs/record-certificates.json.
"""

import argparse
import json
import subprocess
import time
from pathlib import Path

import verified_frolov as vf

ROOT = Path(__file__).parents[1]


def by_checker(lattice, scale):
    command = [ROOT / "build/frolov-verify", str(lattice.dim), str(scale)]
    return int(subprocess.check_output(command).split()[0])


def without_symmetry(lattice, scale):
    # With `bits` every ambiguous point must be listed, so no symmetry is used.
    return vf.count(lattice, lattice.cube(scale), bits=256, progress=True).count


def in_halves(lattice, scale):
    """Cut across the last axis, since shards cut across the first."""
    cube = lattice.cube(scale)
    cut = cube.upper[-1] * 2 / 7
    below = vf.Box(cube.lower, [*cube.upper[:-1], cut])
    above = vf.Box([*cube.lower[:-1], cut], cube.upper)
    shared = vf.Box(above.lower, below.upper)
    first, second, twice = (vf.count(lattice, box).count for box in (below, above, shared))
    return first + second - twice


ROUTES = {"checker": by_checker, "no-symmetry": without_symmetry, "halves": in_halves}


def main():
    records = json.loads((ROOT / "proofs/record-certificates.json").read_text())
    claims = {}
    for record in records:
        dim, scale = record["query"]["dim"], int(record["query"]["scale"])
        claims[f"{dim}:{scale.bit_length() - 1}"] = dim, scale, record["count"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("route", choices=ROUTES)
    parser.add_argument("records", nargs="+", choices=claims, metavar="D:M")
    arguments = parser.parse_args()
    for name in arguments.records:
        dim, scale, claimed = claims[name]
        started = time.perf_counter()
        found = ROUTES[arguments.route](vf.chebyshev_lattice(dim), scale)
        if found != claimed:
            raise SystemExit(f"{name}: the certificate says {claimed}, but the count is {found}")
        print(
            f"{name} confirmed by {arguments.route} in {time.perf_counter() - started:.1f} s",
            flush=True,
        )


if __name__ == "__main__":
    main()
