"""Having the proved checker, a separate program, count a certificate's box again."""

import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Literal, TypedDict, cast

from ..errors import InputError, excerpt
from ..lattices.base import Cube
from ..lattices.chebyshev import ChebyshevLattice
from .contents import Certificate

Outcome = Literal["confirmed", "refuted", "bracketed", "not taken"]

_COUNTED, _REFUSED, _BRACKETED = 0, 2, 3  # its exit statuses
_ANSWERS = {
    _COUNTED: re.compile(r"\s*(?P<low>(?P<high>[0-9]{1,4000}))(\s|$)"),
    _BRACKETED: re.compile(r"\s*\[(?P<low>-?[0-9]{1,4000}), *(?P<high>[0-9]{1,4000})\]"),
}
_KEPT_BYTES = 1 << 14  # of each of its streams


class Recount(TypedDict):
    outcome: Outcome
    detail: str
    seconds: float


def find_program(name: Path) -> str:
    """A file, or a command on the PATH."""
    program = shutil.which(str(name.absolute())) or shutil.which(str(name))
    if program is None:
        raise InputError(
            f"cannot run the checker {name}: no such program; `make checker` builds it"
        )
    return program


def _arguments(claim: Certificate) -> list[str] | str:
    """The checker's arguments, or why it has none for this claim."""
    box = claim.box
    if not isinstance(claim.lattice, ChebyshevLattice):
        return "it takes Chebyshev lattices only, and not their duals"
    numbers = [box.scale] if isinstance(box, Cube) else [*box.lower, *box.upper]
    if any(number.rational is None for number in numbers):
        return "it takes only a scale or bounds that are written as rational numbers"
    if isinstance(box, Cube):
        return [str(claim.lattice.dim), str(box.scale.rational)]
    lower, upper = (",".join(str(b.rational) for b in side) for side in (box.lower, box.upper))
    return [str(claim.lattice.dim), "--lower", lower, "--upper", upper]


def _run(command: list[str], progress: bool) -> tuple[int, str, str]:
    """Its status, the start of its output, and its last message."""
    with TemporaryFile() as output:
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE, bufsize=0
            )
        except OSError as error:
            raise InputError(f"cannot run the checker {command[0]}: {error.strerror}") from None
        messages = ""
        with process:
            try:
                while chunk := cast(IO[bytes], process.stderr).read(_KEPT_BYTES):
                    text = chunk.decode(errors="replace")
                    messages = (messages + text)[-_KEPT_BYTES:]
                    if progress:
                        print(text, end="", file=sys.stderr, flush=True)
                process.wait()
            finally:
                process.kill()  # after Ctrl-C it must not count on alone
        output.seek(0)
        last_message = (messages.strip().splitlines() or [""])[-1]
        return process.returncode, output.read(_KEPT_BYTES).decode(errors="replace"), last_message


def _judge(claim: Certificate, program: str, progress: bool) -> tuple[Outcome, str]:
    arguments = _arguments(claim)
    if isinstance(arguments, str):
        return "not taken", arguments
    status, output, message = _run([program, *arguments], progress)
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


def recount(claim: Certificate, program: str, progress: bool) -> Recount:
    started = time.perf_counter()
    outcome, detail = _judge(claim, program, progress)
    return Recount(outcome=outcome, detail=detail, seconds=time.perf_counter() - started)
