"""Which float models the tests' C program follows, as the compiler's flags vary."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
from timing import header, row

import verified_frolov as vf

SOURCE = Path(__file__).parents[1] / "tests" / "rounding" / "enumerate.c"
LATTICE, DEPTH, SCALES = vf.chebyshev_lattice(8), 0.002, 40


def models(program, scale):
    printed = subprocess.check_output([program, "8", str(scale), str(DEPTH)], text=True)
    vectors = np.loadtxt(printed.splitlines()[2:-1], int)
    found = vf.compare(LATTICE, LATTICE.cube(scale), vectors, within=DEPTH / 2)
    return set(map(str, found.identify()))


def main():
    # The scales at which the program errs if it is compiled as it is written.
    written = vf.FloatModel("float32", divide=True, constants="computed")
    scales = [found.scale for found in vf.wrong_scales(LATTICE, 2**17, 2**18, written)][:SCALES]
    header("Flags", f"Models that fit all {len(scales)} scales", "Scales that no model fits")
    for flags in "", "-march=native", "-ffast-math", "-mfpmath=387":
        with tempfile.TemporaryDirectory() as folder:
            program, options = Path(folder, "enumerate"), ["-O2", "-DDIVIDE", *flags.split()]
            subprocess.run(["cc", *options, SOURCE, "-o", program, "-lm"], check=True)
            fitting = [models(program, scale) for scale in scales]
        row(f"-O2 {flags}", sorted(set.intersection(*fitting)), fitting.count(set()))


if __name__ == "__main__":
    main()
