"""The public names, arguments, flags and JSON keys stay, and grow only on purpose."""

import io
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import results
import surface

import verified_frolov as vf

DATA = Path(__file__).parent / "data"


def test_the_surface_is_as_pinned():
    current = surface.surface()
    released = (DATA / "surface-0.3.0.txt").read_text().splitlines()
    assert [line for line in released if line not in current] == []
    assert (
        sorted(set(current) - set(released))
        == (DATA / "surface-added.txt").read_text().splitlines()
    )


@pytest.mark.parametrize("number", range(3))
def test_a_certificate_is_written_as_it_was_released(tmp_path, number):
    frozen = json.loads((DATA / "certificates-v1.json").read_text())[number]
    query = frozen["query"]
    if "dim" in query:
        lattice = vf.chebyshev_lattice(query["dim"])
    else:
        lattice = vf.polynomial_lattice(query["polynomial"])
    lattice = lattice.dual() if query["dual"] else lattice
    box = (
        lattice.cube(query["scale"]) if "scale" in query else vf.Box(query["lower"], query["upper"])
    )
    vf.count(lattice, box, certificate=tmp_path / "c.json")
    written = json.loads((tmp_path / "c.json").read_text())
    assert list(written) == list(frozen)
    for key in ("format", "version", "query", "query_sha256", "count", "engine"):
        assert written[key] == frozen[key]


def known_parts(found, frozen):
    """Without the attributes that were added after the sample was frozen."""
    if isinstance(frozen, dict):
        return {key: known_parts(found[key], value) for key, value in frozen.items()}
    if isinstance(frozen, list):
        return [known_parts(*pair) for pair in zip(found, frozen, strict=True)]
    return found


reads_the_samples = pytest.mark.skipif(
    np.lib.NumpyVersion(np.__version__) < "1.26.1", reason="cannot load NumPy 2's pickled arrays"
)


@reads_the_samples
@pytest.mark.parametrize("release", ["0.2.0", "0.3.0"])
def test_results_that_were_pickled_by_a_release_still_load(release):
    """tests/results.py wrote the sample, with that release."""
    *pickles, frozen = pickle.loads((DATA / f"results-{release}.pickle").read_bytes())
    for pickled in pickles:
        loaded = pickle.loads(pickled)
        assert known_parts(results.contents(loaded), frozen) == frozen
        assert len(loaded["rules"][1].nodes()) == len(results.one_of_each()["rules"][1].nodes())
        assert loaded["comparison"].point([9, 0, 0, 0]).margin == -6


@reads_the_samples
def test_an_old_pickle_loads_before_the_package_is_imported():
    code = "import pickle, sys; pickle.loads(pickle.load(open(sys.argv[1], 'rb'))[0])"
    subprocess.run([sys.executable, "-c", code, DATA / "results-0.2.0.pickle"], check=True)


def test_a_pickle_names_only_public_classes_and_the_parts_of_numbers_and_lattices():
    made = results.one_of_each() | {"rule": vf.Rule(0, "inf", max_nodes=99).randomized(0)}
    read = results.contents(made)  # this fills every cache
    named = set()

    class Watching(pickle.Unpickler):
        def find_class(self, module, name):
            if module.startswith("verified_frolov"):
                named.add(name)
            return super().find_class(module, name)

    assert results.contents(Watching(io.BytesIO(pickle.dumps(made))).load()) == read
    lattices = {"PolynomialLattice", "ModuleLattice", "DualLattice", "Cube", "DrawnBox"}
    assert named - set(vf.__all__) == {*lattices, "Outcomes", "restore_ball"}


def test_a_pickle_of_a_later_release_is_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(vf.Count, "_VERSION", 2)
        pickled = pickle.dumps(vf.count(vf.chebyshev_lattice(2), vf.Box(0, 1)))
    with pytest.raises(vf.InputError, match="later release"):
        pickle.loads(pickled)


def test_the_older_names_of_arguments():
    lattice, path = vf.chebyshev_lattice(16), DATA / "certificate-v2.json"
    assert len(vf.audit(lattice, lattice.cube(102), dtype="float32").spurious) == 2
    assert vf.wrong_scales(lattice, 102, 102, dtype="float32") == [(102, 2, 0)]
    assert vf.check_certificate(path, seed=1) == vf.check_certificate(path, rng=1)
    error = vf.worst_case_error([[0.25]], 1)
    assert vf.worst_case_error([[-0.25]], 1, centred=True).overlaps(error)
    assert vf.worst_case_error([[-0.5]], 1, weights=2, coordinates="symmetric").overlaps(error)
    with pytest.raises(vf.InputError, match="not both"):
        vf.audit(lattice, lattice.cube(102), "float32", dtype="float64")


def test_a_lattice_from_a_matrix_says_what_to_call():
    with pytest.raises(TypeError, match="field_lattice"):
        vf.Lattice([[1, 0], [0, 1]])
