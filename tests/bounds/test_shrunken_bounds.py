"""Shrink one bound in the shipped source, or remove one guard, and the test about it must fail."""

# ruff: noqa: E501

import os
import re
import shutil
import subprocess
import sys
from importlib.util import cache_from_source
from pathlib import Path

import pytest

import verified_frolov as vf

FOLDER, PACKAGE = Path(__file__).parent, Path(vf.__file__).parent

DIRECT, PLANAR, LINES = "engines/direct.py", "engines/planar.py", "engines/nested_loops.py"
JOIN, PLAN, JOIN_ENGINE = "engines/join/bound.py", "engines/join/plan.py", "engines/join/engine.py"
SPHERE, COSETS = "engines/sphere_walk/bound.py", "engines/cosets/bound.py"
BALLS, GAP, PLACING = "exact/balls.py", "exact/separation.py", "enumeration/placing.py"
SCALES, DRIFT, RISK = "enumeration/scales/entering.py", "floats/drift.py", "rounding/every_scale.py"
SEARCH = "engines/small/preparing.py"
TERMS, CONSTANTS = "cubature/worst_case/pairs.py", "floats/constants.py"

# What is broken: the file, the text, its replacement, and words from the name of the test.
MUTATIONS = {
    "direct: no guard": (DIRECT, "if not dim * skew + error <= _TOLERANCE:", "if False:", "guard_turns_away"),
    "direct: the guard lets 8 times as much through": (DIRECT, "error <= _TOLERANCE:", "error <= 8 * _TOLERANCE:", "pass_the_guard"),
    "direct: the guard ignores the skew": (DIRECT, "dim * skew + error", "error", "pass_the_guard"),
    "direct: the guard ignores the error": (DIRECT, "dim * skew + error", "dim * skew", "guard_s_error"),
    "direct: a tolerance past the margin": (DIRECT, "_TOLERANCE = 2.0**-20", "_TOLERANCE = 2.0**-8", "guard_lets_through"),
    "direct: band / 8": (DIRECT, "= _UNIT_ROUNDOFF * rounding", "= _UNIT_ROUNDOFF * rounding / 8", "sum_of_the_basis_vectors"),
    "direct: band / 2": (DIRECT, "= _UNIT_ROUNDOFF * rounding", "= _UNIT_ROUNDOFF * rounding / 2", "distant_origin"),
    "direct: the band's sum": (DIRECT, "(len(origin) + 4) *", "1 *", "sum_of_the_basis_vectors"),
    "direct: the band's origin": (DIRECT, "+ 3 * np.abs(origin)", "+ np.abs(origin)", "distant_origin"),
    "direct: outside without the band": (DIRECT, "(points < low - error)", "(points < low)", "wrong_side"),
    "direct: inside without the band": (DIRECT, "(points < inner_high - error)", "(points < inner_high)", "wrong_side"),
    "direct: the sphere's margin": (DIRECT, "= 2.0**-8, 2.0**-16", "= 2.0**-20, 2.0**-16", "guard_lets_through"),
    "direct: the line's margin": (DIRECT, "= 2.0**-8, 2.0**-16", "= 2.0**-8, 2.0**-32", "point_on_a_corner"),
    "direct: the box of doubles": ("frames/plain_frame.py", "(below[0], above[1]), (above[0], below[1])", "(below[0], above[1]), (below[0], above[1])", "direct_engine_s_boxes"),
    "join: the band without x": (JOIN, "up(x_error + y_error)", "up(y_error)", "band_of_a_whole_join"),
    "join: the band rounded to nearest": (JOIN, "up(x_error + y_error)", "x_error + y_error", "exact_sum_of_the_two"),
    "join: a stored sum * 0.9": (JOIN, "up(_UNIT_ROUNDOFF * reach)", "up(0.9 * _UNIT_ROUNDOFF * reach)", "test_stored_error"),
    "join: a stored product / 2": (JOIN, "up(4 * _UNIT_ROUNDOFF", "up(2 * _UNIT_ROUNDOFF", "test_stored_error"),
    "join: a stored sum without the band": (JOIN, "return up(width + up(", "return up(up(", "test_stored_error"),
    "join: a stored product without the band": (JOIN, "factor * up(width + up(", "factor * up(up(", "test_stored_error"),
    "join: the size without x": (JOIN, "outer + np.concatenate([x_size, x_size])", "outer", "stored_size"),
    "join: product_error / 2": (JOIN, "3 * _UNIT_ROUNDOFF", "1.5 * _UNIT_ROUNDOFF", "test_product_error"),
    "join: a trace without the entries' errors": (JOIN, "power * e * (s + e)", "0 * e * (s + e)", "trace_error"),
    "join: a trace's roundoff / 2": (JOIN, "+ roundoff * s**power", "+ roundoff / 2 * s**power", "rounding_of_exact_entries"),
    "join: inexact traces": (PLAN, "power) < 0.5", "power) < 4", "called_exact"),
    "join: the box of X": (PLAN, "down(down(b1 + b2) / 2)", "(b1 + b2) / 2", "two_tables"),
    "join: the box of Y": (PLAN, "up(up(c1 - b2) / 2)", "(c1 - b2) / 2", "two_tables"),
    "join: the quotient": (PLAN, "return down(low), up(high)", "return low, high", "divided_by_the_diagonal"),
    "join: the diagonal's ends": (PLAN, "down(diagonal), up(diagonal)", "diagonal, diagonal", "divided_by_the_diagonal"),
    "join: the outer box": (PLAN, "down(lower - self.band)", "lower - self.band", "whole_band_outside"),
    "join: the inner box": (JOIN_ENGINE, "up(inner_low + plan.band)", "inner_low + plan.band", "join_s_boxes"),
    "join: the inner box from the outer": (JOIN_ENGINE, "down(inner_high - plan.band)", "down(high - plan.band)", "join_s_boxes"),
    "sphere: the loops' error / 16": (SPHERE, "error = max(", "error = 1 / 16 * max(", "error_of_the_loops"),
    "sphere: the limit has no allowance": (SPHERE, "float_above(dim * growth * growth)", "float(dim)", "sum_of_squares"),
    "sphere: no widening": (SPHERE, "float_above(3 * error)", "0.0", "widening_keeps"),
    "sphere: slack / 256": (SPHERE, "(2 * dim * error + 11 * dim * dim * roundoff)", "((2 * dim * error + 11 * dim * dim * roundoff) / 256)", "slack_of_the_pruning"),
    "sphere: band / 4": (SPHERE, "frame.reach[:-1])", "frame.reach[:-1]) / 4", "faces_of_the_last_loop"),
    "sphere: an inner face": (SPHERE, "float_below(high - band)", "float_below(high)", "faces_of_the_last_loop"),
    "sphere: the guard lets twice as much through": (SPHERE, "skew < _MOST_ERROR", "skew < 2 * _MOST_ERROR", "too_skew"),
    "sphere: no guard on the entries": (SPHERE, " and max(reach) < MOST_ENTRY", "", "entries_too_large"),
    "sphere: the coordinates' error / 4": (LINES, "float_above(bound)", "float_above(bound / 4)", "sphere_bounds and listed_coordinates"),
    "cosets: band / 4": (COSETS, "tolist(), reach)\n            box", "tolist(), reach) / 4\n            box", "scan_s_boxes"),
    "cosets: an outer face": (COSETS, "float_below(low - width)", "float_below(low)", "scan_s_boxes"),
    "cosets: the coordinates' error / 4": (COSETS, "(width + size / 2**53)", "((width + size / 2**53) / 4)", "coset_bounds and listed_coordinates"),
    "cosets: spread * 0.95": (COSETS, "float_above(size + roundoff", "float_above(0.95 * size + roundoff", "spread_covers"),
    "cosets: the radius without the spread": (COSETS, " + sum((arb(s) * s for s in spread), arb(0)).sqrt()", "", "y_of_every_point"),
    "cosets: the loops' error / 64": (COSETS, "error = max(", "error = 1 / 64 * max(", "sublattice_s_loops"),
    "planar: band * 0.99": (PLANAR, "- slope) * self._reach", "- slope) * self._reach * 0.99", "dyadic_strips"),
    "planar: an inner face": (PLANAR, "floor((low + band).upper()) + 1", "floor(low.upper()) + 1", "dyadic_strips"),
    "frame: reach - 1": ("frames/frame.py", "floor(entry.abs_upper())", "floor(entry.abs_upper()) - 1", "beyond_the_reach"),
    "roundoff * 0.99": (BALLS, "arb(operations) /", "0.99 * arb(operations) /", "test_accumulated_roundoff"),
    "dot product: the row * 0.99": (BALLS, "(abs(a - b) +", "(0.99 * abs(a - b) +", "test_dot_product_error"),
    "dot product: the arithmetic * 0.99": (BALLS, "roundoff * abs(b)", "0.99 * roundoff * abs(b)", "test_dot_product_error"),
    "gap * 0.98": (GAP, "return self.top * (degree - 1) + self.bottom", "return (self.top * (degree - 1) + self.bottom) * 49 // 50", "best_approximations"),
    "gap: a sum has no carry": (GAP, "other.top + self.bottom) + 1", "other.top + self.bottom)", "tiny_by_construction"),
    "gap: a product": (GAP, "self.top + other.top", "max(self.top, other.top)", "tiny_by_construction"),
    "gap: an inverse": (GAP, "bottom=self.top)", "bottom=self.top // 2)", "tiny_by_construction"),
    "gap: a power": (GAP, "top=self.top * exponent", "top=self.top", "tiny_by_construction"),
    "gap: a root": (GAP, "// index)", "// (index + 1))", "tiny_by_construction"),
    "gap: a polynomial's root": (GAP, "coefficients)).bit_length()", "coefficients)).bit_length() - 1", "tiny_by_construction"),
    "gap: one radical": (GAP, "math.prod(index for _, index in self.radicals)", "max([1, *(index for _, index in self.radicals)])", "tiny_by_construction"),
    "gap: a cosine is rational": (GAP, "Height(1, 1, int(turn.q))", "Height(1, 1)", "best_approximations"),
    "placing: the engine's error": (PLACING, "abs(factor) * error +", "error +", "each_term_on_one_axis"),
    "placing: the scale": (PLACING, " + abs(scale - factor) * reach", "", "each_term_on_one_axis"),
    "placing: the shift": (PLACING, " + abs(shift - offset)", "", "each_term_on_one_axis"),
    "placing: the product * 0.9": (PLACING, "rounding = (product +", "rounding = (0.9 * product +", "each_term_on_one_axis"),
    "placing: the sum's first term": (PLACING, "(2 * product + abs(offset))", "abs(offset)", "each_term_on_one_axis"),
    "placing: the sum's second term": (PLACING, "(2 * product + abs(offset))", "2 * product", "each_term_on_one_axis"),
    "placing: clipping": (PLACING, "(inputs + rounding).max(clipping)", "inputs + rounding", "clipped"),
    "scales: Horner's rule / 8": (SCALES, "roundoff * abs(double)", "roundoff / 8 * abs(double)", "test_scale_error["),
    "scales: the position * 0.99": (SCALES, "j - 1) * error", "j - 1) * error * 0.99", "test_scale_error["),
    "scales: the join's error * 0.9": (SCALES, "part.largest, part.error", "part.largest, 0.9 * part.error", "passed_on"),
    "scales: a slab's error * 0.9": (SCALES, "(1.0, errors[axis])", "(1.0, 0.9 * errors[axis])", "passed_on"),
    "scales: the error at an edge / 2": (SCALES, "(1.0, corner_error)", "(1.0, corner_error / 2)", "passed_on"),
    "scales: an edge without its error": (SCALES, "(1 / stretch + side_error)", "(1 / stretch)", "passed_on"),
    "scales: half of the edge": (SCALES, "(1 / stretch + side_error)", "(0.5 / stretch + side_error)", "shell_from_slabs"),
    "drift: no roundings in D z": (DRIFT, "[e + u * (1 + e) for", "[0 for", "error_of_the_point"),
    "drift: no roundings in the bounds": (DRIFT, "(e + u * (3 + u * (3 + u))) / (1 - e)", "0", "outward_drift"),
    "drift: D z is not rounded": (DRIFT, "[e + u * (1 + e) for", "[e for", "own_roundings"),
    "drift: two roundings for four": (DRIFT, "(e + u * (3 +", "(e + u * (1 +", "own_roundings"),
    "drift: D z with a rounded table": (DRIFT, "[e + u * (1 + e) for", "[u + u * (1 + e) for", "far_off"),
    "drift: the bounds with a rounded table": (DRIFT, "(e + u * (3 +", "(u + u * (3 +", "far_off"),
    "drift: the mean's rounding": (DRIFT, "u * b + tiny for", "tiny for", "inherits"),
    "drift: outward without x": (DRIFT, "outward = x.point[i] + phi[i]", "outward = phi[i]", "inherits"),
    "drift: outward without z": (DRIFT, " + diagonal[i] * z.outward[i]", "", "inherits"),
    "drift: inward without x": (DRIFT, "inward = (x.point[i] + phi[i]", "inward = (phi[i]", "inherits"),
    "drift: inward without phi": (DRIFT, "inward = (x.point[i] + phi[i]", "inward = (x.point[i]", "own_roundings"),
    "drift: inward without z": (DRIFT, " + diagonal[i] * z.inward[i]", "", "inherits"),
    "drift: inward without the first half": (DRIFT, ".max(rho[i] + x.inward[i])", "", "inherits"),
    "drift: the point without x": (DRIFT, "x.point[i] + y_error", "y_error", "inherits"),
    "drift: the point without z": (DRIFT, "(z.point[i] + times_entry", "(times_entry", "inherits"),
    "drift: the point without its sum": (DRIFT, "terms + u * (size[axis] + outward + terms)", "terms", "own_roundings"),
    "drift: directed rounding as nearest": (CONSTANTS, "else 2, -model", "else 1, -model", "own_roundings"),
    "drift: the box's rounding": (DRIFT, "size * nearest + ", "", "inherits"),
    "drift: the program's bounds": (DRIFT, "_sums(rounding, offsets)", "rounding", "own_bounds"),
    "drift: no underflow": (DRIFT, "tiny = to_ball(number_format.smallest)", "tiny = arb(0)", "underflows"),
    "risk: below * 0.95": (RISK, "float_above(below)", "float_above(0.95 * below)", "last_places_off"),
    "risk: above * 0.95": (RISK, "float_above(above)", "float_above(0.95 * above)", "last_places_off"),
    "risk: half a last place": (CONSTANTS, "arb((2 * ulps,", "arb((ulps,", "last_places_off"),
    "risk: no guard": (RISK, "if not share < 0.5:", "if False:", "too_coarse"),
    "dominance: product_error / 8": ("cubature/worst_case/dominance.py", "factors * (limbs + 3)", "factors * (limbs + 3) // 8", "products_of_the_dominance"),
    "search: band / 32": (SEARCH, "(2 * dim + 12) *", "(2 * dim + 12) / 32 *", "band_of_the_search"),
    "search: no band at the faces": ("engines/small/kernels.py", "walk.band[0] * abs(factor)", "0.0", "beside_a_face_is_put"),
    "search: reach / 4": (SEARCH, "room = 2 * (radius", "room = 0.5 * (radius", "reach_covers"),
    "search: no guard": (SEARCH, "if is_sound and largest_entry", "if largest_entry", "tolerance_is_declined"),
    "search: a coordinate's error / 5": ("engines/small/basis.py", "(len(reach) + 3) *", "1 *", "error_of_listed"),
    "term_error / 12": (TERMS, "(of_kernel + limbs + 1))", "(of_kernel + limbs + 1)) // 12", "test_one_axis"),
}  # fmt: skip


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    """A copy of the package and of these tests, on which the tests pass."""
    root = tmp_path_factory.mktemp("mutants")
    caches = shutil.ignore_patterns("__pycache__")
    shutil.copytree(PACKAGE, root / PACKAGE.name, ignore=caches)
    shutil.copytree(FOLDER, root / FOLDER.name, ignore=caches)
    (root / FOLDER.name / Path(__file__).name).unlink()
    # No mutation is in a kernel, so a fixed digest lets all of them share one compilation.
    with (root / PACKAGE.name / "runtime/source.py").open("a") as source:
        source.write("\nsource_digest = lambda: '0' * 12\n")
    run = run_tests(root)
    assert run.returncode == 0, run.stdout
    return root


