"""Extreme values for every numeric option of every command. None may end in a traceback.

python tests/option_fuzzer.py [SECONDS [WORD]]

Run as a program it tries all of VALUES, and also names each command that is still running after so
many seconds. With WORD it tries only the commands that contain that text.
"""

import contextlib
import io
import logging
import os
import re
import signal
import sys
import tempfile
import traceback

import click

from verified_frolov.cli.main import _Remarks, frolov, run

# Beyond doubles, beyond Python's limit on printing an integer, beyond int64, and not positive.
WORST = ["1e400", "2^-2000", "9" * 5000, "9" * 30, "-1", "0"]
VALUES = [
    *WORST,
    *("2^4000", "-1e400", "1e308", "1e-320", "2^63", "1e14", str(2**31), "1/3", "pi", "4000"),
    *("nan", "inf", "", "\N{GREEK SMALL LETTER ALPHA}", "\N{ARABIC-INDIC DIGIT THREE}", "1,1e400"),
]

# Commands that succeed. Each option in them has its value replaced in turn, and so has each other
# numeric option in the first line of its command.
LINES = [
    "count --dim 2 --scale 9",
    "count --dim 4 --max-nodes 9",
    "count --dim 4 --lower 0 --upper 3 --shards 2",
    "count --polynomial x^2-5 --lower 0 --upper 3 --engine arb --bits 30",
    "count --field x^2-5 --ideal 2 --scale 9",
    "count --field x^2-5 --basis 1,x --scale 9",
    "count --dim 2 --scale 9 --engine float32 --half-width 2",
    "count --dim 2 --scale 9 --engine float64 --float-lower -2 --float-upper 2",
    "count --field x^2-5 --trace 9",
    "count --dim 4 --max-trace 9",
    "nodes --dim 2 --scale 9",
    "nodes --field x^2-5 --trace 9 --elements -o elements.gp",
    "nodes --dim 2 --scale 9 --json",
    "nodes --dim 4 --max-nodes 9 -o nodes.npy",
    "nodes --dim 2 --lower 0 --upper 3 --plot nodes.svg",
    "nodes --dim 2 --lower 0 --upper 3 --digits 20",
    "nodes --field x^2-5 --ideal 2 --scale 9 --indices",
    "nodes --dim 2 --scale 9 --engine float64 --float-lower -2 --float-upper 2",
    "rule --lower 0,0 --upper 1 --scale 9 -o rule.csv --json",
    "rule --lower 0,0 --upper 1 --scale 9 --seed 1 --replicates 2 -o rule.npz",
    "rule --lower 0,0 --upper 1 --max-nodes 9 -o rule.csv --digits 5",
    "rule --lower 0,0 --upper 1 --max-nodes 999 --seed 1 -o rule.csv",
    "rule --distribution normal --dim 3 --max-nodes 9 -o rule.csv",
    "scales --dim 2 --max-scale 9",
    "scales --dim 1 --min-scale 2 --max-scale 9 -o counts.csv --plot counts.svg",
    "compare rows.csv --dim 2 --scale 9",
    "compare rows.csv --dim 2 --lower -2.5 --upper 2.5 --coordinates indices --within 1",
    "table --dim 2 --max-log2 1",
    "check count.json",
    "boundary --dim 2 --scale 9 --json",
    "boundary --dim 2 --lower 0 --upper 3 --within 1 --closest 2",
    "audit --dim 2 --scale 9 --dtype 24 --json",
    "audit --dim 2 --lower 0 --upper 3 --dtype double --float-lower 0 --float-upper 3",
    "audit --dim 2 --scale 9 --dtype double --shell-only --half-width 2.5 --plot face.svg",
    "constants --dim 2 --scale 9 --dtype 24 --constants computed",
    "sweep --at-risk 2 --table-ulps 3 --dim 2 --max-scale 9 --dtype 30",
    "audit --dim 2 --scale 9 --dtype single --constants computed",
    "audit --dim 2 --scale 9 --dtype single --random --draws 2 --seed 1",
    "audit --dim 2 --scale 9 --dtype single --constants computed --dilation 1 --shift 0.5",
    "count --dim 2 --scale 9 --dilation 1 --shift 0.5",
    "nodes --dim 2 --scale 9 --dilation 1 --shift 0.5",
    "rule --lower 0,0 --upper 1 --scale 9 --dilation 1 --shift 0.5 -o rule.csv",
    "compare rows.csv --dim 2 --scale 9 --identify",
    "precision --dim 2 --scale 9",
    "precision --dim 2 --min-log2 1 --max-log2 2 --plot bits.svg",
    "precision --dim 2 --lower -2.5 --upper 2.5 --float-lower -2.5 --float-upper 2.5",
    "sweep --dim 2 --dtype single --max-log2 1",
    "sweep --dim 2 --dtype 53 --first --min-log2 1 --max-log2 1 --plot first.svg",
    "sweep --dim 2 --dtype double --every --min-scale 1 --max-scale 9 --plot wrong.svg",
    "sweep --dim 2 --dtype double --at-risk 2 --max-scale 9 --json",
    "worst-case --dim 2 --scale 9 --json",
    "worst-case --dim 2 --max-nodes 9 --latex",
    "worst-case --dim 2 --min-log2 1 --max-log2 2",
    "worst-case --dim 2 --nodes unit.csv --weight 1 --plot errors.svg --json",
    "worst-case --dim 2 --nodes unit.csv --skip-rows 0 --skip-footer 0 --first-column 1",
    "worst-case --dim 1 --nodes unit.csv --weight-column 2 --point-set 1",
    "prove --only sigma",
]

