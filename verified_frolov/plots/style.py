"""Axes to draw on, and colours that colour-blind readers can tell apart."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..runtime.atomic import check_writable, replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette. Series differ in their markers too.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "osD^vPX"
BELOW: dict[str, Any] = {  # where a legend goes
    "loc": "upper center", "bbox_to_anchor": (0.5, -0.15), "ncols": 3, "frameon": False
}  # fmt: skip
_FORMATS = ("png", "pdf", "svg")
_SIZE = (6.4, 4.4)


def _require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise InputError("pictures need matplotlib: pip install matplotlib")


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    _require_matplotlib()
    from matplotlib import pyplot

    return pyplot.subplots(figsize=_SIZE, layout="constrained")[1]


@contextmanager
def saved_to(path: Path) -> Iterator[Axes]:
    """Axes that are written to a file at the end of the block. The name is checked at its start."""
    _require_matplotlib()
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    if (kind := path.suffix.lower()[1:]) not in _FORMATS:
        raise InputError(f"cannot write {path}: the name must end in .png, .pdf or .svg")
    check_writable(path)
    figure = Figure(figsize=_SIZE, dpi=150, layout="constrained")
    yield figure.subplots()
    # Journals refuse the Type 3 fonts that matplotlib embeds by default. Type 42 is TrueType.
    with replacing(path) as stream, rc_context({"pdf.fonttype": 42}):
        figure.savefig(stream, format=kind)
