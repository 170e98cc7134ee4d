"""Certifies counts past the paper's table, and prints the table.

    python benchmarks/records.py proofs/record-certificates.json

scripts/confirm_records.py counts them again by another route.
"""

import json
import sys
import tempfile
from pathlib import Path

from timing import header, machine, process, row

from verified_frolov.enumeration.certificates import contents

# The log2 of N, for each d.
RECORDS = {
    2: (100, 1000),
    4: (40, 50, 52),
    8: (36, 42, 44, 50),
    16: (38, 40),
    32: (33, 35),
    64: (1, 5, 10),
}


def main():
    print(machine())
    header("d", "N", "Count - N", "Time", "Peak memory")
    bundle = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "one.json")
        for dim, log2_scale in [(d, m) for d, scales in RECORDS.items() for m in scales]:
            cost = process(f"count --dim {dim} --scale 2^{log2_scale} --certificate", path)
            bundle.append(json.loads(path.read_text()))
            contents.write(Path(sys.argv[1]), bundle)
            count = bundle[-1]["count"]
            row(dim, f"2^{log2_scale}", count - 2**log2_scale, *cost)


if __name__ == "__main__":
    main()
