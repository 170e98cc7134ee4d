"""The public names, arguments, flags and JSON keys stay, and grow only on purpose."""

import json
from pathlib import Path

import pytest
import surface

import verified_frolov as vf

DATA = Path(__file__).parent / "data"


def test_the_surface_is_as_pinned():
    current = surface.surface()
    released = (DATA / "surface-0.2.0.txt").read_text().splitlines()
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
