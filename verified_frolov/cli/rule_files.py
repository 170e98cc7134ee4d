"""The options of `frolov worst-case` that say how to read another program's rule."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import click
from click.core import ParameterSource

from ..choices import CUBES
from ..errors import InputError, whole_number
from .output import counted, on_terminal

if TYPE_CHECKING:
    from flint import arb

    from ..exact.real import Real
    from ..files.rules import Rule, RuleReader
    from ..files.tables import Source


class RuleToMeasure(NamedTuple):
    """A rule whose worst-case error is wanted. `error(r)` encloses it for the smoothness r."""

    name: str
    label: str  # N for a Frolov rule, and for a file the number of nodes
    scale: float
    error: Callable[[int], arb]
    question: str  # how the rule was read
    dim: int
    set_aside: Sequence[str] = ()


@dataclass(frozen=True)
class RuleFiles:
    """How to read the files of nodes, as typed."""

    weight: str | None
    weight_column: str | None
    weight_file: str | None
    normalised: bool
    coordinates: str | None
    centred: bool
    point_set: str | None
    skip_rows: int | None
    skip_footer: int
    first_column: int | None
    transposed: bool | None
    array: str | None

    def given(self) -> list[str]:
        """Return the flags of the options that the user gave."""
        source = click.get_current_context().get_parameter_source
        names = [name for name in vars(self) if source(name) is not ParameterSource.DEFAULT]
        return [f"--{name.replace('_', '-')}" for name in names]

    def _reader(self, dim: int) -> RuleReader:
        from ..files.rules import RuleReader
        from ..files.tables import Layout

        if self.centred and self.coordinates not in (None, "centred"):
            raise InputError(f"--centred contradicts --coordinates {self.coordinates}")
        weight_options = self.weight, self.weight_column, self.weight_file
        if sum(option is not None for option in weight_options) > 1:
            raise InputError("give one of --weight, --weight-column and --weight-file")
        layout = Layout(
            self.skip_rows,
            self.skip_footer,
            self.first_column,
            self.transposed,
            self.array,
            self.weight_column,
            wants_weights=True,
        )
        coordinates = "centred" if self.centred else self.coordinates or "unit"
        has_weights = self.weight is not None or self.weight_file is not None
        return RuleReader(dim, layout, coordinates, self.point_set, has_weights)

    def _for_unit_volume(self, weights: list[Real], volume: int, name: str) -> list[Real]:
        """The weights of the same rule on a cube of volume 1."""
        if self.normalised or volume == 1:
            return weights
        total = sum(map(float, weights))
        if 0.9 < total < 1.1:
            raise InputError(
                f"{name}: its weights add up to {total:.4g}, but its cube has the volume {volume}; "
                "if they are meant to give a mean, say --normalised"
            )
        return [weight / volume for weight in weights]

    def rules(self, name: str, dim: int | None, r: int, threads: int | None) -> list[RuleToMeasure]:
        """The rule in a file, or each of its replicates."""
        from ..files.reading import read_table
        from ..files.rules import stated_dimension
        from ..files.tables import Source

        source, sheet = Source(name), None
        if dim is None:
            sheet = read_table(name, source, self._reader(1).layout, 2)
            if (dim := stated_dimension(sheet)) is None:
                raise InputError("give the dimension of the nodes, with --dim D")
        reader = self._reader(whole_number("--dim", dim, 1, 64))
        rules = [
            self._rule(rule, reader, source, r, threads) for rule in reader.read(source, sheet)
        ]
        if len(rules) == 1:
            return rules
        return [rule._replace(name=f"{name}, replicate {i}") for i, rule in enumerate(rules, 1)]

    def _rule(
        self, rule: Rule, reader: RuleReader, source: Source, r: int, threads: int | None
    ) -> RuleToMeasure:
        import numpy as np

        from ..cubature.worst_case import any_nodes, costs
        from ..exact.convert import to_real
        from ..files.tables import Source

        (nodes, given), name, dim, sources = rule, source.name, reader.dim, [source]
        costs.check_nodes(len(nodes), dim, r)
        origin = "equal weights" if given is None else "its own weights"
        if self.weight_file is not None:
            sources.append(Source(self.weight_file))
            given = reader.read_weights(sources[1], len(nodes))
            origin = f"the weights in {self.weight_file}"
        if self.weight is not None:
            given = np.full(len(nodes), weight := to_real(self.weight), object)
            origin = f"the weight {weight}"
        low, high = map(Fraction, CUBES[reader.coordinates])
        unit = (np.frompyfunc(Fraction, 1, 1)(nodes.astype(object)) - low) / (high - low)
        weights = None
        if given is not None:
            volume = int(high - low) ** dim
            weights = self._for_unit_volume([to_real(w) for w in given], volume, name)
        error = partial(
            any_nodes.worst_case_error,
            unit,
            weights=weights,
            threads=threads,
            progress=on_terminal(),
        )
        question = f"{counted(len(nodes), 'node')} in [{low}, {high}]^{dim}, with {origin}"
        parts = [f"{source.name}: {part}" for source in sources for part in source.set_aside]
        return RuleToMeasure(name, str(len(nodes)), len(nodes), error, question, dim, parts)
