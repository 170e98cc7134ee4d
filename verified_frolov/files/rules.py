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
from .dialects import NUMBER, words
from .labels import Role, are_all_names, is_about_weights, role
from .layout import adds_up, ambiguous_heading, arranged
from .reading import read_table
from .tables import Layout, Sheet, Source

# Rule 1: a line such as "weight = 0.2" or "N = 5, w = 1/5", but not "total weight: 1".
_SETTING = r"(?i)(?:^\W*|[,;] *|\d +)(?:w|wt|w_?[ijk]|weights?) *[=:] *\[?"
_STATED_WEIGHT = re.compile(rf"{_SETTING}((?>{NUMBER.pattern}))(?:/([1-9]\d*))?(?!/)([,; ]+\d)?")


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

    @property
    def _volume(self) -> float:
        low, high = CUBES[self.coordinates]
        return (high - low) ** self.dim

    def _weights(self, sheet: Sheet, column: NDArray[Any] | None, source: Source) -> Any:
        """The weights that the file holds, if it does. What else could be weights is refused."""
        wanted, count = self.layout.weight_column, len(sheet.lines)
        chosen = [n for n in sheet.arrays if (n == wanted if wanted else role(n) is Role.WEIGHT)]
        if not (chosen or wanted):
            named = filter(is_about_weights, sheet.arrays)
            chosen = [n for n in named if adds_up(np.resize(sheet.arrays[n], count), self._volume)]
        found = [sheet.arrays[name] for name in chosen] + ([] if column is None else [column])
        if len(found) + self.has_weights > 1:
            raise source.fault("it has its own weights, and others are given or named as well")
        if (wanted and not found) or any(len(weights) not in (1, count) for weights in found):
            raise source.fault(f"no column or array {wanted or chosen[0]!r} weighs {count} nodes")
        is_settled, used = found or self.has_weights, (*chosen, "replicate")
        for name, array in (item for item in sheet.arrays.items() if item[0] not in used):
            is_total = len(array) == 1 and adds_up(array, self._volume, 1e-3)
            is_other = len(array) == self.dim < count or role(name) is Role.INDEX
            if not (is_settled or is_total or is_other):
                cause = f"its entry {excerpt(name)} could be the weights; say that it is with"
                raise source.fault(f"{cause} `weight_column`, or give them with `weight`")
            source.skip(f"the entry {excerpt(name)}")
        for number, text, _ in () if is_settled else sheet.notes:
            names = words(text.lower().lstrip("# "))
            is_lost = len(names) > self.dim and "weight" in names and are_all_names(names)
            if stated := _STATED_WEIGHT.search(text):  # harmless only if it is the equal weight
                weight = float(stated[1]) / float(stated[2] or 1)
                is_lost = bool(stated[3]) or not np.isclose(weight * count, self._volume, 1e-9, 0)
            if is_lost:
                cause = f"{excerpt(text)} speaks of weights, but no column holds them"
                raise source.fault(f"{cause}; give them with `weight`", number)
        return np.broadcast_to(found[0], count) if found else None

    def _numbered_sets(self, sheet: Sheet, keys: Any, weights: Any) -> NDArray[np.int64]:
        """The point set of each row, from 1, as numbers, names or breaks show it (rule 7)."""
        starts, cuts = np.zeros(len(sheet.lines), np.bool_), np.isin(sheet.lines, sheet.breaks)
        for labels in (keys, sheet.labels):
            if labels is not None and 1 < len(set(labels)) < len(labels):
                labels = np.asarray(labels)
                is_count = labels[0] != labels[1]  # they number the nodes, and not the sets
                starts[1:] |= labels[1:] == labels[0] if is_count else labels[1:] != labels[:-1]
        is_asked = self.point_set is not None and not starts.any()
        has_note = any(sheet.lines[0] < note.number < sheet.lines[-1] for note in sheet.notes)
        is_one_rule = weights is not None and adds_up(weights, self._volume, 1e-3)
        if sheet.breaks and (not is_one_rule or (is_asked and has_note)):
            blocks = np.split(sheet.values, np.flatnonzero(cuts))
            are_equal = len(set(map(len, blocks))) == 1 and len(blocks[0]) > 1
            # Gnuplot wants a break after each line of a grid, in which one coordinate is fixed.
            is_grid = are_equal and all(np.ptp(block, axis=0).min() == 0 for block in blocks)
            is_heavy = weights is not None and weights.sum() > 1.5 * self._volume
            are_sets = is_heavy or ((are_equal or sheet.starts_again) and not is_grid)
            starts |= cuts & (are_sets or is_asked)
        return 1 + np.cumsum(starts)

    def _chosen(self, sheet: Sheet, sets: NDArray[np.int64], source: Source) -> NDArray[np.bool_]:
        """A mask of the rows in the point set that the user chose."""
        if self.point_set is None and sets.max() > 1:
            cause = f"here the rows start again, so it may hold {sets.max()} point sets"
            remedy = "choose with `point_set`: a number, or all to join them"
            raise source.fault(f"{cause}; {remedy}", sheet.lines[sets == 1][-1] + 1)
        if self.point_set in (None, "all"):
            if sheet.breaks:
                source.skip(f"the breaks between the rows, from line {sheet.breaks[0] - 1} on")
            return sets > 0
        if self.point_set not in map(str, range(1, sets.max() + 1)):
            raise source.fault(f"`point_set` must be all, or a number from 1 to {sets.max()}")
        source.skip(f"the rows outside point set {self.point_set} of {sets.max()}, as told")
        return np.equal(sets, int(self.point_set))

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
        layout = replace(self.layout, has_weights=self.has_weights, volume=self._volume)
        sheet, spare, heading = arranged(sheet, source, layout, self.dim)
        if heading is not None:
            if first.max() <= high:
                raise ambiguous_heading(sheet, heading, source)
            source.skip(f"line {sheet.lines[0]}, {heading}")
            sheet, spare = sheet.rows(1), {key: column[1:] for key, column in spare.items()}
        weights = self._weights(sheet, spare.get(Role.WEIGHT), source)
        replicates = spare.get(Role.REPLICATE, sheet.arrays.get("replicate"))
        if replicates is None:
            sets = self._numbered_sets(sheet, spare.get(Role.INDEX), weights)
        elif len(replicates) == len(sheet.lines):
            sets = 1 + np.unique(replicates, return_inverse=True)[1]
        else:
            raise source.fault("it does not give a replicate for each node")
        if replicates is None or self.point_set is not None:
            masks = [self._chosen(sheet, sets, source)]
        else:  # the file names them as replicates, so each is taken without being asked
            masks = [sets == number for number in np.unique(sets)]
        kept = np.any(masks, axis=0)
        if (outside := kept & ((sheet.values < low) | (sheet.values > high)).any(axis=1)).any():
            cause = f"this node lies outside [{low:g}, {high:g}]^d; for another cube, say"
            remedy = "`coordinates` unit, centred or symmetric"
            raise source.fault(f"{cause} {remedy}", sheet.lines[outside.argmax()])
        return [Rule(sheet.values[m], None if weights is None else weights[m]) for m in masks]

    def read_weights(self, source: Source, count: int) -> NDArray[Any]:
        """The weights of `count` nodes, from a file that holds nothing else."""
        sheet = read_table(source.name, source, Layout(wants_weights=True), 0)
        values, name = sheet.values, "".join(sheet.names[-1:] or sheet.labels[:1])
        if values.shape == (count, 2) and all(np.diff(values[:, 0]) == 1):
            source.skip("column 1, the numbers of the rows")
            values = values[:, 1:]
        if values.shape not in ((count, 1), (1, count)) or sheet.arrays:
            raise source.fault(f"it must hold one row or column of {count} weights, and no more")
        if is_about_weights(name) and not (role(name) or adds_up(values.ravel(), self._volume)):
            raise source.fault(f"{excerpt(name)} does not add up to the volume, as weights do")
        return values.ravel()


def stated_dimension(sheet: Sheet) -> int | None:
    """The dimension of a rule whose file names its axes and its weights, as `frolov rule` does."""
    roles = list(map(role, sheet.names))
    if "weight" in sheet.names and None not in roles and Role.UNNAMED not in roles:
        return roles.count(Role.AXIS) or roles.count(Role.NODE) or None
    rows, columns = sheet.values.shape
    return columns if len(sheet.arrays.get("weights", ())) == rows != columns else None
