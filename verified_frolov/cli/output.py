"""Results go to standard output, and everything else to standard error."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout, suppress
from enum import IntEnum
from typing import TYPE_CHECKING

import click

from ..runtime.atomic import open_descriptor, to_path

if TYPE_CHECKING:
    from flint import arb

_SHOWN = 20


class Status(IntEnum):
    """The exit statuses. WRONG means that a check or a comparison failed."""

    DONE = 0
    WRONG = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    INTERRUPTED = 130


def say(message: str) -> None:
    """Print a remark on standard error."""
    with suppress(OSError):  # a remark that cannot be written must not change the status
        click.echo(message, err=True)


def finite(value: object) -> object:
    """JSON has no infinity, so a number beyond the range of doubles becomes null."""
    if isinstance(value, dict):
        return {key: finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(result: dict[str, object]) -> None:
    click.echo(json.dumps(finite(result)))


def make_way_for(file_name: str | None) -> None:
    """If the named file is standard output, send the command's other results to standard error."""
    if file_name and open_descriptor(to_path(file_name)) == 1:
        click.get_current_context().with_resource(redirect_stdout(sys.stderr))


def on_terminal() -> bool:
    """Whether anyone would see a progress bar."""
    return sys.stderr.isatty()


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def label(certified: bool) -> str:
    return "certified" if certified else "uncertified"


def interval(ball: arb) -> list[float]:
    """Two doubles that enclose a ball."""
    from ..exact.balls import float_above, float_below

    return [float_below(ball), float_above(ball)]


def ambiguous_lines(vectors: Sequence[Sequence[int]], margins: Sequence[arb]) -> str:
    lines = [f"{counted(len(vectors), 'point')} could not be told from the boundary:"]
    for k, ball in zip(vectors[:_SHOWN], margins, strict=False):
        lines.append(f"  k = {list(k)}, with a margin in {ball.str(3, more=True)}")
    if len(vectors) > _SHOWN:
        lines.append(f"  and {len(vectors) - _SHOWN} more, which --json lists")
    return "\n".join(lines)
