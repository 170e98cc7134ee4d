"""The totally positive elements of a trace, beside PARI/GP, which must be on the PATH.

PARI walks the ball around the slice with forqfvec, and tests the signs exactly. It gets a minute.
"""

import json
import subprocess
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
from timing import agree, duration, header, machine, row, warm

import verified_frolov as vf

CASES = json.loads((Path(__file__).parents[1] / "tests/data/traces.json").read_text())


def by_pari(lattice, trace, is_bound):
    """A totally positive element has Tr(a^2) <= Tr(a)^2, and a polynomial of alternating signs."""
    script = f"""f = {lattice.polynomial}; B = Mod([{", ".join(lattice.basis_elements)}], f);
        d = #B; G = matrix(d, d, i, j, trace(B[i] * B[j])); c = denominator(G); found = 0;
        traces = apply(trace, B); started = getwalltime();
        {{forqfvec(v, c * G, c * {trace}^2, t = traces * v;
            if({f"t && abs(t) <= {trace}" if is_bound else f"abs(t) == {trace}"},
                found += vecmin(Vec(charpoly(-sign(t) * B * v))) > 0))}};
        print(found, " ", getwalltime() - started)"""
    with suppress(subprocess.TimeoutExpired):
        printed = subprocess.check_output(["gp", "-qf"], input=script, text=True, timeout=60)
        found, milliseconds = map(int, printed.split()[-2:])
        return found, milliseconds / 1000
    return None, 60


def main():
    print(machine())
    header("Case", "Elements", "Ours", "PARI", "Ratio", "A trace and a norm")
    for case in CASES:
        words = case["args"].split()
        ideal = words[3] if "--ideal" in words else None
        lattice = vf.field_lattice(words[1], ideal=ideal)
        lattice = lattice.dual() if "--dual" in words else lattice
        region = {words[-2][2:].replace("-", "_"): int(words[-1])}
        found, ours = warm(partial(vf.totally_positive, lattice, **region), 0.5)
        theirs, pari = by_pari(lattice, words[-1], "max_trace" in region)
        agree(len(found), theirs or case["count"])
        many = np.resize(found.k, (10**5, lattice.dim))
        exact = sum(warm(partial(of, many), 0.3)[1] for of in (lattice.trace, lattice.norm))
        over = "" if theirs else "over "
        times = duration(ours), over + duration(pari), f"{over}{pari / ours:.0f}x"
        row(f"`{case['args']}`", len(found), *times, f"{exact * 10:.2f} us")


if __name__ == "__main__":
    main()
