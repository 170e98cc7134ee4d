"""The tables of docs/findings.md that compare float models, and the widths of their shells."""

import math

import verified_frolov as vf
from verified_frolov.floats.drift import RoundedBox

DIMS = (2, 4, 8, 16, 32)
MODELS = {
    "default": {},
    "`--divide`": {"divide": True},
    "`--fma`": {"fma": True},
    "both": {"divide": True, "fma": True},
    "`--constants computed`": {"constants": "computed"},
    "`--rounding zero`": {"rounding": "zero"},
    "`--rounding up`": {"rounding": "up"},
    "`--rounding down`": {"rounding": "down"},
}


def audit(dim, log2_scale, model):
    lattice = vf.chebyshev_lattice(dim)
    return vf.audit(lattice, lattice.cube(2**log2_scale), model, shell_only=True)


def is_right(found):
    return not (found.spurious or found.missed)


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def float32_table():
    row("Model", "(4, 2^24)", "(8, 2^24)", "First wrong log2 N for d = 2, 4, 8, 16, 32")
    for name, options in MODELS.items():
        model = vf.FloatModel("float32", **options)
        cells = [audit(dim, 24, model) for dim in (4, 8)]
        firsts = [next(m for m in range(1, 99) if not is_right(audit(d, m, model))) for d in DIMS]
        wrong = (f"+{len(found.spurious)} -{len(found.missed)}" for found in cells)
        row(name, *wrong, ", ".join(map(str, firsts)))


def safety_table():
    """A format is right in every model once no point is within the widest model's shell."""
    row("d", "Shell, to nearest", "Shell, directed", "Bits that are enough up to N = 2^30")
    for dim in DIMS:
        lattice, shells, bits = vf.chebyshev_lattice(dim), {"nearest": 0, "up": 0}, 0
        for log2_scale in range(1, 31):
            cube = lattice.cube(2**log2_scale)
            for rounding in shells:
                width = shell_width(cube, vf.FloatModel(24, rounding=rounding))
                shells[rounding] = max(shells[rounding], width / float(cube.upper[0]) * 2**24)
            gap = vf.closest_points(lattice, cube, 1)[0].margin_ball.abs_lower()
            while bits < 24 or not shell_width(cube, vf.FloatModel(bits, rounding="up")) < gap:
                bits += 1
        row(dim, *map(math.ceil, shells.values()), bits)


def shell_width(box, model):
    return float(RoundedBox(box, model).shell_width)


if __name__ == "__main__":
    float32_table()
    safety_table()