# What no message of a command may show: a call, a keyword, a dotted or backquoted name, or a repr.
PYTHON_SYNTAX = re.compile(
    r"\b[a-z]+_\w+\(|\b(Box|Rule|Fraction|FloatModel|Slice|array|fmpq)[(.]|\b(np|vf|scipy|lattice)\.[a-z]"
    r"|`\w+`|\w=(True|False|None)|\bNone\b|<Real|\['"
)
_NO_NUMBERS = {"FILE", "PROGRAM", "ADDRESS", "NAME"}


def numeric_flags(name):
    """The flags of a command's options that take a number, or text with numbers in it."""
    return [
        option.opts[-1]
        for option in frolov.commands[name].params
        if isinstance(option, click.Option)
        and not (option.is_flag or isinstance(option.type, click.Choice))
        and option.metavar not in _NO_NUMBERS
    ]


def variations(line, values):
    """The line with each of the values for each of its numeric options."""
    words = line.split()
    is_first = line == next(other for other in LINES if other.split()[0] == words[0])
    for flag in numeric_flags(words[0]):
        for value in values:
            if flag in words:
                place = words.index(flag) + 1
                yield [*words[:place], value, *words[place + 1 :]]
            elif is_first:
                yield [*words, flag, value]


def status_of(words):
    """Run a command, discard its results, and check the wording of its messages."""
    output, messages = io.TextIOWrapper(open(os.devnull, "wb")), io.StringIO()  # noqa: SIM115
    with output, contextlib.redirect_stdout(output), contextlib.redirect_stderr(messages):
        status = run(words)
    assert not PYTHON_SYNTAX.search(messages.getvalue()), messages.getvalue()
    return status


def write_inputs():
    """Write the files that LINES read into the current folder."""
    status_of(["nodes", "--dim", "2", "--scale", "9", "--indices", "-o", "rows.csv"])
    status_of(["nodes", "--dim", "2", "--scale", "9", "--coordinates", "unit", "-o", "unit.csv"])
    status_of(["count", "--dim", "2", "--scale", "9", "--certificate", "count.json"])


class _StillRunning(BaseException):
    pass


def _stop(*_):
    raise _StillRunning


def main(seconds="20", word=""):
    signal.signal(signal.SIGALRM, _stop)
    logger = logging.getLogger("verified_frolov")  # its notes are printed as the command does
    logger.addHandler(_Remarks())
    logger.setLevel(logging.INFO)
    tried = faults = 0
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_inputs()
        for line in LINES:
            if word not in line:
                continue
            status_of(line.split())  # this compiles what the variations need
            for words in variations(line, VALUES):
                tried += 1
                shown = " ".join(word[:40] for word in words)
                signal.alarm(int(seconds))
                try:
                    status_of(words)
                except _StillRunning:
                    print(f"{shown}: still running", flush=True)
                except Exception:
                    faults += 1
                    print(f"{shown}:\n{traceback.format_exc(-2)}", flush=True)
                finally:
                    signal.alarm(0)
    print(f"{tried} commands, {faults} faults")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
