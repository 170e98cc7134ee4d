"""The entry point, and the one place where errors become exit statuses."""

import io
import logging
import os
import re
import signal
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NoReturn

import click

from .. import __version__
from ..errors import InputError, UndecidedError, VerificationError, WorkerError
from .audit import audit
from .boundary import boundary
from .check import check
from .compare import compare
from .constants import constants
from .count import count
from .group import StrictGroup
from .nodes import nodes
from .output import Status, say
from .paper import prove, table
from .precision import precision
from .rule import rule
from .scales import scales
from .sweep import sweep
from .worst_case import worst_case


@click.group(
    cls=StrictGroup,
    commands=[count, nodes, table, boundary, audit, sweep, precision, prove, check, compare],
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="frolov")
@click.pass_context
def frolov(context: click.Context) -> None:
    """Exact and verified computation on Chebyshev-Frolov lattices.

    Numbers are exact, and may be expressions: 2^30, 1e6, 1/3, 1+sqrt(2), 2*cos(pi/8).

    The exit status is 0 on success, 1 if a check failed, 2 for bad input or a job past a limit, 3
    if a point could not be decided, and 130 after Ctrl-C.

    `frolov COMMAND --help` explains a command, and ends with an example.
    """
    if context.invoked_subcommand is None:
        click.echo(context.get_help())


frolov.add_command(constants)
frolov.add_command(rule)
frolov.add_command(scales)
frolov.add_command(worst_case)


def _with_flags(message: object) -> str:
    """Replace each argument that a message names, such as `skip_rows`, with its flag."""
    parameters = (parameter for command in frolov.commands.values() for parameter in command.params)
    flags = {f"`{parameter.name}`": parameter.opts[-1] for parameter in parameters}
    return re.sub(r"`\w+`", lambda name: flags.get(name[0], name[0]), str(message))


class _Remarks(logging.Handler):
    """Prints the library's log messages on standard error."""

    def emit(self, record: logging.LogRecord) -> None:
        say(_with_flags(record.getMessage()))


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    try:
        # On Windows click would take 2*3 or [2, x] for a pattern of file names.
        status = frolov.main(arguments, "frolov", standalone_mode=False, windows_expand_args=False)
        sys.stdout.flush()
        return int(status or Status.DONE)
    except click.ClickException as error:
        say(f"error: {error.format_message()}")
    except (InputError, WorkerError) as error:
        say(f"error: {_with_flags(error)}")
    except (UndecidedError, VerificationError) as error:
        say(f"error: {_with_flags(error)}")
        return Status.UNDECIDED if isinstance(error, UndecidedError) else Status.WRONG
    except MemoryError:
        say("error: the machine ran out of memory")
    except OSError as error:
        say(f"error: {error.strerror or error}")
    except (click.Abort, KeyboardInterrupt) as error:
        if isinstance(error.__cause__, EOFError):  # click takes this for Ctrl-D
            say(f"error: a file or a connection ended early: {error.__cause__}")
            return Status.BAD_INPUT
        say("interrupted")
        return Status.INTERRUPTED
    return Status.BAD_INPUT


def _leave(status: int) -> NoReturn:
    """Exit at once: waiting for kernels and tearing down LLVM would only add delay."""
    with suppress(OSError):
        sys.stderr.flush()
    os._exit(status)


def _on_unraisable(report: Any) -> None:
    # Ctrl-C inside one of LLVM's callbacks would otherwise be printed and ignored.
    if issubclass(report.exc_type, KeyboardInterrupt):
        say("interrupted")
        _leave(Status.INTERRUPTED)
    sys.__unraisablehook__(report)


def _prepare_streams() -> None:
    """Let a closed standard stream act as the null device, and let any text be printed."""
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            # This takes the lowest free descriptor, which is the stream's own. A file of results
            # would take it otherwise, and get whatever a library prints there.
            null = os.open(os.devnull, os.O_RDWR)
            setattr(sys, name, os.fdopen(null, "w" if descriptor else "r"))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def main() -> NoReturn:
    _prepare_streams()
    logger = logging.getLogger("verified_frolov")
    logger.addHandler(_Remarks())
    logger.setLevel(logging.INFO)
    sys.unraisablehook = _on_unraisable
    # A run that is terminated, or loses its terminal, also removes its partial files.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # `frolov nodes | head` ends quietly
    try:
        status = run()
    except Exception:  # Python would exit with status 1, which means that a check failed
        say(f"{traceback.format_exc()}error: this was not foreseen; please report it as a bug")
        status = Status.BAD_INPUT
    _leave(status)
