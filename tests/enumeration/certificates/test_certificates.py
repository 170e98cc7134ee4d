import json
import shutil
from pathlib import Path

import pytest

import verified_frolov as vf
from verified_frolov.enumeration.certificates import checking
from verified_frolov.enumeration.paper_table import published_counts
from verified_frolov.files.documents import MAX_BYTES, digest

DATA = Path(__file__).parents[2] / "data"
PROOFS = Path(__file__).parents[3] / "proofs"


@pytest.fixture
def check(frolov, tmp_path):
    """Checks the first frozen certificate, after an edit."""

    def run(edit, options=""):
        content = json.loads((DATA / "certificates-v1.json").read_text())[0]
        edited = edit(content)
        (tmp_path / "c.json").write_text(edited if isinstance(edited, str) else json.dumps(content))
        return frolov(f"check --json --seed 0 {options}", tmp_path / "c.json")

    return run


@pytest.mark.parametrize("full", [False, True])
def test_the_frozen_certificates_are_valid(full, too_long):
    found = vf.check_certificate(DATA / "certificates-v1.json", full=full)
    assert found.valid
    assert found.complete == full
    assert len(found.claims) == 3
    assert found.recounted_points > 1000
    assert found.decided >= 3


def test_the_frozen_checkpoint_resumes(tmp_path):
    path, lattice = (
        Path(shutil.copy(DATA / "checkpoint-v1.json", tmp_path)),
        vf.chebyshev_lattice(8),
    )
    before = json.loads(path.read_text())
    assert vf.count(lattice, vf.Box(-12, 12), checkpoint=path) == vf.count(lattice, vf.Box(-12, 12))
    after = json.loads(path.read_text())
    assert after["split"] == before["split"]
    assert 0 < len(before["shards"]) < len(after["shards"])
    assert all(shard in after["shards"] for shard in before["shards"])


def forge_bound(content):
    content["query"]["upper"] = ["201"] * 4
    content["query_sha256"], content["escalated"] = digest(content["query"]), []


def move_one_point(content):
    largest = sorted(range(len(content["subtotals"])), key=content["subtotals"].__getitem__)
    content["subtotals"][largest[-1]] -= 1
    content["subtotals"][largest[-2]] += 1


@pytest.mark.parametrize(
    ("edit", "problem"),
    [
        (lambda c: c.update(count=c["count"] + 2), "add up"),
        (lambda c: c["query"].update(upper=["200+1e-40"] * 4), "query was changed"),
        (lambda c: c["escalated"][0].update(verdict="outside"), "is inside"),
        (lambda c: c["escalated"][0].update(margin=["1e-50", "2e-50"]), "not as recorded"),
        (lambda c: c["escalated"][0].update(k=[999, 0, 0, 0]), "is outside"),
        (forge_bound, "holds"),
    ],
)
def test_changes_are_caught(check, edit, problem):
    outcome = check(edit)
    assert outcome.status == 1
    assert not outcome.json["valid"]
    assert problem in outcome.json["problems"][0]


def test_subtotals_that_still_add_up_need_the_full_check(check, too_long):
    sampled, full = check(move_one_point), check(move_one_point, "--full")
    assert sampled.status == 0
    assert not sampled.json["complete"]
    assert sampled.json["verdict"] == "NOT PROVED, only sampled"
    assert full.status == 1
    assert len(full.json["problems"]) == 2


def test_a_quick_count_is_repeated_in_full_after_the_sample(check):
    honest, forged = check(lambda content: None), check(move_one_point)
    assert honest.json["verdict"] == "proved"
    assert 0 < honest.json["sampled"] < honest.json["recounted"] == honest.json["shards"]
    assert forged.json["verdict"] == "NOT VALID"
    assert forged.status == 1


def test_a_long_count_is_only_sampled(tmp_path):
    records = json.loads((PROOFS / "record-certificates.json").read_text())
    record = next(
        c for c in records if c["query"]["dim"] == 32 and int(c["query"]["scale"]) > 2**32
    )
    (tmp_path / "c.json").write_text(json.dumps(record))
    (claim,) = checking.contents.read(tmp_path / "c.json")
    assert checking._full_seconds(claim, checking.Options()) > checking._QUICK_SECONDS


