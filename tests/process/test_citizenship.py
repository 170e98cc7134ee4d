"""Living with the rest of a program: its NumPy settings, threads, forks and pools."""

import copy
import io
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import results
from flint import acb, arb
from tqdm import tqdm

import verified_frolov as vf

LATTICE = vf.chebyshev_lattice(4)
CUBE = LATTICE.cube(1000)
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


def first(x):
    return x[:, 0]


def read_in_full(audit):
    """Lazy attributes hold balls once they are read."""
    assert [(p.margin, p.loop, p.cause, p.x, p.orbit) for p in audit.spurious + audit.missed]
    return audit


RESULTS = {
    "lattices": lambda: (LATTICE, LATTICE.dual(), vf.polynomial_lattice("default:3").dual()),
    "boxes": lambda: (CUBE, vf.Box(0, arb(10, 1e-9)), LATTICE.point([1, 2, 3, 4])),
    "balls": lambda: (LATTICE.generator_arb(), LATTICE.roots_arb(), vf.scale_interval(LATTICE, 99)),
    "count": lambda: vf.count(LATTICE, vf.Box(0, 10)),
    "points": lambda: vf.points(LATTICE, vf.Box(0, 10)),
    "blocks": lambda: list(vf.iter_points(LATTICE, vf.Box(0, 10), block_size=99)),
    "sphere": lambda: vf.points(LATTICE.dual(), vf.Box(0, 1), engine="sphere"),
    "audit": lambda: read_in_full(vf.audit(LATTICE, LATTICE.cube(2**24), "float32")),
    "self-check": lambda: vf.audit(LATTICE, vf.Box("1e-44", 9), "float32", self_check=True),
    "emulated audit": lambda: read_in_full(vf.audit(LATTICE, CUBE, 8)),
    "closest": lambda: vf.closest_points(LATTICE, CUBE, 2),
    "bits": lambda: vf.required_bits(LATTICE, CUBE),
    "comparison": lambda: vf.compare(LATTICE, CUBE, vf.points(LATTICE, CUBE).x[1:]),
    "check": lambda: vf.check_certificate(Path(__file__).parents[1] / "data/certificates-v1.json"),
    "rule": lambda: vf.FrolovRule(LATTICE, 99).randomized(0),
    "nodes": lambda: list(vf.FrolovRule(LATTICE, 99).iter_nodes()),
    "enclosure": lambda: vf.FrolovRule(LATTICE, 99).enclose(lambda x: acb(x[0], x[1]).exp()),
    "estimate": lambda: vf.integrate(first, [0, 0], 1, rng=0),
    "outcomes": lambda: vf.prove(1, only=["sigma"]),
    "matrices": lambda: vf.sympy_matrices(LATTICE),
}


@pytest.mark.parametrize("name", RESULTS)
def test_results_survive_strict_numpy_and_copying(name):
    with np.errstate(all="raise"):
        result = RESULTS[name]()
        assert set(np.geterr().values()) == {"raise"}
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert type(twin) is type(result)
        assert results.contents(twin) == results.contents(result)


def test_the_integrand_keeps_the_callers_numpy_settings():
    with np.errstate(under="raise"), pytest.raises(FloatingPointError):
        vf.integrate(lambda x: np.exp(-1000 - x[:, 0]), 0, 1)


def test_audits_come_back_from_a_pool():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        (found,) = pool.starmap(vf.audit, [(LATTICE, LATTICE.cube(2**24), "float32")])
    assert [(point.loop, point.cause) for point in found.spurious][-1] == (4, "box")


def run_python(script, **environment):
    run = subprocess.run(
        [sys.executable, "-c", script],
        capture_output=True,
        text=True,
        timeout=240,
        env=os.environ | environment,
        check=False,
    )
    assert run.returncode == 0, run.stderr
    return run.stdout.split()


FORKING = """
import multiprocessing, threading, time, flint, verified_frolov as vf
def count(engine):
    lattice = vf.chebyshev_lattice(4)
    return vf.count(lattice, vf.Box(0, 10), engine=engine).count
def child():
    print(flint.ctx.prec, count("auto"), flush=True)
def busy():
    while True:
        count("auto"), count("arb"), count("arb")
threading.Thread(target=busy, daemon=True).start()
for _ in range(8):  # the first forks meet imports and the loading of kernels, the rest a count
    time.sleep(0.05)
    process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
    process.start()
    process.join(60)
"""


@posix_only
def test_a_child_forked_beside_a_count():
    assert run_python(FORKING) == ["53", "229"] * 8


FORKING_AT_ONCE = """
import os, threading, time, verified_frolov as vf
def count():
    return vf.count(vf.chebyshev_lattice(4), vf.Box(0, 10), shards=2).count
threading.Thread(target=count).start()
for _ in range(4):
    time.sleep(0.1)
    if os.fork() == 0:
        print(count(), flush=True)
        os._exit(0)
    os.wait()
"""


@posix_only
def test_a_fork_in_a_program_that_has_imported_nothing_else():
    assert run_python(FORKING_AT_ONCE) == ["229"] * 4


