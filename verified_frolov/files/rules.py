"""Reading another program's cubature rule from a file.

There is no lattice to compare with, which would expose a misreading, so any doubt is an error.
"""

import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..choices import CUBES
from ..errors import excerpt
from .dialects import words
from .labels import Role, is_header, role
from .layout import ambiguous_heading, arranged
from .reading import read_table
from .tables import Layout, Sheet, Source

_STATED_WEIGHT = re.compile(
    r"(\b(w|wt|w_?[ijk]) *[=:]|weights?( *[=:]| is| are| of)?) *\[?\.?\d(?!/n)", re.I
)


class Rule(NamedTuple):
    nodes: NDArray[Any]
    weights: NDArray[Any] | None  # None if the file has none


@dataclass(frozen=True)
class RuleReader:
    """Reads files of nodes in the cube that `coordinates` names."""

    dim: int
    layout: Layout
    coordinates: str
    point_set: str | None  # which of several to take, from 1, or "all"
    has_weights: bool  # whether the user gives the weights apart from the file

    def _may_weigh(self, named: Role | None, values: NDArray[Any]) -> bool:
        """A constant column holds the weights if it has no other name, and fills the cube."""
        low, high = CUBES[self.coordinates]
        is_clearly_constant = named is Role.UNNAMED and len(values) > 2
        return is_clearly_constant and 1 / 4 < values.sum() < 2 * (high - low) ** self.dim

    def _weights(self, sheet: Sheet, column: NDArray[Any] | None, source: Source) -> Any:
        """The weights that the file holds, if it does. What else could be weights is refused."""
        wanted, count = self.layout.weight_column, len(sheet.lines)
        chosen = [n for n in sheet.arrays if (n == wanted if wanted else role(n) is Role.WEIGHT)]
        found = [sheet.arrays[name] for name in chosen]
        found += [] if column is None else [column]
        if len(found) + self.has_weights > 1:
            raise source.fault("it has its own weights, and others are given or named as well")
        if (wanted and not found) or any(len(weights) not in (1, count) for weights in found):
            raise source.fault(f"no column or array {wanted or chosen[0]!r} weighs {count} nodes")
        is_settled = found or self.has_weights
        for name in (name for name in sheet.arrays if name not in (*chosen, "replicate")):
            is_per_axis = len(sheet.arrays[name]) == self.dim < count
            if not (is_settled or is_per_axis or role(name) is Role.INDEX):
                cause = f"its entry {excerpt(name)} could be the weights; say that it is with"
                raise source.fault(f"{cause} `weight_column`, or give them with `weight`")
            source.skip(f"the entry {excerpt(name)}")
        for number, text, _ in sheet.notes:
            names = words(text.lower())
            names_them = is_header(text, names) and len(names) > self.dim and "weight" in names
            if not is_settled and (names_them or _STATED_WEIGHT.search(text)):
                cause = f"{excerpt(text)} speaks of weights, but no column holds them"
                raise source.fault(f"{cause}; give them with `weight`", number)
        return np.broadcast_to(found[0], count) if found else None

    def _point_sets(
        self, sheet: Sheet, keys: Any, replicates: Any, source: Source
    ) -> list[NDArray[np.bool_]]:
        """A mask of the rows of each rule that is to be measured.

        A new point set starts after an interruption, or where the rows' `keys` or labels show one.
        Only `replicates`, which the file names as such, are taken one by one without being asked.
        """
        starts = np.isin(sheet.lines, sheet.breaks)
        for labels in (keys, sheet.labels):
            if labels is not None and 1 < len(set(labels)) < len(labels):
                labels = np.asarray(labels)
                is_count = labels[0] != labels[1]  # they number the nodes, and not the sets
                starts[1:] |= labels[1:] == labels[0] if is_count else labels[1:] != labels[:-1]
        sets = 1 + np.cumsum(starts) - starts[0]
        if replicates is not None and not sheet.breaks:
            sets = 1 + np.unique(replicates, return_inverse=True)[1]
            if self.point_set is None:
                return [sets == number for number in range(1, sets.max() + 1)]
        if self.point_set is None and sets.max() > 1:
            cause = (
                f"here the rows break off or start again, so it may hold {sets.max()} point sets"
            )
            remedy = "mend a lost row, or choose with `point_set`: a number, or all to join them"
            raise source.fault(f"{cause}; {remedy}", sheet.lines[sets == 1][-1] + 1)
        if self.point_set in (None, "all"):
            return [np.ones(len(sets), np.bool_)]
        if self.point_set not in map(str, range(1, sets.max() + 1)):
            raise source.fault(f"`point_set` must be all, or a number from 1 to {sets.max()}")
        source.skip(f"the rows outside point set {self.point_set} of {sets.max()}, as told")
        return [sets == int(self.point_set)]

    def read(self, source: Source, sheet: Sheet | None = None) -> list[Rule]:
        """The rule in a file, or its replicates. `sheet` is the file, if it was read before."""
        sheet = sheet or read_table(source.name, source, self.layout, self.dim)
        if not sheet.values.size:
            raise source.fault("it holds no nodes")
        hidden = [label for label in sheet.labels if re.search(r"\d[.,]\d", label)]
        if hidden and self.layout.first_column is None:
            cause = f"its text, such as {excerpt(hidden[0])}, holds numbers that could be weights"
            raise source.fault(f"{cause}; give them a column, or set it aside with `first_column`")
        (low, high), first = CUBES[self.coordinates], sheet.values[0]
        sheet, spare, heading = arranged(sheet, source, self.layout, self.dim, self._may_weigh)
        if heading is not None:
            if first.max() <= high:
                raise ambiguous_heading(sheet, heading, source)
            source.skip(f"line {sheet.lines[0]}, {heading}")
            sheet, spare = sheet.rows(1), {key: column[1:] for key, column in spare.items()}
        weights = self._weights(sheet, spare.get(Role.WEIGHT), source)
        has_note_inside = any(sheet.lines[0] < n.number < sheet.lines[-1] for n in sheet.notes)
        if weights is not None and abs(weights.sum() / (high - low) ** self.dim - 1) < 1e-3:
            # Only all the rows together make a rule, so blank lines just group its nodes.
            sheet = sheet if has_note_inside else replace(sheet, breaks=())
        replicates = spare.get(Role.REPLICATE, sheet.arrays.get("replicate"))
        if replicates is not None and len(replicates) != len(sheet.lines):
            raise source.fault("it does not give a replicate for each node")
        masks = self._point_sets(sheet, spare.get(Role.INDEX), replicates, source)
        kept = np.any(masks, axis=0)
        if (outside := kept & ((sheet.values < low) | (sheet.values > high)).any(axis=1)).any():
            cause = f"this node lies outside [{low:g}, {high:g}]^d; for another cube, say"
            remedy = "`coordinates` unit, centred or symmetric"
            raise source.fault(f"{cause} {remedy}", sheet.lines[outside.argmax()])
        return [Rule(sheet.values[m], None if weights is None else weights[m]) for m in masks]

    def read_weights(self, source: Source, count: int) -> NDArray[Any]:
        """The weights of `count` nodes, from a file that holds nothing else."""
        sheet = read_table(source.name, source, Layout(wants_weights=True), 1)
        if sheet.values.shape not in ((count, 1), (1, count)) or sheet.arrays:
            raise source.fault(f"it must hold one row or column of {count} weights, and no more")
        return sheet.values.ravel()


def stated_dimension(sheet: Sheet) -> int | None:
    """The dimension of a rule whose file names its axes and its weights, as `frolov rule` does."""
    roles = list(map(role, sheet.names))
    if "weight" in sheet.names and None not in roles and Role.UNNAMED not in roles:
        return roles.count(Role.AXIS) or None
    rows, columns = sheet.values.shape
    return columns if len(sheet.arrays.get("weights", ())) == rows != columns else None
