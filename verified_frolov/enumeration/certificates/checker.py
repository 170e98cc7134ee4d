"""Having the proved checker, a separate program, count a certificate's box again."""

import errno
import re
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Literal, TypedDict, cast

from ...errors import InputError, excerpt
from ...lattices.base import Cube
from ...lattices.chebyshev import ChebyshevLattice
from ...runtime.atomic import to_path
from ...runtime.environment import can_show_progress
from ...runtime.limits import memory_limit
from .contents import Certificate

Outcome = Literal["confirmed", "refuted", "bracketed", "not taken"]

_COUNTED, _REFUSED, _BRACKETED = 0, 2, 3  # the checker's exit statuses
_ANSWERS = {
    _COUNTED: re.compile(r"\s*(?P<low>(?P<high>[0-9]{1,4000}))(\s|$)"),
    _BRACKETED: re.compile(r"\s*\[(?P<low>-?[0-9]{1,4000}), *(?P<high>[0-9]{1,4000})\]"),
}
_KEPT_BYTES = 1 << 14  # of each of the checker's output streams


class Recount(TypedDict):
    """The checker's answer to one claim, as an entry of `Check.checker`."""

    program: str
    outcome: Outcome
    detail: str
    seconds: float


def find_program(name: object) -> str:
    """The checker's full path. As in a shell, a bare name is looked for on the PATH alone."""
    path = to_path(name)
    program = shutil.which(name if isinstance(name, str) else str(path.absolute()))
    if program is None:
        raise InputError(
            f"cannot run the checker {name}: no such program; `make checker` builds it"
        )
    # This catches a mistake. A program that means to deceive can always do so.
    _, usage, _ = _run([program, "--help"], memory_limit(), progress=False)
    if not usage.startswith("usage: frolov-verify"):
        raise InputError(f"{program} is no checker: its --help is not that of frolov-verify")
    return str(Path(program).absolute())


def _arguments(claim: Certificate) -> list[str] | str:
    """The checker's arguments, or why it has none for this claim."""
    box = claim.box
    if not isinstance(claim.lattice, ChebyshevLattice):
        return "it takes Chebyshev lattices only, and not their duals"
    if box.open:
        return "it takes closed boxes only"
    numbers = [box.scale] if isinstance(box, Cube) else [*box.lower, *box.upper]
    if any(number.rational is None for number in numbers):
        return "it takes only a scale or bounds that are written as rational numbers"
    if isinstance(box, Cube):
        return [str(claim.lattice.dim), str(box.scale.rational)]
    lower, upper = (",".join(str(b.rational) for b in side) for side in (box.lower, box.upper))
    return [str(claim.lattice.dim), "--lower", lower, "--upper", upper]


def _limit_memory(pid: int, memory: int) -> None:
    if sys.platform == "linux":
        import resource

        with suppress(OSError, ValueError):  # it has ended, or has a lower limit already
            resource.prlimit(pid, resource.RLIMIT_AS, (memory, memory))


def _run(command: list[str], memory: int, *, progress: bool) -> tuple[int, str, str]:
    """Run the checker. Return its exit status, the start of its output, and its last message."""
    with TemporaryFile() as output:
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE, bufsize=0
            )
        except OSError as error:
            if error.errno == errno.E2BIG:
                return _REFUSED, "", "the bounds are too long for a command line"
            raise InputError(f"cannot run the checker {command[0]}: {error.strerror}") from None
        messages = ""
        with process:
            try:
                _limit_memory(process.pid, memory)
                while chunk := cast(IO[bytes], process.stderr).read(_KEPT_BYTES):
                    text = chunk.decode(errors="replace")
                    messages = (messages + text)[-_KEPT_BYTES:]
                    if progress and can_show_progress():
                        print(text, end="", file=sys.stderr, flush=True)
                process.wait()
            finally:
                process.kill()  # after Ctrl-C it must not count on alone
        output.seek(0)
        last_message = (messages.strip().splitlines() or [""])[-1]
        return process.returncode, output.read(_KEPT_BYTES).decode(errors="replace"), last_message


def _outcome(
    claim: Certificate, program: str, memory: int, *, progress: bool
) -> tuple[Outcome, str]:
    """Have the checker count the claim's box, and return the outcome with a line of detail."""
    arguments = _arguments(claim)
    if isinstance(arguments, str):
        return "not taken", arguments
    status, output, message = _run([program, *arguments], memory, progress=progress)
    if status == _REFUSED:
        return "not taken", excerpt(message.removeprefix("error: "), 200).strip("'\"")
    if status < 0:
        return "not taken", f"it was stopped by signal {-status}, perhaps for lack of memory"
    answer = _ANSWERS[status].match(output) if status in _ANSWERS else None
    if answer is None:
        said = excerpt(output or message, 100)
        raise InputError(f"{program} is no checker: it ended with status {status}, and said {said}")
    low, high = int(answer["low"]), int(answer["high"])
    detail = f"it counts {low}" if low == high else f"it finds between {low} and {high}"
    if not low <= claim.count <= high:
        return "refuted", detail
    return "confirmed" if low == high else "bracketed", detail


def recount(claim: Certificate, program: str, memory: int | None, *, progress: bool) -> Recount:
    started = time.perf_counter()
    outcome, detail = _outcome(claim, program, memory or memory_limit(), progress=progress)
    seconds = time.perf_counter() - started
    return Recount(program=program, outcome=outcome, detail=detail, seconds=seconds)