MEDDLING = """
import sys, threading, flint, verified_frolov as vf
lattice, done = vf.chebyshev_lattice(8), threading.Event()
def meddle():
    while not done.wait(0.0005):
        flint.ctx.prec = 10
def count():
    try:
        return vf.count(lattice, lattice.cube(2**16)).count
    except (vf.InputError, ArithmeticError):
        return None
sys.setswitchinterval(1e-5)
meddler = threading.Thread(target=meddle)
meddler.start()
print(*(count() for _ in range(20)))
done.set(), meddler.join()
print(count())
"""


def test_a_thread_that_sets_flints_precision_causes_no_wrong_count_and_no_lasting_harm():
    *during, after = run_python(MEDDLING)
    assert set(during) <= {"65645", "None"}
    assert after == "65645"


@pytest.mark.parametrize("first", ["remark-3.4", pytest.param("lemma-3.3", marks=pytest.mark.long)])
def test_proofs_in_several_threads(first):
    names = [first, "theorem-3.5", "join", "bijections", "sigma", "roots", "scaling"]
    with ThreadPoolExecutor(3) as pool:
        runs = list(pool.map(lambda _: vf.prove(2, only=names), range(9)))
    assert [outcome for run in runs for outcome in run if not outcome.holds] == []


INTERRUPTED = """
import verified_frolov as vf
vf.prove(1, only=["lemma-3.3", "join", "bijections"])
while True:
    try:
        print("proving", flush=True)
        while True:
            vf.prove(1, only=["lemma-3.3", "join", "bijections"])
    except KeyboardInterrupt:
        pass
"""


@posix_only
def test_every_ctrl_c_stops_a_proof():
    import select

    with subprocess.Popen([sys.executable, "-c", INTERRUPTED], stdout=subprocess.PIPE) as process:
        try:
            for attempt in range(20):
                assert select.select([process.stdout], [], [], 30)[0], attempt
                process.stdout.readline()
                time.sleep(0.02 + attempt / 300)
                process.send_signal(signal.SIGINT)
        finally:
            process.kill()


OWN_KERNEL = """
import logging, sys, numba, sympy, verified_frolov as vf
vf.count(vf.chebyshev_lattice(4), vf.Box(0, 10))
logging.basicConfig(level=logging.INFO, stream=sys.stdout)
x = sympy.Symbol("x")
print(numba.njit(sympy.lambdify(x, x**2 + 1))(0.5))
"""


def test_the_users_own_numba_works_after_a_count():
    assert run_python(OWN_KERNEL) == ["1.25"]


SETTINGS = """
import decimal, logging, os, random, signal, sys, threading
import flint, gmpy2, mpmath, numba, numpy as np, sympy, z3
from numba.core import event
import verified_frolov as vf
def settings():
    return {
        "signals": [signal.getsignal(number) for number in signal.valid_signals()],
        "hooks": (sys.excepthook, sys.unraisablehook, threading.excepthook, sys.stdout, sys.stderr),
        "limits": (sys.getrecursionlimit(), sys.get_int_max_str_digits()),
        "logging": (logging.root.level, list(logging.root.handlers)),
        "environment": dict(os.environ),
        "random": (random.getstate(), np.random.get_state()[1].tolist(), np.random.get_state()[2]),
        "precisions": (flint.ctx.prec, mpmath.mp.prec, decimal.getcontext().prec),
        "gmpy2": (gmpy2.get_context().precision, gmpy2.get_context().round),
        "numpy": (np.geterr(), np.get_printoptions()),
        "listeners": {kind: list(found) for kind, found in event._registered.items() if found},
    }
before, lattice = settings(), vf.chebyshev_lattice(4)
vf.audit(lattice, lattice.cube(1000), "half")
vf.integrate(lambda x: x[:, 0], [0, 0], 1)
vf.prove(1, only=["lemma-3.3"])
print(*(name for name, value in settings().items() if value != before[name]))
"""


def test_the_settings_of_the_process_are_left_as_they_were():
    assert run_python(SETTINGS) == []


OWN_PICKLING = """
import copy, copyreg, flint, verified_frolov as vf
copyreg.pickle(flint.arb, lambda ball: (str, ("mine",)))
vf.Box(0, 1)
print(copy.copy(flint.arb(1)))
"""


def test_the_users_own_way_to_copy_balls_stays():
    assert run_python(OWN_PICKLING) == ["mine"]


@pytest.mark.parametrize("middle", ["inf", "-inf", "nan", "0", "-3.5"])
@pytest.mark.parametrize("radius", [0, 1, "inf"])
def test_balls_that_are_not_finite_are_copied_as_they_are(middle, radius):
    vf.Box(0, 1)  # balls can be copied once the package has loaded its numbers
    ball = arb(arb(middle), arb(radius))
    for twin in (pickle.loads(pickle.dumps(ball)), copy.deepcopy(ball)):
        assert str(twin.mid()) == str(ball.mid())
        assert str(twin) == str(ball)


@pytest.mark.parametrize("is_missing", [True, False], ids=["missing", "closed"])
def test_progress_without_a_standard_error_stream(monkeypatch, is_missing):
    closed = io.StringIO()
    closed.close()
    monkeypatch.setattr(sys, "stderr", None if is_missing else closed)
    # Without its delay, the bar is drawn however short the job is.
    monkeypatch.setattr("tqdm.tqdm", lambda **options: tqdm(**options | {"delay": 0}))
    assert vf.count(LATTICE, CUBE, progress=True).count == 1001
    assert vf.integrate(first, 0, 1, rng=0, progress=True).integral == pytest.approx(0.5)
