"""Finding the float models that get exactly the same points wrong as a program did."""

from collections.abc import Iterator
from itertools import product

from ...choices import CONSTANTS
from ...enumeration.judge import Vector
from ...errors import LimitError
from ...exact.box import Box
from ...floats.drift import RoundedBox
from ...floats.model import FloatModel
from ...runtime.environment import warn
from ..auditing import audit
from ..replay import Emulator

FORMATS = ("float32", "float64", "longdouble")


def family() -> Iterator[FloatModel]:
    """The models that compiled programs usually follow. They all round to nearest."""
    for dtype, constants, divide, fma in product(FORMATS, CONSTANTS, (False, True), (False, True)):
        yield FloatModel(dtype, divide=divide, fma=fma, constants=constants)


def _explains(
    run: RoundedBox,
    spurious: set[Vector],
    missed: set[Vector],
    depth: float | None,
    threads: int | None,
) -> bool:
    # Most models fail on the program's own wrong points, which takes no search of the shell.
    replay = Emulator(run).replay
    if not all(replay(k).is_reached for k in spurious) or any(replay(k).is_reached for k in missed):
        return False
    found = audit(run.lattice, run.box, run.model, shell_only=True, threads=threads)
    seen = {point.k for point in found.missed if depth is None or point.margin <= depth}
    return {point.k for point in found.spurious} == spurious and seen <= missed


def explaining_models(
    box: Box, spurious: set[Vector], missed: set[Vector], depth: float | None, threads: int | None
) -> list[FloatModel]:
    """The models with these wrong points. Missed points below the `depth` could not be seen."""
    runs, untried = [], {}
    for model in family():
        try:
            runs.append(RoundedBox(box, model))
        except LimitError as error:
            untried[f"{model.format} with {model.constants} constants"] = error
    for kind, reason in untried.items():
        warn(f"the models of {kind} were not tried: {reason}")
    return [run.model for run in runs if _explains(run, spurious, missed, depth, threads)]
