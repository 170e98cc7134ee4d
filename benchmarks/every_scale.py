"""Every scale up to 2^M: the times beside one stream of the largest cube, and the findings.

python benchmarks/every_scale.py times [M]
python benchmarks/every_scale.py findings [M]
"""

import json
import sys

from timing import duration, header, machine, measured, once, row

import verified_frolov as vf

DIMS = (2, 4, 8, 16, 32)


def command(line):
    return measured("-m", "verified_frolov", *line.split(), "--json")


def stream_seconds(dim, last):
    lattice = vf.chebyshev_lattice(dim)
    vf.points(lattice, lattice.cube(100))
    return once(lambda: sum(map(len, vf.iter_points(lattice, lattice.cube(last)))))[1]


def times(last):
    """The commands are timed whole, with the loading of their kernels, and the stream is warm."""
    for line in ("scales", "sweep --every --dtype float64"):
        command(f"{line} --dim 8 --max-scale 1000")
    header(
        "d", "`iter_points`", "`scales`", "Ratio", "Memory", "`sweep`", "Ratio", "Memory", "Found"
    )
    for dim in DIMS:
        streaming, cells = stream_seconds(dim, last), []
        scales = command(f"scales --dim {dim} --max-scale {last}")
        sweep = command(f"sweep --every --dtype float64 --dim {dim} --max-scale {last}")
        for run in (scales, sweep):
            ratio = f"{run.seconds / streaming:.2f}"
            cells += [duration(run.seconds), ratio, f"{run.mebibytes:.0f} MiB"]
        wrong = json.loads(sweep.output)["rows"]
        row(
            dim,
            duration(streaming),
            *cells,
            f"{scales.output}; {len(wrong)} wrong, from {wrong[:1]}",
        )


def enough_bits(lattice, last):
    """The fewest bits with which no scale is at risk, and a scale that is at risk with fewer."""
    bits = 51 + 3 * lattice.dim.bit_length()  # so few that some scales are at risk, but not many
    scales = vf.scales_at_risk(lattice, 1, last, bits, ulps=0)
    if not scales:
        raise SystemExit(f"fewer than {bits} bits are enough")
    while scales:
        bits, witness = bits + 1, scales[0]
        scales = [n for n in scales if vf.scales_at_risk(lattice, n, n, bits, ulps=0)]
    return bits, witness


def findings(last):
    header("d", "First wrong in float32", "Bits that are enough", "At risk with one fewer")
    for dim in DIMS:
        lattice = vf.chebyshev_lattice(dim)
        (first,) = vf.wrong_scales(lattice, 1, last, "float32", first_only=True)
        row(dim, first, *enough_bits(lattice, last))


if __name__ == "__main__":
    print(machine())
    {"times": times, "findings": findings}[sys.argv[1]](
        2 ** int(sys.argv[2] if sys.argv[2:] else 30)
    )
