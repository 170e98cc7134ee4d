"""Reading a rule that this package, or another program, has written."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..choices import CUBES
from ..errors import InputError, one_of, whole_number
from ..exact.convert import Number, to_real
from ..exact.pickling import Versioned
from ..files.reading import read_table
from ..files.rules import RuleReader, stated_dimension
from ..files.tables import Layout, Source
from ..runtime.environment import guarded


@dataclass(frozen=True, kw_only=True, eq=False)
class StoredRule(Versioned):
    """The nodes and the weights in a file, as `read_rule` returns them.

    Attributes:
        nodes: An array of shape (n, d), as the file holds it.
        weights: An array of shape (n,), for the integral over the nodes' cube; or None if the file
            has no weights and none were given.
        set_aside: Each part of the files that was not read, in words.

    See Also:
        read_rule: Returns a list of these.

    Examples:
        >>> StoredRule(nodes=np.array([[0.5]]), weights=None, set_aside=()).nodes.shape
        (1, 1)
    """

    nodes: NDArray[Any]
    weights: NDArray[Any] | None
    set_aside: tuple[str, ...]


@guarded
def read_rule(
    file: str | os.PathLike[str],
    dim: int | None = None,
    *,
    coordinates: str = "unit",
    weight: Number | None = None,
    weight_column: str | int | None = None,
    weight_file: str | os.PathLike[str] | None = None,
    normalised: bool = False,
    point_set: str | int | None = None,
    skip_rows: int | None = None,
    skip_footer: int = 0,
    first_column: int | None = None,
    transposed: bool | None = None,
    array: str | None = None,
) -> list[StoredRule]:
    """Read the nodes and the weights of a cubature rule from a text, JSON, .npy or .npz file.

    The layout is detected. If it is in doubt, the error says which argument settles the matter.

    Args:
        file: The name of the file.
        dim: The dimension of the nodes. A file that names its axes and its weights needs none.
        coordinates: The cube of the nodes: [0, 1]^d ("unit"), [-1/2, 1/2]^d ("centred") or
            [-1, 1]^d ("symmetric").
        weight: The exact weight of every node, for a file that has none.
        weight_column: The column of the weights, by name or by position from 1; or their array.
        weight_file: A file that holds the weights alone.
        normalised: Whether the weights give a mean, and not an integral.
        point_set: Which of the file's point sets to take, from 1; or "all" to join them.
        skip_rows, skip_footer, first_column, transposed, array: The layout, as for `compare`.

    Returns:
        A list with one `StoredRule`, or with one for each replicate that the file numbers.

    Raises:
        InputError: The file cannot be read, or could be read in more than one way.
        LimitError: The file is too large.

    See Also:
        Rule.write: Writes such a file.
        worst_case_error: Measures the rule.

    Examples:
        >>> from tempfile import TemporaryDirectory
        >>> from verified_frolov import Rule
        >>> with TemporaryDirectory() as folder:
        ...     _ = Rule([0, 0], 1, max_nodes=100).write(f"{folder}/rule.csv")
        ...     (stored,) = read_rule(f"{folder}/rule.csv")
        >>> stored.nodes.shape, round(float(stored.weights.sum()), 3)
        ((97, 2), 1.0)
    """
    low, high = CUBES[one_of("`coordinates`", coordinates, CUBES)]
    if sum(option is not None for option in (weight, weight_column, weight_file)) > 1:
        raise InputError("give one of `weight`, `weight_column` and `weight_file`")
    column, chosen = (None if text is None else str(text) for text in (weight_column, point_set))
    layout = Layout(skip_rows, skip_footer, first_column, transposed, array, column, True)
    sources, sheet = [Source(str(file))], None
    if dim is None:
        sheet = read_table(file, sources[0], layout, 2)
        if (dim := stated_dimension(sheet)) is None:
            raise InputError("give the dimension of the nodes, with `dim`")
    dim, has_weights = whole_number("`dim`", dim, 1, 64), (weight, weight_file) != (None, None)
    reader, volume = RuleReader(dim, layout, coordinates, chosen, has_weights), (high - low) ** dim
    rules = []
    for nodes, weights in reader.read(sources[0], sheet):
        if weight_file is not None:
            sources[1:] = [Source(str(weight_file))]
            weights = reader.read_weights(sources[1], len(nodes))
        if weight is not None:
            weights = np.full(len(nodes), to_real(weight), object)
        if weights is not None and volume != 1:
            if normalised:
                weights = weights.astype(object) * int(volume)  # which is exact, as a power of two
            elif 0.9 < (total := sum(map(float, weights))) < 1.1:
                raise sources[0].fault(
                    f"its weights add up to {total:.4g}, but its cube has the volume {volume:.0f}; "
                    "if they are meant to give a mean, say `normalised`"
                )
        parts = tuple(f"{source.name}: {part}" for source in sources for part in source.set_aside)
        rules.append(StoredRule(nodes=nodes, weights=weights, set_aside=parts))
    return rules