def test_the_report_says_what_is_not_established(frolov, too_long):
    assert "does not prove the count" in frolov("check", DATA / "certificates-v1.json").out


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda c: json.dumps(c)[:200], "truncated"),
        (lambda c: "", "truncated"),
        (lambda c: "[" * 10**6, "nested too deeply"),
        (lambda c: " " * (MAX_BYTES + 1), "too large"),
        (lambda c: "[]", "must be a JSON object"),
        (lambda c: json.dumps(c)[:-1] + ', "count": 1}', "same key twice"),
        (lambda c: json.dumps(c).replace(str(c["count"]), "9" * 5000), "not JSON"),
        (lambda c: json.dumps(c).replace(str(c["count"]), "NaN"), "NaN"),
        (lambda c: c.update(version=3), "format version 3"),
        (lambda c: c.update(format="other"), "is not a verified-frolov certificate"),
        (lambda c: c.update(count=str(c["count"])), "'count', as an integer"),
        (lambda c: c.update(count=True), "'count', as an integer"),
        (lambda c: c.update(subtotals=[1]), "'subtotals'"),
        (lambda c: c["query"].update(upper=["__import__('os').getpid()"] * 4), "unknown name"),
        (lambda c: c["query"].update(upper=["10^10^10"] * 4), "too large"),
        (lambda c: c["query"].update(scale="8"), "either scale"),
        (lambda c: c["query"].update(dim=2**40), "at most 1024"),
        (lambda c: c["split"]["cuts"].reverse(), "increasing"),
        (lambda c: c["split"].update(power=3), "power"),
        (lambda c: c["split"].update(centre=[10**400, 0, 0, 0]), "too far"),
        (lambda c: c.update(split={"kind": "slabs", "cuts": ["1e999999999"]}), "fractions"),
        (lambda c: c["escalated"][0].update(margin=["1e999999999", "0"]), "two decimals"),
        (lambda c: c["escalated"][0].update(k=[1]), "'k'"),
        (lambda c: c["escalated"].extend(c["escalated"]), "twice"),
        (lambda c: c["query"].update(shift=1), "unknown key"),
    ],
)
def test_malformed_files_are_refused(check, edit, cause):
    outcome = check(edit)
    assert outcome.status == 2
    assert outcome.out == ""
    assert outcome.err.count("\n") == 1
    assert cause in outcome.err


def test_the_table_writes_a_list_of_certificates(frolov, tmp_path):
    frolov("table --max-log2 3 --dim 2 --dim 8 --certificates", tmp_path / "c.json")
    claims = frolov("check --json --full", tmp_path / "c.json").json["claims"]
    assert [claim["count"] for claim in claims] == [3, 5, 7, 19, 19, 23]


def test_the_committed_certificates_state_the_papers_counts():
    stated = json.loads((PROOFS / "paper-certificates.json").read_text())
    counts = {
        (c["query"]["dim"], int(c["query"]["scale"]).bit_length() - 1): c["count"] for c in stated
    }
    assert counts == published_counts()


@pytest.mark.parametrize("step", [13, pytest.param(1, marks=pytest.mark.long)])
def test_the_committed_certificates_are_valid(tmp_path, step):
    stated = json.loads((PROOFS / "paper-certificates.json").read_text())
    (tmp_path / "c.json").write_text(json.dumps(stated[::step]))
    assert vf.check_certificate(tmp_path / "c.json", full=True).valid


def test_many_slabs_do_not_get_round_the_work_limit(check):
    def edit(content):
        query, cuts = (
            {"dim": 4, "dual": False, "scale": "2^68"},
            [f"{j}/9999" for j in range(1, 9999)],
        )
        content.update(query=query, query_sha256=digest(query), escalated=[], count=0)
        content.update(split={"kind": "slabs", "cuts": cuts}, subtotals=[0] * 9999)

    assert "work limit" in check(edit, "--full").err


def test_the_first_line_tells_a_proof_from_a_sample(frolov, tmp_path, too_long):
    path = tmp_path / "c.json"
    frolov("count --dim 16 --scale 2^26 --certificate", path)
    assert frolov("check --full", path).out.startswith("proved: ")
    content = json.loads(path.read_text())
    content["count"] += 1000
    content["subtotals"][content["subtotals"].index(max(content["subtotals"]))] += 1000
    path.write_text(json.dumps(content))
    sampled = frolov("check", path)
    first, second, *_ = sampled.out.splitlines()
    assert sampled.status == 0
    assert first.split(":")[0] == "NOT PROVED, only sampled"
    assert second.startswith("  claimed: 67136425 points")


def test_a_released_checkpoint_with_a_false_tie_is_corrected(tmp_path):
    path = shutil.copy(DATA / "checkpoint-v1-false-tie.json", tmp_path)
    box = vf.Box("1+(sqrt(root(x^2-2;2))-1)^120", 10)
    assert vf.count(vf.chebyshev_lattice(4), box, checkpoint=path).count == 141


def test_a_released_checkpoint_from_an_unfit_worker_is_corrected(tmp_path, caplog):
    path, lattice = (
        shutil.copy(DATA / "checkpoint-v1-old-flint.json", tmp_path),
        vf.chebyshev_lattice(4),
    )
    assert vf.count(lattice, lattice.cube(1000), checkpoint=path).count == 1001
    assert "0.1.0" in caplog.text
