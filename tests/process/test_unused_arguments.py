"""An argument that cannot have its effect is refused or remarked on, never passed over."""

import pytest

import verified_frolov as vf

LATTICE = vf.chebyshev_lattice(4)


def test_a_seed_for_a_full_check(tmp_path, caplog):
    vf.count(LATTICE, vf.Box(0, 10), certificate=tmp_path / "c.json")
    vf.check_certificate(tmp_path / "c.json", seed=1)
    assert "seed" not in caplog.text
    assert vf.check_certificate(tmp_path / "c.json", seed=1, full=True).complete
    assert "the seed is not used" in caplog.text


def test_another_number_of_shards_for_a_checkpoint(tmp_path, caplog):
    def count(shards):
        return vf.count(LATTICE, LATTICE.cube(2**20), checkpoint=tmp_path / "c", shards=shards)

    caplog.set_level("INFO", "verified_frolov")
    first = count(3)
    count(None)
    assert "keeps that number" not in caplog.text
    assert count(30) == first
    assert "it keeps that number of shards, and not 30" in caplog.text


def test_a_rule_refuses_bad_threads_at_once():
    with pytest.raises(vf.InputError, match="threads"):
        vf.FrolovRule(LATTICE, 100, threads=0)
