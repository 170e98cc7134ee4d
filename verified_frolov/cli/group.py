"""A group of commands that never picks one of two values that a flag was given."""

import copy
from typing import Any

import click

from ..errors import excerpt


def _every_value(command: click.Command, context: click.Context, words: list[str]) -> Any:
    """For each option's name, the list of all the values that it was given.

    click keeps only the last value, so we let it parse the words once more, with copies of the
    options that may be repeated. Parsing alone runs no callback.
    """
    twin = copy.copy(command)
    twin.params = [copy.copy(parameter) for parameter in command.params]
    for parameter in twin.params:
        if isinstance(parameter, click.Option) and not parameter.count:
            parameter.multiple = True
    return twin.make_parser(context).parse_args(list(words))[0]


def _conflict(option: click.Option, values: list[Any], context: click.Context) -> str | None:
    """Return a complaint if an option's values differ once converted, as 4 and 04 do not."""
    # click marks an option that was given without its optional value by an object of its own.
    first, *others = (
        value if option.is_flag or isinstance(value, str) else str(option.flag_value)
        for value in values
    )
    for other in others:
        if option.type(first, option, context) == option.type(other, option, context):
            continue
        if option.secondary_opts:
            return f"give {option.opts[0]} or {option.secondary_opts[0]}, not both"
        name = max(option.opts, key=len)
        return f"{name} takes one value, but was given {excerpt(first)} and {excerpt(other)}"
    return None


def _refuse_conflicts(command: click.Command, context: click.Context, words: list[str]) -> None:
    given = _every_value(command, context, words)
    for option in command.params:
        if not isinstance(option, click.Option) or option.multiple or option.count:
            continue
        if option.name in given and (complaint := _conflict(option, given[option.name], context)):
            raise click.UsageError(complaint, context)


class StrictGroup(click.Group):
    """A group that refuses an option given twice with different values."""

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, words = super().resolve_command(ctx, args)
        if command is not None and not ctx.resilient_parsing:  # as when the shell completes a word
            _refuse_conflicts(command, click.Context(command, ctx, name), words)
        return name, command, words

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # click would exit with status 1, which means that a check failed
            raise click.ClickException("a pipe or a connection was closed early") from None
