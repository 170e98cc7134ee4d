"""A flag that takes one value is refused if it is given two different ones."""

import click
import pytest

from verified_frolov.cli.group import StrictGroup
from verified_frolov.cli.main import frolov as group


def flags_of_one_value():
    for name, command in group.commands.items():
        for option in command.params:
            if isinstance(option, click.Option) and not (option.is_flag or option.multiple):
                values = list(getattr(option.type, "choices", "12"))[:2]
                if len(values) == 2:
                    yield pytest.param(name, option.opts, *values, id=f"{name} {option.opts[0]}")


@pytest.mark.parametrize(("command", "names", "first", "second"), list(flags_of_one_value()))
def test_every_flag_of_every_command(frolov, command, names, first, second):
    outcome = frolov(command, names[0], first, names[-1], second)
    assert outcome.status == 2
    assert f"takes one value, but was given '{first}' and '{second}'" in outcome.err


def test_a_third_value_and_the_form_with_an_equals_sign(frolov):
    outcome = frolov("count --dim 2 --scale 64 --scale=64 --scale=128")
    assert outcome.err == "error: --scale takes one value, but was given '64' and '128'\n"


def test_the_same_value_twice(frolov):
    assert frolov("count --dim 2 --scale 64 --dim 02 --scale=64 --json --json").json["count"] == 65


def test_a_repeatable_flag_stays_repeatable(frolov):
    assert "2 agree with the paper" in frolov("table --dim 2 --dim 4 --max-log2 1").out


@click.command()
@click.option("--on/--off", default=None)
@click.option("--text")
def switch(on, text):
    return on


def run_switch(*words):
    return StrictGroup(commands=[switch]).main(["switch", *words], standalone_mode=False)


def test_both_halves_of_a_pair():
    with pytest.raises(click.UsageError, match="give --on or --off, not both"):
        run_switch("--off", "--on")


def test_one_half_of_a_pair_twice():
    assert run_switch("--off", "--off") is False


def test_a_value_that_looks_like_a_flag():
    assert run_switch("--on", "--text", "--off") is True


def test_a_flag_whose_value_may_be_left_out(frolov):
    line = "sweep --dim 2 --dtype float32 --max-scale 100 --at-risk"
    assert frolov(f"{line} --at-risk 2").out == frolov(line).out
    assert "was given '2' and '3'" in frolov(f"{line} --at-risk 3").err
