"""Every text result says what was asked. Windows' cmd turns 2^30 into 230."""

import pytest


@pytest.mark.parametrize(
    "command", ["count", "nodes", "boundary", "precision", "audit --dtype single", "compare {}"]
)
def test_each_command_states_its_question(frolov, tmp_path, command):
    frolov("nodes --dim 4 --scale 230 -o", path := tmp_path / "nodes.csv")
    outcome = frolov(f"{command.format(path)} --dim 4 --scale 230")
    report = outcome.err if command == "nodes" else outcome.out
    assert "the Chebyshev lattice of dimension 4 and the cube of scale N = 230" in report


@pytest.mark.parametrize(
    ("query", "stated"),
    [
        ("--dim 2 --scale 2^1000", "N = 2^1000"),
        ("--dim 2 --scale 2^100+1", f"N = {2**100 + 1}"),
        ("--dim 2 --lower 1e-30 --upper 0.5", "the box [10^-30, 1/2]^2"),
        ("--dim 2 --lower 0,-1 --upper sqrt(2)", "the box [0, sqrt(2)] x [-1, sqrt(2)]"),
        ("--polynomial default:3 --dual --scale 9", "the dual of the lattice of x^3+x^2-2*x-1"),
    ],
)
def test_the_count_comes_first_and_the_question_after_it(frolov, query, stated):
    result, question = frolov(f"count {query}").out.splitlines()
    assert result.split()[0].isdigit()
    assert stated in question
