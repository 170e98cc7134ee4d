"""No value of a numeric option ends in a traceback. `make fuzz` tries more values."""

import option_fuzzer
import pytest

from verified_frolov.cli.main import frolov as group


def test_every_command_is_tried():
    assert {line.split()[0] for line in option_fuzzer.LINES} == set(group.commands)


@pytest.mark.parametrize("line", option_fuzzer.LINES)
def test_the_worst_values(tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    option_fuzzer.write_inputs()
    assert option_fuzzer.status_of(line.split()) == 0
    for words in option_fuzzer.variations(line, option_fuzzer.WORST):
        assert option_fuzzer.status_of(words) in (0, 1, 2, 3), words
