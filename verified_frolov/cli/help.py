"""The layout of a command's --help: its options in groups, and an example at the end."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

# Options that several commands share, by their first long flag. The rest are a command's own.
_GROUPS = {
    "The lattice": "dim polynomial field ideal basis dual",
    "The region": "scale max-nodes dilation shift seed lower upper open half-open box box-layout "
    "trace max-trace min-log2 max-log2 min-scale max-scale",
    "The program's floating-point arithmetic": "dtype divide fma rounding constants table "
    "table-ulps half-width float-lower float-upper",
    "Reading the file": "skip-rows skip-footer first-column transposed array point-set "
    "weight weight-column weight-file normalised",
    "Long jobs": "certificate checkpoint scheduler shards max-memory",
    "Output": "output digits plot csv latex json certificates",
    "General": "threads help",
}
_OWN = "Options of this command"
_ORDER = [*list(_GROUPS)[:2], _OWN, *list(_GROUPS)[2:]]

# These stay accepted where they do not apply, so that the refusal can say why.
OTHER_LATTICES = "polynomial", "field", "ideal", "basis", "dual"
OPEN_BOXES = "open", "half-open"

_JSON = click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON object.")
_THREADS = click.Option(
    ["--threads"], type=int, metavar="T", help="How many threads to use. [default: all cores]"
)


def _flag(option: click.Parameter) -> str:
    return next((name[2:] for name in option.opts if name.startswith("--")), "")


def _group_of(option: click.Parameter, command: click.Command) -> str:
    if _flag(option) == "seed" and "dilation" not in map(_flag, command.params):
        return _OWN  # it does not draw a box
    return next((name for name, flags in _GROUPS.items() if _flag(option) in flags.split()), _OWN)


class GroupedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {name: [] for name in _ORDER}
        for option in self.get_params(ctx):
            if record := option.get_help_record(ctx):
                groups[_group_of(option, self)].append(record)
        for name, records in groups.items():
            if records:
                with formatter.section(name):
                    formatter.write_dl(records, col_max=22)


def option(usage: str, text: str, *, name: str = "", **settings: Any) -> Callable[[F], F]:
    """Like `click.option`, for a `usage` as the help shows it, such as "-o --output FILE".

    An option with neither a value nor a type is a flag. `name` is that of the command's argument.
    """
    flags = usage.split()
    if not flags[-1].startswith("-"):
        settings["metavar"] = flags.pop()
    elif "type" not in settings:
        settings["is_flag"] = True
    return click.option(*flags, *name.split(), help=text, **settings)


def command(
    summary: str,
    *examples: str,
    hidden: Sequence[str] = (),
    repeatable: Sequence[str] = (),
    note: str = "",
    threads: bool = True,
) -> Callable[[Callable[..., Any]], click.Command]:
    """Like `click.command`, but it adds --json, and --threads unless that is turned off.

    The `summary` is for the list of commands, and must fit on its line.
    """

    def decorate(function: Callable[..., Any]) -> click.Command:
        title = "Examples:" if len(examples) > 1 else "Example:"
        lines = "\n".join(f"  frolov {example}" for example in examples)
        epilog = f"{note}\n\n\b\n{title}\n{lines}".lstrip("\n")  # \b keeps the lines as they are
        name = function.__name__.replace("_", "-")
        made = click.command(name, cls=GroupedCommand, short_help=summary, epilog=epilog)(function)
        made.params += [_THREADS, _JSON] if threads else [_JSON]
        for option in made.params:
            if isinstance(option, click.Option) and _flag(option) in hidden:
                option.hidden = True
            option.multiple |= _flag(option) in repeatable
        return made

    return decorate