def run_tests(root, *options):
    command = [sys.executable, "-m", "pytest", "-q", "--tb=line", FOLDER.name, *options]
    environment = os.environ | {"PYTHONPATH": str(root), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    return subprocess.run(
        command, cwd=root, env=environment, capture_output=True, text=True, check=False
    )


def rewrite(path, text):
    """Python would take the old bytecode for a change of the same length in the same second."""
    path.write_text(text)
    Path(cache_from_source(path)).unlink(missing_ok=True)


@pytest.mark.long
@pytest.mark.parametrize("name", MUTATIONS)
def test_a_shrunken_bound_fails_its_test(copy, name):
    file, old, new, test = MUTATIONS[name]
    path = copy / PACKAGE.name / file
    source = path.read_text()
    assert source.count(old) == 1
    rewrite(path, source.replace(old, new))
    try:
        run = run_tests(copy, "--exitfirst", "-k", test)
    finally:
        rewrite(path, source)
    assert run.returncode == pytest.ExitCode.TESTS_FAILED, run.stdout
    # A crash would show nothing about the bound, and neither would an input that is too tame.
    assert re.search("AssertionError|: assert |DID NOT RAISE", run.stdout), run.stdout
    assert "no input comes near" not in run.stdout


def test_each_mutation_still_fits_the_source():
    counts = {
        name: (PACKAGE / file).read_text().count(old) for name, (file, old, *_) in MUTATIONS.items()
    }
    assert {name: count for name, count in counts.items() if count != 1} == {}
