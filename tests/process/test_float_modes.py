"""A changed floating-point mode is refused by name, in whichever thread has it."""

import ctypes
import platform
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

import verified_frolov as vf
from verified_frolov.engines.workers import Workers

pytestmark = pytest.mark.skipif(
    platform.machine() not in ("x86_64", "aarch64") or platform.libc_ver()[0] != "glibc",
    reason="sets the control register of x86-64 or of ARM through glibc",
)

# Which word of glibc's fenv_t holds the control register, and that register's bits.
if platform.machine() == "aarch64":
    REGISTER = 0  # FPCR
    FLUSH, UP, DOWN = 1 << 24, 1 << 22, 1 << 23
    FLUSHES = {"flush": FLUSH}
else:
    REGISTER = 7  # MXCSR
    FLUSH, UP, DOWN = 0x8040, 0x4000, 0x2000
    FLUSHES = {"flush results": 0x8000, "flush inputs": 0x0040}

MODES = {
    **{name: (bits, "flushes subnormal") for name, bits in FLUSHES.items()},
    "down": (DOWN, "rounds downward"),
    "up": (UP, "rounds upward"),
    "zero": (UP | DOWN, "rounds toward zero"),
}
LATTICE, BOX, TINY = vf.chebyshev_lattice(4), vf.Box(0, 10), 1e-310
RULE = vf.FrolovRule(LATTICE, 100)


def change_mode(bits):
    """Set bits of this thread's control register, and return how to undo that."""
    libm, (saved, changed) = ctypes.CDLL("libm.so.6"), ((ctypes.c_uint32 * 8)() for _ in range(2))
    libm.fegetenv(saved)
    libm.fegetenv(changed)
    changed[REGISTER] |= bits
    libm.fesetenv(changed)
    return lambda: libm.fesetenv(saved)


@contextmanager
def mode(bits):
    restore = change_mode(bits)
    try:
        yield
    finally:
        restore()


CALLS = {
    "box": lambda: vf.Box(TINY, 10),
    "count": lambda: vf.count(LATTICE, BOX),
    "points": lambda: vf.points(LATTICE, BOX),
    "audit": lambda: vf.audit(LATTICE, BOX, "float32"),
    "closest": lambda: vf.closest_points(LATTICE, BOX),
    "nodes": RULE.nodes,
    "generator": lambda: LATTICE.generator,
    "float": lambda: float(BOX.upper[0]),
    "integrate": lambda: vf.integrate(lambda x: x[:, 0], 0, 1),
}


@pytest.mark.parametrize("name", MODES)
def test_every_way_in_refuses(name):
    bits, words = MODES[name]
    for call in CALLS.values():
        with pytest.raises(vf.InputError, match=words), mode(bits):
            call()
    assert vf.count(LATTICE, vf.Box(TINY, 10)).count == 228


def test_the_command_line(frolov):
    with mode(FLUSH):
        outcome = frolov("nodes --dim 4 --lower 0 --upper 0")
    assert outcome.status == 2
    assert outcome.out == ""
    assert "subnormal" in outcome.err


def test_a_change_between_blocks():
    blocks = vf.iter_points(LATTICE, BOX, block_size=10)
    next(blocks)
    with pytest.raises(vf.InputError, match="upward"), mode(UP):
        next(blocks)


def test_a_change_by_the_integrand():
    def integrand(x):
        if len(x) > 10:
            change_mode(FLUSH)
        return x[:, 0]

    with pytest.raises(vf.InputError, match="subnormal"), mode(0):
        RULE.integrate(integrand)


def test_a_change_in_one_of_our_threads():
    with Workers(1) as workers:
        workers._pool.submit(change_mode, DOWN).result()
        with pytest.raises(vf.InputError, match="downward"):
            list(workers.map(abs, [1]))


def test_a_change_in_an_executors_thread():
    with (
        ThreadPoolExecutor(1, initializer=change_mode, initargs=(FLUSH,)) as pool,
        pytest.raises(vf.WorkerError, match=r"refused.*subnormal"),
    ):
        vf.count(LATTICE, BOX, executor=pool)
