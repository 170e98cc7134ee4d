"""One result of each kind that a user can pickle, and everything that can be read from it."""

import inspect
import pickle
import sys
import tempfile
from pathlib import Path

import numpy as np
from flint import acb, arb, arb_mat

import verified_frolov as vf

_VARYING = {"seconds"}


def one_of_each():
    lattice, cubic = vf.chebyshev_lattice(4), vf.polynomial_lattice("default:3")
    cube, box = lattice.cube(2**24), vf.Box("-sqrt(2)", 3)
    rule = vf.FrolovRule(cubic, 64)
    with tempfile.TemporaryDirectory() as folder:
        vf.count(lattice, box, certificate=(path := Path(folder, "c.json")))
        check = vf.check_certificate(path, full=True)
    rows = np.vstack([vf.points(lattice, box).k[1:], [9, 0, 0, 0]])
    model = vf.FloatModel("float32", divide=True, bounds=vf.Box(-83, 83))
    return {
        "lattices": (lattice, cubic, lattice.dual(), cubic.dual()),
        "boxes": (cube, box, vf.Box(0, arb(1, 0.5))),
        "numbers": (lattice.point([1, 2, 3, 4]), cubic.point([1, 2, 3]), lattice.generator_arb()),
        "count": vf.count(lattice, box),
        "undecided": vf.count(lattice, box, engine="arb", bits=20),
        "points": vf.points(lattice, box),
        "check": check,
        "comparison": vf.compare(lattice, box, rows),
        "closest": vf.closest_points(lattice, cube, 2),
        "interval": vf.scale_interval(lattice, 100),
        "model": model,
        "audit": vf.audit(lattice, cube, "float32", self_check=True),
        "bits": vf.required_bits(lattice, lattice.cube(1000)),
        "rules": (rule, rule.randomized(0)),
        "estimate": rule.estimate(lambda x: x**2, rng=0),
        "error": rule.worst_case_error(1),
        "statements": vf.prove(1, only=["sigma"]),
        "matrices": vf.sympy_matrices(vf.chebyshev_lattice(2)),
        "module": (ring := vf.field_lattice("x^2-5"), ring.cube(9, open=True)),
        "wrong": vf.wrong_scales(vf.chebyshev_lattice(16), 100, 110, "float32"),
        "fixed volume": rule.randomized(1, randomization="fixed-volume"),
        "exception": vf.LimitError("too large"),
    }


def contents(thing, depth=0):
    """The public attributes of a result, all the way down, as plain data that compares exactly."""
    if isinstance(thing, np.ndarray):
        return str(thing.dtype), thing.tolist()
    if isinstance(thing, arb):
        return thing.mid().str(200, radius=False), thing.rad().str(20, radius=False)
    if isinstance(thing, acb | arb_mat):
        return contents(thing.entries() if isinstance(thing, arb_mat) else [thing.real, thing.imag])
    if isinstance(thing, dict):
        return {key: contents(value, depth) for key, value in thing.items()}
    if isinstance(thing, list | tuple):
        return [contents(item, depth) for item in thing]
    if not type(thing).__module__.startswith("verified_frolov") or hasattr(thing, "ball"):
        return repr(thing)
    found = {"repr": repr(thing).partition(" object at")[0].rpartition(".")[2]}
    for name in dir(thing) if depth < 3 else []:
        if not name.startswith("_") and name not in _VARYING:
            value = getattr(thing, name)
            if not inspect.isroutine(value):
                found[name] = contents(value, depth + 1)
    return found


if __name__ == "__main__":  # freezes a release's sample: first unread, then with all it caches
    results = one_of_each()
    unread = pickle.dumps(results)
    read = contents(results)
    Path(sys.argv[1]).write_bytes(pickle.dumps((unread, pickle.dumps(results), read)))
