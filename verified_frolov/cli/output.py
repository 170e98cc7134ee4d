"""Results go to standard output, and everything else to standard error."""

import json
import sys
from collections.abc import Sequence
from enum import IntEnum

import click

_SHOWN = 20


class Status(IntEnum):
    DONE = 0
    WRONG = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    INTERRUPTED = 130


def say(message: str) -> None:
    click.echo(message, err=True)


def print_json(result: dict[str, object]) -> None:
    click.echo(json.dumps(result, allow_nan=False))


def on_terminal() -> bool:
    """Whether anyone would see a progress bar."""
    return sys.stderr.isatty()


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def label(certified: bool) -> str:
    return "certified" if certified else "uncertified"


def ambiguous_lines(vectors: Sequence[Sequence[int]]) -> str:
    lines = [f"{counted(len(vectors), 'point')} could not be told from the boundary:"]
    lines += [f"  k = {list(k)}" for k in vectors[:_SHOWN]]
    if len(vectors) > _SHOWN:
        lines.append(f"  and {len(vectors) - _SHOWN} more, which --json lists")
    return "\n".join(lines)
