"""Certificates as data: writing and reading them. Checking them is in checking.py."""

from __future__ import annotations

import json
import platform
import re
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from pathlib import Path
from typing import Any, NamedTuple

from ... import __version__
from ...engines.splits import Split
from ...errors import InputError
from ...exact.balls import ends
from ...exact.box import Box
from ...files.documents import Fields, digest, load, save
from ...lattices.base import Lattice
from .. import query
from ..judge import Subtotal, Vector, is_inside, margin
from ..query import split_from_json

FORMAT = "verified-frolov certificate"
_DECIMAL = re.compile(r"-?[0-9]{1,40}(\.[0-9]{1,60})?([eE][-+]?[0-9]{1,7})?")


class Point(NamedTuple):
    """A doubtful point as a certificate records it, with an interval that holds its margin."""

    k: Vector
    inside: bool
    margin: tuple[Decimal, Decimal]


class Certificate(NamedTuple):
    """A certificate as it was read from a file. Its claims have not been checked yet."""

    name: str  # for messages
    lattice: Lattice
    box: Box
    query: dict[str, Any]
    query_sha256: str
    count: int  # type: ignore[assignment]
    split: Split
    subtotals: list[int]
    points: list[Point]


def _point_json(lattice: Lattice, box: Box, k: Vector) -> dict[str, Any]:
    ball, _ = margin(lattice, k, box)
    outward = zip(ends(ball), (ROUND_FLOOR, ROUND_CEILING), strict=True)
    texts = [f"{Context(20, way).divide(*end.as_integer_ratio()):g}" for end, way in outward]
    return {
        "k": list(k),
        "verdict": "inside" if is_inside(lattice, k, box) else "outside",
        "margin": texts,
    }


def to_json(
    lattice: Lattice, box: Box, split: Split, found: Sequence[Subtotal], engine: str
) -> dict[str, Any]:
    from importlib.metadata import version  # slow to import

    asked = query.to_json(lattice, box)
    escalated = sorted({k for subtotal in found for k in subtotal.escalated})
    software = {name: version(name) for name in ("python-flint", "numba", "numpy")}
    return {
        "format": FORMAT,
        "version": query.version_for(asked),
        "query": asked,
        "query_sha256": digest(asked),
        "count": sum(subtotal.count for subtotal in found),
        "split": split.to_json(),
        "subtotals": [subtotal.count for subtotal in found],
        "escalated": [_point_json(lattice, box, k) for k in escalated],
        "engine": engine,
        "software": {
            "verified-frolov": __version__,
            "python": platform.python_version(),
            **software,
        },
    }


def write(path: Path, content: dict[str, Any] | list[dict[str, Any]]) -> None:
    """Write one certificate with a key on each line, or a list with a certificate on each line."""
    if isinstance(content, dict):
        entries = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
        save(path, "{\n" + ",\n".join(entries) + "\n}\n")
    else:
        entries = (json.dumps(item, separators=(",", ":")) for item in content)
        save(path, "[\n" + ",\n".join(entries) + "\n]\n")


def _point(fields: Fields, dim: int) -> Point:
    verdict, texts = fields.one("verdict", str), fields.many("margin", str, 2)
    if verdict not in ("inside", "outside") or not all(map(_DECIMAL.fullmatch, texts)):
        raise fields.error("needs the verdict inside or outside, and a margin of two decimals")
    low, high = map(Decimal, texts)
    return Point(tuple(fields.many("k", int, dim)), verdict == "inside", (low, high))


def _from_json(data: object, name: str) -> Certificate:
    fields = Fields(data, name)
    fields.check_format(FORMAT, query.NEWEST_VERSION)
    asked = fields.part("query")
    try:
        lattice, box = query.from_json(asked)
    except InputError as error:
        raise error if str(error).startswith(name) else type(error)(f"{name}: {error}") from None
    split = split_from_json(fields.part("split"), lattice)
    subtotals = fields.many("subtotals", int, split.size)
    points = [_point(entry, lattice.dim) for entry in fields.parts("escalated")]
    if len({point.k for point in points}) < len(points):
        raise fields.error("lists a point twice")
    stated = fields.one("query_sha256", str), fields.one("count", int)
    return Certificate(name, lattice, box, asked.data, *stated, split, subtotals, points)


def read(path: Path) -> list[Certificate]:
    data = load(path)
    if isinstance(data, list) and data:
        return [_from_json(item, f"{path}[{i}]") for i, item in enumerate(data)]
    return [_from_json(data, str(path))]
