import numpy as np
import pytest
from flint import arb

import verified_frolov as vf
from verified_frolov.exact.box import in_dimension, is_centred, is_cube


@pytest.mark.parametrize(
    ("lower", "upper", "cause"),
    [
        ("1+1e-40", 1, "above the upper bound"),
        ([0, "sqrt(2)+1e-1000"], [1, "2*cos(pi/4)"], "on axis 2"),
        ([0, 0], [1, 1, 1], "2 lower bounds but 3"),
        ([], [], "from 1 to"),
        (0, [1, "x"], "upper bound: .*unknown name"),
        (np.zeros((2, 2)), 1, "expected a real number"),
        ({0, 1}, 2, "expected a real number"),
    ],
)
def test_bad_boxes(lower, upper, cause):
    with pytest.raises(vf.InputError, match=cause):
        vf.Box(lower, upper)


def test_one_bound_serves_every_axis():
    box = in_dimension(vf.Box(-1, np.arange(4)), 4)
    assert [float(b) for b in box.lower + box.upper] == [-1, -1, -1, -1, 0, 1, 2, 3]
    with pytest.raises(vf.InputError, match="1 or 8 bounds"):
        in_dimension(box, 8)


def test_symmetry_needs_proof():
    assert is_cube(vf.Box(["sqrt(2)", "2*cos(pi/4)"], 3))
    assert is_centred(vf.Box("-sqrt(2)", "2*cos(pi/4)"))
    assert not is_cube(vf.Box([0, "1e-40"], 3))
    assert not is_centred(vf.Box(-3, "3+1e-40"))
    assert not is_cube(vf.Box([0, 0], arb(3, 1e-9)))
