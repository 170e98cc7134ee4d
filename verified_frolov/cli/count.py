"""`frolov count`, and its connection to a Dask scheduler."""

import logging
import signal
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

import click

import verified_frolov as vf

from ..errors import InputError, excerpt
from ..runtime.atomic import check_destination, to_path
from ..runtime.locks import try_briefly
from . import output
from .help import command, option
from .models import Arithmetic, arithmetic_options
from .options import QuestionOptions, shared
from .output import Status, counted, say
from .question import primal

_CONNECT_SECONDS = 5
_CLOSE_SECONDS = 3


@contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    """Connect to the Dask scheduler at `address`, and yield its executor; None if no address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("the scheduler's address is empty")
    if hasattr(signal, "SIGPIPE"):  # a lost connection must raise, not end the process
        signal.signal(signal.SIGPIPE, signal.SIG_IGN)
    # When a scheduler goes, these log a traceback for every shard. We report it in one line.
    for name in list(logging.root.manager.loggerDict):
        if name.startswith(("distributed", "tornado", "asyncio", "concurrent")):
            logging.getLogger(name).disabled = True
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach the scheduler {excerpt(address)}: {excerpt(error, 100)}"
        ) from None
    try:
        if not client.scheduler_info().get("workers"):
            say("the scheduler has no workers yet; waiting for some")
        yield client.get_executor(pure=False)
    finally:
        try_briefly([client.close], _CLOSE_SECONDS)


@command(
    "Count the lattice points in a box, with proof.",
    "count --dim 4 --scale 1000 --certificate count.json",
    "count --field x^2-5 --lower 0 --upper 11 --open",
    "count --field x^2-5 --dual --trace 1000",
)
@shared("query", "trace", "max-trace", "engine", "bits", "memory")
@arithmetic_options
@option("--certificate FILE", "Write a certificate that others can check.")
@option("--checkpoint FILE", "Save the progress in FILE, and resume from there if it exists.")
@option("--scheduler ADDRESS", "Count on the workers of a Dask scheduler.")
@option("--shards S", "Split the count into about S parts, called shards.", type=int)
def count(
    query: QuestionOptions,
    arithmetic: Arithmetic,
    trace: str | None,
    max_trace: str | None,
    scheduler: str | None,
    as_json: bool,
    engine: str,
    **options: Any,
) -> Status:
    """Count the lattice points in a box, with proof.

    Name one lattice and one region. The count is certified: rounding cannot have changed it. Points
    on a face are counted, unless you give --open or --half-open.
    """
    started = time.perf_counter()
    arithmetic.check_region(query)
    for name in filter(None, (options["certificate"], options["checkpoint"])):
        check_destination(to_path(name))  # before the search for a budget's scale
    if (trace, max_trace) == (None, None):
        question = query.resolve(options["threads"])
    elif scheduler is None:
        question = query.resolve_traces(trace, max_trace)
    else:
        raise InputError("the elements of a trace are counted in one piece, with no --scheduler")
    region, chosen = question.traces or question.box, arithmetic.engine(engine)
    output.make_way_for(options["certificate"])
    with executor_at(scheduler) as executor:
        options |= {"executor": executor, "progress": output.on_terminal()}
        result = vf.count(question.lattice, region, engine=chosen, one_off=True, **options)
    if result.count is None and options["certificate"]:
        say("no certificate was written, since the count is undecided")
    # This is the time that the user waited, with loading and compiling. The JSON has it without.
    method = f"({result.engine} engine, {time.perf_counter() - started:.3f} s)"
    polynomial = None if query.dim is not None else primal(question.lattice).polynomial
    if as_json:
        margins = list(map(output.interval, result.margins))
        output.print_json(
            vars(result) | {"margins": margins, "polynomial": polynomial} | question.json()
        )
    elif result.count is None:
        click.echo(f"between {result.count_min} and {result.count_max} points, undecided {method}")
        click.echo(output.ambiguous_lines(result.ambiguous, result.margins))
    else:
        click.echo(f"{counted(result.count, 'point')}, {output.label(result.certified)} {method}")
    if not as_json:
        click.echo(question)
    return Status.UNDECIDED if result.count is None else Status.DONE
